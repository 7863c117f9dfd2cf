"""Results for people: charts, tables, the workbook and the client report."""

from .catalog import all_figures
from .excel import workbook
from .figures.axes import reward_measures, risk_measures, risk_order, time_scales, usual_risk
from .figures.by_year import (
    accounts_figure,
    fan_figure,
    glide_figure,
    held_figure,
    tax_figure,
    turnover_figure,
)
from .figures.checks import history_figure, methods_figure, out_of_sample_figure, weight_range_figure
from .figures.frontier import frontier_figure, frontier_spec, run_out_figure, run_out_spec
from .figures.mixes import mix_figure, mix_spec, mixes_figure
from .figures.outcomes import (
    drawdown_figure,
    final_wealth_figure,
    goals_figure,
    spending_figure,
    value_added_figure,
)
from .figures.scenarios import correlation_figure, growth_figure, inflation_figure
from .figures.slides import titled
from .figures.spending import historical_spending_figure, spending_fan_figure
from .figures.style import asset_colours
from .figures.taxes import conversions_figure, taxable_income_figure
from .file_names import file_name
from .proposal import AdviceDetails
from .report import client_report
from .rules import rules_in_words
from .tables.frontier import frontier_csv
from .tables.strategies import (
    conversions_table,
    fixed_comparison_table,
    funding_glide_table,
    guardrails_table,
    historical_table,
)
from .tables.table import Table, Value, cell_text
from .tables.years import year_tables

__all__ = [
    "AdviceDetails",
    "Table",
    "Value",
    "accounts_figure",
    "all_figures",
    "asset_colours",
    "cell_text",
    "client_report",
    "conversions_figure",
    "conversions_table",
    "correlation_figure",
    "drawdown_figure",
    "fan_figure",
    "file_name",
    "final_wealth_figure",
    "fixed_comparison_table",
    "frontier_csv",
    "frontier_figure",
    "frontier_spec",
    "funding_glide_table",
    "glide_figure",
    "goals_figure",
    "growth_figure",
    "guardrails_table",
    "held_figure",
    "historical_spending_figure",
    "historical_table",
    "history_figure",
    "inflation_figure",
    "methods_figure",
    "mix_figure",
    "mix_spec",
    "mixes_figure",
    "out_of_sample_figure",
    "reward_measures",
    "risk_measures",
    "risk_order",
    "rules_in_words",
    "run_out_figure",
    "run_out_spec",
    "spending_fan_figure",
    "spending_figure",
    "tax_figure",
    "taxable_income_figure",
    "time_scales",
    "titled",
    "turnover_figure",
    "usual_risk",
    "value_added_figure",
    "weight_range_figure",
    "workbook",
    "year_tables",
]
