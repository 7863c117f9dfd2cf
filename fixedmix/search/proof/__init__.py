"""Branch and bound for the no-tax mean-variance model without cash flows."""
