"""Every field of the plan that stands alone or in a table, in the rows in which the page shows them.

Keys under "page/" are choices of the page's own, from which keys of the plan follow. Those under "has/" are
facts about the whole form.
"""

from .fields import (
    CLASS,
    CLOCKS,
    DIVISORS,
    MONEY,
    MONEY_BASIS,
    NUMBERS,
    PERCENT,
    PERCENTS,
    WHOLE,
    YES_NO,
    YIELD,
    Field,
)

_COST_BASIS = ("tax/rule", "cost_basis")
_UTILITY = ("objective/kind", "utility")
_DEFERS = ("has/deferred", "yes")
_SPENDS = ("has/spending", "yes")
_GLIDES = ("page/glide", "best", "own")

OBJECTIVES = {
    "mean_variance": "Expected wealth, against its spread",
    "spending": "Safe spending, against the chance that it lasts",
    "mean_cvar": "Expected wealth, against the worst scenarios (CVaR)",
    "goals": "Expected wealth, against the client's goals",
    "utility": "Utility, for each aversion to risk",
}
ROWS: dict[str, tuple[Field, ...]] = {
    "inflation": (
        Field(
            "page/inflation",
            "Inflation",
            choices={"steady": "A steady rate", "scenarios": "Each scenario's own"},
        ),
        Field("inflation", "Steady rate", PERCENT, "2.5", only=("page/inflation", "steady"), lapses=True),
    ),
    "client": (
        Field("client/name", "Name", blank="optional"),
        Field("client/age", "Age", WHOLE),
        Field("client/partner_age", "Partner's age", WHOLE),
        Field("client/currency", "Currency", blank="$ € £"),
    ),
    "horizon": (
        Field("page/horizon", "Horizon by", choices=CLOCKS),
        Field("years", "Years", WHOLE, "", clock="page/horizon", age_label="Plan to age"),
        Field("client/start_year", "Starting in", WHOLE, "this year"),
    ),
    "tax": (
        Field(
            "initial_wealth",
            "Amount to invest",
            MONEY,
            "or holdings below",
            only=("has/holdings", "no"),
            lapses=True,
        ),
        Field("tax/rate", "Tax on gains", PERCENT, "not given"),
        Field("tax/income_rate", "Tax on income", PERCENT, "as on gains", only=_COST_BASIS),
    ),
    "deferred": (
        Field("accounts/deferred/rate", "Tax on deferred", PERCENT, "as on income", only=_DEFERS),
        Field("accounts/deferred/age", "Its owner's age", WHOLE, "the client's", only=_DEFERS),
        Field("accounts/deferred/minimums_from", "Minimums from age", WHOLE, "none", only=_DEFERS),
    ),
    "safe-spending": (
        Field("objective/chance", "Safe spending: chance to last", PERCENT, "90", only=_SPENDS),
        Field("objective/bequest", "Bequest, in today's money", MONEY, "0", only=_SPENDS),
    ),
    "aim": (Field("objective/kind", "Find the mixes with the best", choices=OBJECTIVES, wide=True),),
    "rebalancing": (
        Field(
            "page/rebalancing",
            "Trade",
            choices={
                "exact": "Back to the mix, every time",
                "edge": "Only outside a band, to its edge",
                "target": "Only outside a band, to the mix",
            },
        ),
        Field(
            "rebalance",
            "Checking",
            choices={"yearly": "Yearly", "quarterly": "Quarterly", "monthly": "Monthly"},
        ),
        Field("band", "Band, ±", PERCENT, only=("page/rebalancing", "edge", "target"), lapses=True),
    ),
    "glide": (
        Field(
            "page/glide",
            "Over the years",
            choices={
                "none": "Keep one mix",
                "best": "Glide, and find the best start and end",
                "own": "Glide to a mix that I give",
            },
            wide=True,
        ),
        Field("page/glide_clock", "Timed by", choices=CLOCKS, only=_GLIDES),
        Field(
            "glide/from_year",
            "After year",
            WHOLE,
            "now",
            only=_GLIDES,
            lapses=True,
            clock="page/glide_clock",
            age_label="From age",
        ),
        Field(
            "glide/to_year",
            "Arriving by year",
            WHOLE,
            "the end",
            only=_GLIDES,
            lapses=True,
            clock="page/glide_clock",
            age_label="Arriving at age",
        ),
    ),
    "conventions": (
        Field("tax/rule", "Tax rule", choices={"cost_basis": "Cost basis", "paper": "The paper's"}),
        Field(
            "tax/sell_at_end",
            "At the horizon",
            YES_NO,
            choices={"yes": "Sell, and pay the tax due", "no": "Stay invested, untaxed"},
            only=_COST_BASIS,
        ),
        Field(
            "flows_at",
            "Cash flows land at",
            choices={"start": "The start of each period", "end": "The end of each period"},
        ),
        Field(
            "count_unpaid",
            "Spending that goes unpaid",
            YES_NO,
            choices={"yes": "Counts as a shortfall", "no": "Leaves wealth at 0"},
        ),
        Field(
            "accounts/deferred/divisors",
            "Divisors for required minimums",
            DIVISORS,
            "the US table; or by age, such as 72: 27.4; 73: 26.5",
            only=_DEFERS,
            wide=True,
        ),
    ),
    "objective": (
        Field("objective/points", "Points", WHOLE, "22"),
        Field("objective/tail", "Worst scenarios", PERCENT, "5"),
        Field("step", "Weights in steps of", PERCENT, choices={s: f"{s}%" for s in ("5", "1", "0.5", "0.1")}),
        Field(
            "objective/betas",
            "Values of β",
            NUMBERS,
            "none: cover the frontier evenly",
            "The weight on expected wealth, from 0 to 1, such as 0; 0.5; 0.9; 1.",
            only=("objective/kind", "mean_variance", "mean_cvar", "goals"),
            lapses=True,
            wide=True,
        ),
        Field(
            "objective/chances",
            "Chances to solve for",
            PERCENTS,
            "none: from even odds to nearly certain",
            only=("objective/kind", "spending"),
            wide=True,
        ),
        Field(
            "objective/risk_aversions",
            "Risk aversions",
            NUMBERS,
            "none: from cautious to neutral",
            "0 is neutral to risk; most clients lie between 2 and 6.",
            only=_UTILITY,
            lapses=True,
            wide=True,
        ),
        Field("objective/floor", "Floor on wealth", MONEY, "none", only=_UTILITY),
        Field("objective/discount", "Yearly discount", PERCENT, "final only", only=_UTILITY),
    ),
    "search": (
        Field(
            "search/method",
            "Method",
            choices={
                "default": "Default: the paper's search, carried further",
                "paper": "The paper's algorithm",
            },
            hint="The settings below are those of the paper's algorithm.",
            wide=True,
        ),
        Field("search/steps", "Scaling steps", PERCENTS, "5; 3; 1"),
        Field("search/tabu_step", "Tabu step", PERCENT, "10"),
        Field("search/tabu_iterations", "Tabu moves", WHOLE, "25"),
        Field("search/from_tenure", "“From” tenure", WHOLE, "2"),
        Field("search/to_tenure", "“To” tenure", WHOLE, "4"),
    ),
    "firm": (
        Field("firm/name", "Firm's name", wide=True),
        Field(
            "firm/disclosure",
            "Disclosure",
            hint="Both go on the report, and carry over to your next client.",
            wide=True,
            lines=4,
        ),
    ),
}
SETTINGS = (*(field for row in ROWS.values() for field in row), MONEY_BASIS)

