"""Planners' files, as they are, into scenarios, history or assumptions."""

from .formats import sheet_names
from .options import CHOICES, ReadOptions, Upload
from .parse.numbers import has_percent_sign, parse_number
from .pipeline import ImportResult, inspect_files, read, read_scenarios, record
from .result import Column, ImportSummary
from .write import csv_text, template, write_scenarios

__all__ = [
    "CHOICES",
    "Column",
    "ImportResult",
    "ImportSummary",
    "ReadOptions",
    "Upload",
    "csv_text",
    "has_percent_sign",
    "inspect_files",
    "parse_number",
    "read",
    "read_scenarios",
    "record",
    "sheet_names",
    "template",
    "write_scenarios",
]
