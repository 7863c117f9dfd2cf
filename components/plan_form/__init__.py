"""The plan as the planner edits it: fields, tables and lists in the left column."""
