"""Results for people: figures, words, the workbook and the client report."""

from .figures.frontier import frontier_figure, run_out_figure
from .figures.mixes import mix_figure, mixes_figure
from .figures.risks import cautious_to_bold, risk_measures
from .figures.slides import titled
from .figures.style import asset_colours

__all__ = [
    "asset_colours",
    "cautious_to_bold",
    "frontier_figure",
    "mix_figure",
    "mixes_figure",
    "risk_measures",
    "run_out_figure",
    "titled",
]
