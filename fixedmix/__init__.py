"""The best fixed mix at every level of risk, with and without tax."""
