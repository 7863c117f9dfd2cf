"""The largest inputs that the product accepts."""

MAX_FILE_BYTES = 100_000_000
MAX_VALUES = 50_000_000
MAX_ASSETS = 50
MAX_YEARS = 100
MAX_POINTS = 200
