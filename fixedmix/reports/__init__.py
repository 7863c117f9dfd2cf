"""Results for people: figures, words, the workbook and the client report."""

from .client import client_report
from .dossier import all_figures
from .excel import workbook
from .figures.frontier import frontier_figure, run_out_figure
from .figures.luck import luck_figure, weight_range_figure
from .figures.mixes import mix_figure, mixes_figure
from .figures.outcomes import (
    drawdown_figure,
    fan_figure,
    final_wealth_figure,
    goals_figure,
    tax_figure,
    turnover_figure,
)
from .figures.risks import cautious_to_bold, risk_measures
from .figures.scenarios import correlation_figure, growth_figure, inflation_figure
from .figures.search import history_figure, methods_figure
from .figures.slides import titled
from .figures.style import asset_colours
from .tables import frontier_csv

__all__ = [
    "all_figures",
    "asset_colours",
    "cautious_to_bold",
    "client_report",
    "correlation_figure",
    "drawdown_figure",
    "fan_figure",
    "final_wealth_figure",
    "frontier_csv",
    "frontier_figure",
    "goals_figure",
    "growth_figure",
    "history_figure",
    "inflation_figure",
    "luck_figure",
    "methods_figure",
    "mix_figure",
    "mixes_figure",
    "risk_measures",
    "run_out_figure",
    "tax_figure",
    "titled",
    "turnover_figure",
    "weight_range_figure",
    "workbook",
]
