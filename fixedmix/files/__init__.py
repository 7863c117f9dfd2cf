"""Planners' files, as they are, into scenarios, history or assumptions."""

from .numbers import has_percent_sign, parse_number
from .options import CHOICES, ReadOptions, Upload
from .reader import read, read_scenarios
from .reading import Column, Reading
from .tables import sheet_names
from .writing import csv_text, template, write_scenarios

__all__ = [
    "CHOICES",
    "Column",
    "ReadOptions",
    "Reading",
    "Upload",
    "csv_text",
    "has_percent_sign",
    "parse_number",
    "read",
    "read_scenarios",
    "sheet_names",
    "template",
    "write_scenarios",
]
