"""The largest inputs that the product accepts."""

MAX_FILE_BYTES = 100_000_000
MAX_PLAN_BYTES = 2_000_000
MAX_VALUES = 50_000_000
MAX_ASSETS = 50
MAX_YEARS = 100
MAX_POINTS = 200
MAX_LIMITS = 100
MAX_CASH_FLOWS = 100
MAX_GOALS = 100
MAX_NAMED_ASSETS = 1000
"""In one table or list of a plan, which may name assets that are not in use."""
MAX_LOGO_BYTES = 200_000
OLDEST_AGE = 119
"""In the life table."""
