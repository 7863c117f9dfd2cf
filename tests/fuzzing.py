"""Mutates the tests' own files. Whatever comes of it must end in a result or an InputError."""

import gzip
import json
import random
import re
import traceback
from functools import cache
from pathlib import Path

import numpy as np

from fixedmix.case import open_case, save_case
from fixedmix.cautions import plan_cautions
from fixedmix.errors import InputError
from fixedmix.files import ReadOptions, Upload, inspect_files, template
from fixedmix.files import layout as description
from fixedmix.holdings import read_holdings
from fixedmix.isolation import isolated
from fixedmix.plan import Plan
from fixedmix.problem import Problem
from fixedmix.scenarios import Scenarios
from tests.files import workbooks, writers
from tests.support import CASES, ROOT

CELLS = [
    *("", " ", "0", "-1", "-100%", "1e308", "-1e308", "1e-320", "nan", "inf", "9" * 400, "1,5", "(3)"),
    *("#N/A", "#DIV/0!", "Total", "scenario", "period", "Date", "Year", "probability", "inflation", "mean"),
    *("volatility", "Close", "0000-00-00", "9999-12-31", "31/02/2020", "2020Q5", "1871.13", "Jan", "13.3M"),
    *('"', "\x00", "\n", "=1+1", "a" * 300, "Stocks", "100000000", "2001", "$", "%", "²", "٣"),
]  # fmt: skip
VALUES = [
    *(None, True, 0, -1, 1, 0.5, 101, 1e308, -1e308, 1e-320, 10**25, 2**31, float("nan"), float("inf")),
    *("", "all", "best", "scenarios", "Cash", "monthly", "\x00", [], {}, [[]], [None], {"": {}}, [0.5] * 300),
]  # fmt: skip
ASSUMPTIONS = "Asset,Mean,Volatility,A,B,C\nA,3%,1%,1,0.1,0\nB,5%,6%,0.1,1,0.2\nC,8%,17%,0,0.2,1\n"


def _scenario_files(seed):
    chance = np.random.default_rng(seed)
    names, returns = writers.market(chance, 6, 4)
    labels = writers.Labels.random(chance, 6, 4, 1, False)
    layout = writers.LAYOUTS[seed % len(writers.LAYOUTS)]
    return writers.Style.random(chance, False).save(layout(chance, names, returns.round(4), labels))


def _history_files(seed):
    chance = np.random.default_rng(seed)
    per_year = (1, 4, 12)[seed % 3]
    names, returns = writers.market(chance, 1, 12 if per_year == 1 else 3, per_year)
    dates = writers.dates(chance, returns.shape[1], per_year, 1995, False)
    rows = [[date, *row] for date, row in zip(dates, returns[0].round(4).tolist(), strict=True)]
    return writers.Style.random(chance, False).save({"data": [["Date", *names], *rows]})


def _from_files(*paths):
    return [[Upload.from_path(path)] for path in sorted(paths) if path.stat().st_size < 30_000]


@cache
def originals(kind):
    """Each is the files that are given together."""
    if kind == "plan":
        plans = [*CASES.glob("*/*.json"), *ROOT.glob("data/*.json")]
        return _from_files(*(path for path in plans if path.stem not in ("expected", "examples")))
    if kind == "case":
        return _from_files(*CASES.glob("saved/*.fixedmix"))
    if kind == "description":
        described = (
            (files, inspect_files(files, ReadOptions()).descriptions) for files in originals("table")
        )
        return [
            [writers.text(description.to_json(tables), "layout.json"), *files] for files, tables in described
        ]
    if kind == "holdings":
        return _from_files(*CASES.glob("holdings/*"))
    cells = {
        (row, column): cell
        for row, line in enumerate(template().splitlines())
        for column, cell in enumerate(line.split(","))
    }
    if kind == "workbook":
        return [[Upload(f"a.{write.__name__[-4:].lstrip('_')}", write(cells))] for write in workbooks.WRITERS]
    return [
        *(make(seed) for make in (_scenario_files, _history_files) for seed in range(18)),
        *([writers.text(text)] for text in (template(), ASSUMPTIONS)),
        [Upload("a.csv.gz", gzip.compress(template().encode(), mtime=0))],
        *_from_files(*CASES.glob("files/*.csv"), *CASES.glob("files/*.xlsx")),
    ]


def _read_table(uploads, kind, **options):
    result = inspect_files(uploads, ReadOptions.from_dict({"kind": kind, **options}))
    description.to_json(result.descriptions)
    if result.error:
        raise result.error
    result.reading.summary()


def _read_as_described(uploads, _):
    _read_table(uploads[1:], None, description=description.from_json(uploads[0].content))


def _check_plan(uploads, _):
    plan = Plan.from_json(uploads[0].content)
    assert Plan.from_json(json.dumps(plan.to_dict())) == plan
    names = list(
        dict.fromkeys(re.findall(r"'(.+?)'", str([*plan.assets, *plan.holdings, *(plan.use or ())])))
    )
    names = names or ["Cash", "Stocks"]
    returns = np.random.default_rng(0).normal(0.05, 0.1, (4, 30, len(names)))
    plan_cautions(Problem(Scenarios(returns, names, inflation=np.full((4, 30), 0.02)), plan))


