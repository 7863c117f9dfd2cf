"""Results for people: figures, words, the workbook and the client report."""

from .client import client_report
from .dossier import all_figures
from .excel import workbook
from .figures.axes import time_scales
from .figures.by_year import fan_figure, tax_figure, turnover_figure
from .figures.frontier import frontier_figure, frontier_spec, run_out_figure, run_out_spec
from .figures.luck import luck_figure, weight_range_figure
from .figures.mixes import mix_figure, mix_spec, mixes_figure
from .figures.outcomes import drawdown_figure, final_wealth_figure, goals_figure
from .figures.risks import cautious_to_bold, reward_measures, risk_measures, usual_risk
from .figures.scenarios import correlation_figure, growth_figure, inflation_figure
from .figures.search import history_figure, methods_figure
from .figures.slides import titled
from .figures.style import asset_colours
from .file_names import file_name
from .tables import frontier_csv

__all__ = [
    "all_figures",
    "asset_colours",
    "cautious_to_bold",
    "client_report",
    "correlation_figure",
    "drawdown_figure",
    "fan_figure",
    "file_name",
    "final_wealth_figure",
    "frontier_csv",
    "frontier_figure",
    "frontier_spec",
    "goals_figure",
    "growth_figure",
    "history_figure",
    "inflation_figure",
    "luck_figure",
    "methods_figure",
    "mix_figure",
    "mix_spec",
    "mixes_figure",
    "reward_measures",
    "risk_measures",
    "run_out_figure",
    "run_out_spec",
    "tax_figure",
    "time_scales",
    "titled",
    "turnover_figure",
    "usual_risk",
    "weight_range_figure",
    "workbook",
]
