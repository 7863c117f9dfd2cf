"""Why a column starts switched off, in the words that the user is given."""

INFLATION = "inflation"
RATE = "a rate or a yield"
RATIO = "a valuation ratio"
DIVIDENDS = "dividends"
NO_INVESTMENT = "not an investment"
REAL = "after inflation"
DIFFERENCE = "a difference between two series"
PAYOUT = "dividends or earnings"
DATE = "the date again"

# With nothing else in a file, the other columns are read with a warning. These are refused.
NEVER_ASSETS = (INFLATION, RATE, RATIO, DIVIDENDS, NO_INVESTMENT, PAYOUT, DATE)
