"""Every field of the plan that stands alone or in a table, in the rows in which the page shows them.

Keys under "page/" are choices of the page's own, from which keys of the plan follow. Those under "has/" are
facts about the whole form, which `Form.facts` finds.
"""

from .fields import (
    CLASS,
    CLOCKS,
    DIVISORS,
    INCOME_KIND,
    MONEY,
    MONEY_BASIS,
    NAMES,
    NUMBER,
    NUMBERS,
    PERCENT,
    PERCENTS,
    UNSET,
    WHOLE,
    YES_NO,
    YIELD,
    Condition,
    Field,
    when,
)

US_SWITCH = "page/us_tax"
FUNDING_GLIDES, OWN_GLIDES = ("funding_best", "funding_own"), ("own", "funding_own")

_US, _FLAT = when(US_SWITCH), when(US_SWITCH, "no")
_UNSEEN = when("has/control")
"""Never met: the text of such a field is set by a control of its own."""
_DEFERS, _PARTNER_DEFERS = when("has/deferred"), when("has/partner_deferred")
_SPENDS, _HOLDS, _RESPONDS = when("has/spending"), when("has/trades_choice"), when("has/responsive_rule")
_EARNS = _US | when("has/earnings")
_SURVIVES = _US | when("tax/survivor/who", "client", "partner")
_CONVERTS = _US | when("page/conversions", "own")
_GUARDED, _OWN_GUARDRAILS = when("page/guardrails", "best", "own"), when("page/guardrails", "own")
_GLIDES, _FOLLOWS = when("page/glide", "best", "own"), when("page/glide", *FUNDING_GLIDES)
_UTILITY = when("objective/kind", "utility")


def by_age(clock: str, label: str) -> tuple[tuple[Condition, str], ...]:
    return ((when(clock, "age", "partner_age"), label),)


OBJECTIVES = {
    "mean_variance": "Expected wealth, against its spread",
    "spending": "Safe spending, against the probability of success",
    "steady_spending": "Steady spending, for each aversion to risk",
    "mean_cvar": "Expected wealth, against the worst scenarios (CVaR)",
    "goals": "Expected wealth, against the client's goals",
    "utility": "Utility, for each aversion to risk",
}
_RISK_TOLERANCES = {
    UNSET: "Not stated",
    "conservative": "Conservative",
    "moderately_conservative": "Moderately conservative",
    "moderate": "Moderate",
    "moderately_aggressive": "Moderately aggressive",
    "aggressive": "Aggressive",
}
_LIFESPANS = {UNSET: "The whole plan", "female": "Female", "male": "Male"}
_OWN_DIVISORS = "the US table; or by age, such as 72: 27.4; 73: 26.5"

