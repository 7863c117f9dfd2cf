"""The page: one module to a panel, and the hosting beneath them."""
