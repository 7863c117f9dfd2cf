"""Tax law: its figures as dated data, a function to each provision, and required minimum distributions."""