ROWS: dict[str, tuple[Field, ...]] = {
    "inflation": (
        Field(
            "page/inflation",
            "Inflation",
            choices={"steady": "A steady rate", "scenarios": "Each scenario's own"},
        ),
        Field("inflation", "Steady rate", PERCENT, "2.5", needs=when("page/inflation", "steady")),
    ),
    "client": (
        Field("client/name", "Name", blank="optional"),
        Field("client/age", "Age", WHOLE),
        Field("client/partner_age", "Partner's age", WHOLE),
        Field("client/currency", "Currency", blank="$ € £"),
    ),
    "horizon": (
        Field("page/horizon", "Horizon by", choices=CLOCKS),
        Field("years", "Years", WHOLE, clock="page/horizon", labels=by_age("page/horizon", "Plan to age")),
        Field("client/start_year", "Starting in", WHOLE, "this year"),
    ),
    "profile": (
        Field("client/risk_tolerance", "Risk tolerance", choices=_RISK_TOLERANCES),
        Field("client/sex", "Lifespan, by sex", choices=_LIFESPANS, only=when("has/lifespan_choice")),
        Field(
            "client/partner_sex",
            "Partner's lifespan",
            choices=_LIFESPANS,
            needs=when("has/partner") | when("client/sex", "female", "male"),
        ),
    ),
    "accounts": (
        Field(
            "initial_wealth", "Amount to invest", MONEY, "or holdings above", needs=when("has/holdings", "no")
        ),
        Field("advisory_fee", "Adviser's fee a year", PERCENT, "0"),
        Field("accounts/deferred/minimums_from", "RMDs from age", WHOLE, "none", only=_DEFERS, absent="none"),
        Field(
            "accounts/partner_deferred/minimums_from",
            "Partner's RMDs from",
            WHOLE,
            "none",
            only=_PARTNER_DEFERS,
            absent="none",
        ),
    ),
    "safe-spending": (
        Field("objective/chance", "Probability of success to aim for", PERCENT, "90", only=_SPENDS),
        Field("objective/bequest", "Bequest, in today's money", MONEY, "0", only=_SPENDS),
    ),
    "us-tax": (
        Field(US_SWITCH, "US income tax", only=_UNSEEN),
        Field("tax/state_rate", "State income tax", PERCENT, "0", needs=_US),
        Field("tax/earnings/amount", "Wages a year", MONEY, "none", needs=_US),
        Field(
            "tax/recent_income",
            "Income for IRMAA",
            MONEY,
            "0",
            needs=_US,
            only=when("has/medicare_soon"),
        ),
    ),
    "wages": (
        Field(
            "tax/earnings/first_year",
            "Wages from age",
            WHOLE,
            "now",
            needs=_EARNS,
            clock="page/age",
            opens=True,
        ),
        Field(
            "tax/earnings/last_year",
            "Until age",
            WHOLE,
            "the end",
            needs=_EARNS,
            clock="page/age",
            absent="the end",
        ),
        Field("tax/earnings/growth", "Growth above prices", PERCENT, "0", needs=_EARNS),
    ),
    "conversions": (
        Field(
            "page/conversions",
            "Roth conversions",
            choices={"none": "None", "best": "Find the best", "own": "Fill to a level"},
            needs=_US,
            only=when("has/conversions_choice"),
        ),
        Field("conversions/fill_to", "Fill income to", MONEY, needs=_CONVERTS),
        Field(
            "conversions/last_year",
            "Until age",
            WHOLE,
            "the end",
            needs=_CONVERTS,
            clock="page/age",
            absent="the end",
        ),
    ),
    "survivor": (
        Field(
            "tax/survivor/who",
            "Survivor",
            choices={UNSET: "Not planned for", "client": "The client", "partner": "The partner"},
            needs=_US,
            only=when("has/survivor_choice"),
        ),
        Field(
            "tax/survivor/from_year",
            "Partner dies at age",
            WHOLE,
            needs=_SURVIVES,
            clock="page/first_death",
            opens=True,
            labels=((when("tax/survivor/who", "partner"), "Client dies at age"),),
        ),
        Field("tax/survivor/spending", "Spending falls to", PERCENT, "100", needs=_SURVIVES),
    ),
    "tax": (
        Field("tax/rate", "Tax on gains", PERCENT, "not given", labels=((_US, "Rate on gains left"),)),
        Field(
            "tax/income_rate", "Tax on income", PERCENT, "as on gains", only=when("tax/rule", "cost_basis")
        ),
        Field(
            "accounts/deferred/rate",
            "Tax on IRA draws",
            PERCENT,
            "as on income",
            only=when("has/any_deferred"),
            labels=((_US, "Rate on the IRA left"),),
        ),
    ),
    "step-up": (
        Field(
            "tax/sell_at_end",
            "Gains at the end of the plan",
            YES_NO,
            choices={"no": "Step-up in basis at death: never taxed", "yes": "Sold, and the tax paid"},
            only=when("tax/rule", "cost_basis", "us"),
            wide=True,
        ),
    ),
    "aim": (
        Field(
            "objective/kind",
            "Find the mixes with the best",
            choices=OBJECTIVES,
            only=when("has/responsive_rule", "no"),
            wide=True,
        ),
        # Responsive rules have an objective of their own, so that turning them off brings back the first.
        Field(
            "page/objective", "Find the mixes with the best", choices=OBJECTIVES, needs=_RESPONDS, wide=True
        ),
    ),
    "guardrails": (
        Field(
            "page/guardrails",
            "When the portfolio falls behind or runs ahead",
            choices={
                "none": "No guardrails: spend as planned",
                "best": "Adjust spending: find the best guardrails",
                "own": "Adjust spending by guardrails that I give",
            },
            wide=True,
        ),
        Field("page/floor_amount", "Floor a year", MONEY, needs=_GUARDED),
        Field("spending_rule/floor", "Or floor as a share", PERCENT, "75", needs=_GUARDED),
        Field("spending_rule/ceiling", "Ceiling as a share", PERCENT, "150", needs=_GUARDED),
        Field(
            "spending_rule/trigger", "Act when off by", PERCENT, "10", needs=_GUARDED, only=_OWN_GUARDRAILS
        ),
        Field(
            "spending_rule/max_cut", "Largest cut a year", PERCENT, "10", needs=_GUARDED, only=_OWN_GUARDRAILS
        ),
        Field(
            "spending_rule/max_raise",
            "Largest raise a year",
            PERCENT,
            "10",
            needs=_GUARDED,
            only=_OWN_GUARDRAILS,
        ),
    ),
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
        Field("band", "Band, ±", PERCENT, needs=when("page/rebalancing", "edge", "target")),
    ),
    "glide": (
        Field(
            "page/glide",
            "Over the years",
            choices={
                "none": "Keep one mix",
                "best": "Glide with age: find the best start and end",
                "own": "Glide with age to a mix that I give",
                "funding_best": "Follow the funding ratio: find the best mixes",
                "funding_own": "Follow the funding ratio to a mix that I give",
            },
            wide=True,
        ),
        Field("page/glide_clock", "Timed by", choices=CLOCKS, only=_GLIDES),
        Field(
            "glide/from_year",
            "After year",
            WHOLE,
            "now",
            needs=_GLIDES,
            clock="page/glide_clock",
            labels=by_age("page/glide_clock", "From age"),
        ),
        Field(
            "glide/to_year",
            "Arriving by year",
            WHOLE,
            "the end",
            needs=_GLIDES,
            clock="page/glide_clock",
            labels=by_age("page/glide_clock", "Arriving at age"),
        ),
        Field(
            "glide/from_funding",
            "From funding of",
            PERCENT,
            "70",
            needs=_FOLLOWS,
            only=when("page/glide", "funding_own"),
        ),
        Field(
            "glide/to_funding",
            "To funding of",
            PERCENT,
            "105",
            needs=_FOLLOWS,
            only=when("page/glide", "funding_own"),
        ),
    ),
    "roth": (
        Field(
            "location/tax_free",
            "The Roth takes first, in this order",
            NAMES,
            "The solve finds the best order",
            only=when("has/roth_choice"),
            wide=True,
        ),
    ),
    "recommendation": (
        Field("recommendation/tolerance", "May give up, for less tax now", PERCENT, "1"),
        Field(
            "recommendation/round_to",
            "Round the allocation to",
            PERCENT,
            choices={s: f"{s}%" for s in ("10", "5", "2.5", "1")},
        ),
    ),
    "trade-limits": (
        Field(
            "trade_limits/sheltered_only",
            "Trade today in",
            YES_NO,
            choices={"no": "Any account", "yes": "The IRA and Roth only"},
            only=_HOLDS,
        ),
        Field("trade_limits/gains_budget", "Realise gains of at most", MONEY, "no limit", only=_HOLDS),
        Field(
            "trade_limits/keep",
            "Do not sell from the taxable account",
            NAMES,
            "Choose assets",
            only=_HOLDS,
            wide=True,
        ),
    ),
    "conventions": (
        Field(
            "tax/rule", "Tax rule", choices={"cost_basis": "Cost basis", "paper": "The paper's"}, only=_FLAT
        ),
        Field(
            "tax/filing_status",
            "Filing status",
            choices={
                UNSET: "Joint if there is a partner",
                "single": "Single",
                "joint": "Married, filing jointly",
            },
            needs=_US,
        ),
        Field("tax/law_year", "Tax law of the year", WHOLE, "the latest by the start", needs=_US),
        Field(
            "flows_at",
            "Cash flows land at",
            choices={"start": "The start of each period", "end": "The end of each period"},
            only=_FLAT | when("has/responsive_rule", "no"),
        ),
        Field(
            "count_unpaid",
            "Spending that goes unpaid",
            YES_NO,
            choices={"yes": "Counts as a shortfall", "no": "Leaves wealth at 0"},
        ),
        Field("accounts/deferred/age", "Age of the IRA's owner", WHOLE, "the client's", only=_DEFERS),
        Field("funding/rate", "Funding ratio: real discount rate", PERCENT, "3", only=_RESPONDS),
        Field("funding/reserve_years", "Years of spending in reserve", NUMBER, "1", only=_RESPONDS),
        Field(
            "accounts/deferred/divisors",
            "Divisors for RMDs",
            DIVISORS,
            _OWN_DIVISORS,
            only=_DEFERS,
            wide=True,
        ),
        Field(
            "accounts/partner_deferred/divisors",
            "Divisors for the partner's RMDs",
            DIVISORS,
            _OWN_DIVISORS,
            only=_PARTNER_DEFERS,
            wide=True,
        ),
    ),
    "objective": (
        Field("objective/points", "Points", WHOLE, "22", absent="22"),
        Field("objective/tail", "Worst scenarios", PERCENT, "5"),
        Field(
            "step", "Allocation in steps of", PERCENT, choices={s: f"{s}%" for s in ("5", "1", "0.5", "0.1")}
        ),
        Field(
            "objective/betas",
            "Values of β",
            NUMBERS,
            "none: cover the frontier evenly",
            "The weight on expected wealth, from 0 to 1, such as 0; 0.5; 0.9; 1.",
            needs=when("objective/kind", "mean_variance", "mean_cvar", "goals"),
            wide=True,
        ),
        Field(
            "objective/chances",
            "Probabilities of success to solve for",
            PERCENTS,
            "none: from even odds to nearly certain",
            only=when("objective/kind", "spending"),
            wide=True,
        ),
        Field(
            "objective/risk_aversions",
            "Risk aversions",
            NUMBERS,
            "none: from cautious to neutral",
            "0 is neutral to risk; most clients lie between 2 and 6.",
            needs=when("objective/kind", "utility", "steady_spending"),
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
        Field("firm/disclosure", "Your own disclosure wording", wide=True, lines=4),
        Field("firm/logo", "Logo", only=_UNSEEN),
    ),
}
SETTINGS = (*(field for row in ROWS.values() for field in row), MONEY_BASIS)
SETTING = {field.key: field for field in SETTINGS}

