"""Small files that would take a great deal of memory or time, each with words from its refusal."""

from tests.files import workbooks
from tests.support import CASES

_REFUSALS = {
    "far-cell.ods": "stray cell, ALM90008",
    "far-cell.xlsx": "stray cell, AW1000001",
    "stale-dimension.xlsx": "stray cell, CL1000001",
    "many-limits.json": "the limit is 100",
    "long-number.json": "5,000 digits",
}
FILES = [(name, (CASES / "size" / name).read_bytes(), words) for name, words in _REFUSALS.items()]


def repeated_cells():
    """A sheet that says it is full, and so passes every measure. Only the cap on memory stops it."""
    parts = workbooks.parts_of(workbooks.ods({(0, 0): "A long heading " * 10}))
    content = parts["content.xml"].replace(b"-row>", b'-row table:number-rows-repeated="40000">', 1)
    content = content.replace(b"-cell ", b'-cell table:number-columns-repeated="1000" ')
    return "repeated.ods", workbooks.zipped(parts | {"content.xml": content}), "MB allowed for its size"
