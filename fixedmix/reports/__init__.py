"""Results for people: figures, words, the workbook and the client report."""

from .client import client_report
from .excel import workbook
from .figures.axes import time_scales
from .figures.by_year import fan_figure, tax_figure, turnover_figure
from .figures.frontier import frontier_figure, frontier_spec, run_out_figure, run_out_spec
from .figures.holdings import accounts_figure, glide_figure, held_figure
from .figures.luck import luck_figure, weight_range_figure
from .figures.mixes import mix_figure, mix_spec, mixes_figure
from .figures.outcomes import drawdown_figure, final_wealth_figure, goals_figure
from .figures.risks import cautious_to_bold, reward_measures, risk_measures, usual_risk
from .figures.scenarios import correlation_figure, growth_figure, inflation_figure
from .figures.search import history_figure, methods_figure
from .figures.slides import titled
from .figures.spending import spending_figure
from .figures.style import asset_colours
from .figures.worth import worth_figure
from .file_names import file_name
from .gallery import all_figures
from .rules import rules_in_words
from .tables.frontier import frontier_csv

__all__ = [
    "accounts_figure",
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
    "glide_figure",
    "goals_figure",
    "growth_figure",
    "held_figure",
    "history_figure",
    "inflation_figure",
    "luck_figure",
    "methods_figure",
    "mix_figure",
    "mix_spec",
    "mixes_figure",
    "reward_measures",
    "risk_measures",
    "rules_in_words",
    "run_out_figure",
    "run_out_spec",
    "spending_figure",
    "tax_figure",
    "time_scales",
    "titled",
    "turnover_figure",
    "usual_risk",
    "weight_range_figure",
    "workbook",
    "worth_figure",
]
