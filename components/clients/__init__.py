"""The planner's clients: saving and listing them, their files, advice on record and the annual review."""