ASSET_CLASS = Field("asset_class", "Class", CLASS, hint="Guessed from the name until you choose it")
TERMS = (
    Field("buy_cost", "Buy", PERCENT, "0", "The cost of buying, % of the trade"),
    Field("sell_cost", "Sell", PERCENT, "0", "The cost of selling, % of the trade"),
    Field("fee", "Fee", PERCENT, "0", "Yearly fee, %"),
    Field("income_yield", "Yield", YIELD, "0", "Yearly interest or dividends, %. For cash, type: all"),
)
INCOME_TAX = Field(
    "income_tax_rate", "Tax", PERCENT, "–", "Tax on this asset's income, %, if not the usual rate"
)
ASSET_INCOME = Field(
    "income_kind",
    "Taxed as",
    INCOME_KIND,
    hint="Interest, qualified dividends, or exempt like municipal bonds. By its class until you choose",
)
BOUNDS = (
    Field("min", "Min", PERCENT, "0", "The least share of the mix, %"),
    Field("max", "Max", PERCENT, "100", "The greatest share of the mix, %"),
)
ASSET_COLUMNS = (ASSET_CLASS, *TERMS, INCOME_TAX, ASSET_INCOME, *BOUNDS)
END_SHARE = Field("end", "Share at the end", PERCENT, "0", "The share of the mix at which the glide ends, %")

HOLDING_COLUMNS = (
    Field("value", "Taxable", MONEY, "–", "What the holding in the taxable account is worth today"),
    Field(
        "basis", "Cost basis", MONEY, "–", "What was paid for the taxable holding; its value if left empty"
    ),
    Field(
        "deferred",
        "IRA, 401(k)",
        MONEY,
        "–",
        "Today's value in a traditional IRA or 401(k), a SIPP or an RRSP",
    ),
    Field(
        "partner_deferred",
        "Partner's IRA",
        MONEY,
        "–",
        "Today's value in the partner's own traditional IRA or 401(k)",
    ),
    Field("tax_free", "Roth", MONEY, "–", "Today's value in a Roth, an ISA or a TFSA"),
)
