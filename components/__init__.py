"""The page: one module to a panel, and the server beneath them."""
