"""Each tax rule, in a planner's words."""

from typing import NamedTuple


class TaxRule(NamedTuple):
    title: str
    summary: str
    not_modelled: str


RULES = {
    "cost_basis": TaxRule(
        "Cost basis",
        "Interest and dividends are taxed as they come, and every sale is taxed on its gain over the "
        "average price paid, with losses carried forward.",
        "Tax brackets, tax lots, Roth conversions, penalties for early withdrawal, short-term against "
        "long-term gains, wash sales and costs added to the basis are not modelled.",
    ),
    "paper": TaxRule(
        "The paper's rule",
        "Tax falls only on what rebalancing sells at a profit made in that same period, "
        "so a portfolio of one asset is never taxed.",
        "Tax on interest, dividends and earlier years' gains, relief for losses, the move from "
        "today's holdings and the final sale are not modelled.",
    ),
    "us": TaxRule(
        "US federal tax",
        "Each year's federal return is worked out in every scenario, with its brackets, deductions, capital "
        "gains rates, taxable Social Security and Medicare surcharges (IRMAA), and a flat state rate.",
        "Itemized deductions, credits, health insurance subsidies, state brackets, tax lots, short-term "
        "gains, wash sales, tax on a Roth's earnings withdrawn early, a step-up in basis at the first "
        "death, estate tax and future changes in the law are not modelled. Each year's tax stays invested "
        "until the year ends, though it is really due in instalments. What is left at the horizon is valued "
        "at flat rates, and the IRMAA that the last two years' income would cause is not counted.",
    ),
}
