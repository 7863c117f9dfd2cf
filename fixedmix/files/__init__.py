"""Planners' files, as they are, into scenarios, history or assumptions."""

from .examining import Examined, examine
from .numbers import has_percent_sign, parse_number
from .options import CHOICES, ReadOptions, Upload
from .reader import read, read_scenarios, record
from .reading import Column, Reading
from .tables import sheet_names
from .writing import csv_text, template, write_scenarios

__all__ = [
    "CHOICES",
    "Column",
    "Examined",
    "ReadOptions",
    "Reading",
    "Upload",
    "csv_text",
    "examine",
    "has_percent_sign",
    "parse_number",
    "read",
    "read_scenarios",
    "record",
    "sheet_names",
    "template",
    "write_scenarios",
]
