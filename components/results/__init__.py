"""The results, a tab to each question that a planner asks."""
