"""Results for people: charts, tables, the workbook and the client report."""

from .catalog import all_figures
from .descriptions import rules_in_words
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
from .figures.style import asset_colours
from .file_names import file_name
from .proposal import AdviceDetails
from .report import client_report
from .tables.frontier import frontier_csv

__all__ = [
    "AdviceDetails",
    "accounts_figure",
    "all_figures",
    "asset_colours",
    "client_report",
    "correlation_figure",
    "drawdown_figure",
    "fan_figure",
    "file_name",
    "final_wealth_figure",
    "frontier_csv",
    "frontier_figure",
    "frontier_spec",
    "glide_figure",
    "goals_figure",
    "growth_figure",
    "held_figure",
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
    "spending_figure",
    "tax_figure",
    "time_scales",
    "titled",
    "turnover_figure",
    "usual_risk",
    "value_added_figure",
    "weight_range_figure",
    "workbook",
]
