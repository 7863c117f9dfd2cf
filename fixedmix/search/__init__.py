"""The search for the best mixes on a grid. It sees only a scoring function and the constraints."""