def _open_case(uploads, _):
    save_case(open_case(uploads[0].content))


PARSERS = {
    "table": _read_table,
    "workbook": _read_table,
    "description": _read_as_described,
    "holdings": lambda uploads, _: read_holdings(uploads),
    "plan": _check_plan,
    "case": _open_case,
}


def _mutate_bytes(chance, content):
    start = chance.randrange(len(content) + 1)
    end = start + chance.choice([1, 1, 2, 4, 30, len(content)])
    piece = content[start:end]
    return (
        content[:start]
        + chance.choice([b"", piece * 2, chance.randbytes(len(piece[:8])), b"\xff" * 4])
        + content[end:]
    )


def _mutate_table(chance, text):
    mark = max(",;\t|", key=text.count)
    rows = [line.split(mark) for line in text.splitlines()] or [[""]]
    row = chance.randrange(min(len(rows), chance.choice([2, 5, len(rows)])))
    column = chance.randrange(len(rows[row]))
    match chance.randrange(9):
        case 0:
            del rows[row : row + chance.choice([1, 3, len(rows)])]
        case 1:
            rows.insert(chance.randrange(len(rows)), chance.choice([rows[row], [""], [chance.choice(CELLS)]]))
        case 2:
            rows = [
                line[:column] + line[column : column + 1] * chance.choice([0, 2]) + line[column + 1 :]
                for line in rows
            ]
        case 3:
            cell = chance.choice(CELLS)
            rows[row + 1 :] = [[*line[:column], cell, *line[column + 1 :]] for line in rows[row + 1 :]]
        case 4:
            rows = list(zip(*rows, strict=False))
        case _:
            rows[row][column] = chance.choice([chance.choice(CELLS), chance.choice(chance.choice(rows))])
    return "\n".join(map(mark.join, rows))


def _mutate_markup(chance, text):
    if not (values := list(re.finditer(r'(?<=>)[^<>]+(?=<)|(?<==")[^"]{0,12}(?=")', text))):
        return text
    start, end = chance.choice(values).span()
    return text[:start] + chance.choice([*CELLS, "XFD1048576", "4294967295"]) + text[end:]


def _mutate_data(chance, data):
    for words in (description.ROLES, description.KINDS):
        if data in words:
            return chance.choice(words)
    if isinstance(data, int | float) and chance.random() < 0.5:
        return chance.choice([data + 1, data - 1, data * 100, -data])
    if not (isinstance(data, dict | list) and data) or chance.random() < 0.12:
        return chance.choice(VALUES)
    keys = list(data) if isinstance(data, dict) else range(len(data))
    key, other = chance.choice(keys), chance.choice(keys)
    data = data.copy()
    if (whim := chance.random()) < 0.1:
        del data[key]
    else:
        data[key] = data[other] if whim < 0.2 else _mutate_data(chance, data[key])
    return data


def _mutate(chance, content):
    """Mostly within the file's own format, or few mutants would get past its first check."""
    try:
        if chance.random() < 0.1:
            return _mutate_bytes(chance, content)
        if content.startswith(b"PK"):
            parts = workbooks.parts_of(content)
            weights = [8 if re.search("sheet|[sS]trings|content|json|csv", name) else 1 for name in parts]
            name = chance.choices(list(parts), weights)[0]
            return workbooks.zipped(parts | {name: _mutate(chance, parts[name])})
        if content.startswith(b"{"):
            return json.dumps(_mutate_data(chance, json.loads(content))).encode()
        encoding = "utf-16" if content.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8"
        mutate = _mutate_markup if content.startswith(b"<") else _mutate_table
        return mutate(chance, content.decode(encoding)).encode(encoding)
    except Exception:  # It is binary, or an earlier mutation has broken its format.
        return _mutate_bytes(chance, content)


def mutant(kind, seed):
    """The files, and what they are said to hold."""
    chance = random.Random(f"{kind} {seed}")
    uploads = list(chance.choice(originals(kind)))
    for _ in range(chance.choice([1, 1, 2, 4])):
        at = 0 if kind == "description" else chance.randrange(len(uploads))
        uploads[at] = Upload(uploads[at].name, _mutate(chance, uploads[at].content))
    return uploads, chance.choice([None, None, None, "scenarios", "history", "assumptions"])


def outcome(kind, seed):
    """One of "read" and "refused", or else the fault and the line of ours that it came from."""
    try:
        PARSERS[kind](*mutant(kind, seed))
    except InputError:
        return "refused"
    except MemoryError:
        raise
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        last = [frame for frame in frames if Path(frame.filename).is_relative_to(ROOT)][-1]
        return f"{type(error).__name__} at {Path(last.filename).relative_to(ROOT)}:{last.lineno}"
    return "read"


def _outcomes(kind, seeds):
    return {seed: outcome(kind, seed) for seed in seeds}


def outcomes(kind, seeds):
    """By seed, in the capped child. A mutant that passes a cap, or crashes the parser, is "stopped"."""
    originals(kind)  # A fork then has them ready.
    try:
        return isolated("The batch", _outcomes, kind, seeds)
    except InputError:
        if len(seeds) == 1:
            return {seeds[0]: "stopped"}
        return outcomes(kind, seeds[: len(seeds) // 2]) | outcomes(kind, seeds[len(seeds) // 2 :])