ASSET_CLASS = Field("asset_class", "Class", CLASS, hint="Guessed from the name until you choose it")
TERMS = (
    Field("buy_cost", "Buy", PERCENT, "0", "The cost of buying, % of the trade"),
    Field("sell_cost", "Sell", PERCENT, "0", "The cost of selling, % of the trade"),
    Field("fee", "Fee", PERCENT, "0", "Yearly fee, %"),
    Field("income_yield", "Yield", YIELD, "0", "Yearly interest or dividends, %. For cash, type: all"),
    Field("income_tax_rate", "Tax", PERCENT, "–", "Tax on this asset's income, %, if not the usual rate"),
)
BOUNDS = (
    Field("min", "Min", PERCENT, "0", "The least share of the mix, %"),
    Field("max", "Max", PERCENT, "100", "The greatest share of the mix, %"),
)
ASSET_COLUMNS = (ASSET_CLASS, *TERMS, *BOUNDS)
END_SHARE = Field("end", "Share at the end", PERCENT, "0", "The share of the mix at which the glide ends, %")

HOLDING_COLUMNS = (
    Field("value", "Taxable", MONEY, "–", "What the holding in the taxable account is worth today"),
    Field(
        "basis", "Cost basis", MONEY, "–", "What was paid for the taxable holding; its value if left empty"
    ),
    Field("deferred", "Tax-deferred", MONEY, "–", "Today's value in an IRA, a 401(k), a SIPP or an RRSP"),
    Field("tax_free", "Tax-free", MONEY, "–", "Today's value in a Roth, an ISA or a TFSA"),
)
