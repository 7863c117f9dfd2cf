"""What an empty field stands for, where that follows from the rest of the form.

A default is never written into its field: it shows in grey, and follows later edits.
"""

from datetime import date

from fixedmix.asset_classes import AssetClass, guess_class, typical_income_kind
from fixedmix.plan import Person
from fixedmix.tax import Law, law_years, load_law
from fixedmix.tax.rmd import rmd_start_age

from .catalog import ASSET_CLASS, INCOME_TAX, SETTING, US_SWITCH
from .fields import MONEY, Row

_USUAL_FIRST_DEATH, _USUAL_RETIREMENT, _LEAST_YEARS_AHEAD = 85, 65, 5
_OLDEST, _LAST_START = 120, 2200
_POINTS_WITH_SEARCHED_RULES = 8
"""Each such point is a search for the rule too, and the usual 22 would keep the planner waiting."""
_BRACKET_TO_FILL = 1
"""Counted from 0: the last before the rates jump."""
_RMD_KEYS: dict[Person, str] = {
    "client": "accounts/deferred/minimums_from",
    "partner": "accounts/partner_deferred/minimums_from",
}


def defaults(facts: Row) -> Row:
    """Text by the field's key."""
    household = facts["has/holdings"] == "yes" or ages_in(facts)
    found = {"tax/sell_at_end": "no" if household else "yes", "page/objective": _fitting_objective(facts)}
    if facts["page/guardrails"] == "best" or facts["page/glide"] == "funding_best":
        found["objective/points"] = str(_POINTS_WITH_SEARCHED_RULES)
    return found | (_under_the_us_rule(facts) if facts[US_SWITCH] == "yes" else {})


def ages_in(settings: Row) -> dict[Person, int]:
    keys: dict[Person, str] = {"client": "client/age", "partner": "client/partner_age"}
    ages = {who: SETTING[key].value_in(settings) for who, key in keys.items()}
    return {who: age for who, age in ages.items() if age is not None and 0 <= age <= _OLDEST}


def _fitting_objective(facts: Row) -> str:
    """Final wealth would reward a rule for cutting spending. Any other objective was chosen, and stays."""
    if facts["objective/kind"] != "mean_variance":
        return str(facts["objective/kind"])
    if facts["has/goals"] == "yes" and facts["page/guardrails"] == "none":
        return "goals"
    return "steady_spending" if facts["has/spending"] == "yes" else "mean_variance"


def _under_the_us_rule(facts: Row) -> Row:
    ages = ages_in(facts)
    start = min(SETTING["client/start_year"].value_in(facts) or date.today().year, _LAST_START)
    found = {
        "client/start_year": str(start),
        "conversions/fill_to": _income_to_fill(facts, "partner" in ages),
    }
    owners = dict(ages)
    if (own := SETTING["accounts/deferred/age"].value_in(facts)) is not None:
        owners["client"] = max(own, 0)
    for who, age in owners.items():
        if facts["has/deferred" if who == "client" else "has/partner_deferred"] == "yes":
            found[_RMD_KEYS[who]] = str(rmd_start_age(start - age))
    if (age := ages.get("client", 0)) < (rmds := rmd_start_age(start - age)) and age:
        found["conversions/last_year"] = str(rmds)
    if age and max(age, SETTING["tax/earnings/first_year"].value_in(facts) or 0) < _USUAL_RETIREMENT:
        found["tax/earnings/last_year"] = str(_USUAL_RETIREMENT)
    first_to_die = ages.get("client" if facts["tax/survivor/who"] == "partner" else "partner", 0)
    return found | {"tax/survivor/from_year": str(max(_USUAL_FIRST_DEATH, first_to_die + _LEAST_YEARS_AHEAD))}


def law_in(settings: Row) -> Law:
    """For a form that may not yet make a plan."""
    known = law_years()
    year = SETTING["tax/law_year"].value_in(settings) or SETTING["client/start_year"].value_in(settings)
    return load_law(max((each for each in known if each <= (year or known[-1])), default=known[0]))


def _income_to_fill(facts: Row, joint: bool) -> str:
    law = law_in(facts)
    top = law.brackets("joint" if joint else "single")[_BRACKET_TO_FILL].end
    return str(MONEY.show(top + law.standard_deduction.of("joint" if joint else "single")))


def class_in(row: Row) -> AssetClass:
    return ASSET_CLASS.value_in(row) or guess_class(row["asset"])


def usual_income_kind(row: Row) -> str:
    """Interest that was given a tax rate of 0 is that of municipal bonds, whatever their name."""
    if class_in(row) in ("bonds", "cash") and INCOME_TAX.value_in(row) == 0:
        return "exempt"
    return typical_income_kind(row["asset"], class_in(row))
