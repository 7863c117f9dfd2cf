"""Writes figures as other people's tools do: in every layout, spelling and format that the reader claims."""

import csv
import datetime
import io
import zipfile
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from fixedmix.files import ReadOptions, Upload, read
from fixedmix.files.layout import from_json, to_json

NAMES = ["Cash", "Govt bonds", "Équités, US", "Real estate", "High yield", "S&P 500"]
MEANS = np.array([0.03, 0.045, 0.09, 0.07, 0.06, 0.085])
VOLATILITIES = np.array([0.01, 0.06, 0.18, 0.13, 0.1, 0.16])


def text(content, name="data.csv", encoding="utf-8"):
    return Upload(name, content.encode(encoding))


def read_twice(uploads, options=None):
    """The reading, after checking that its description, as a file, gives the same on its own."""
    options = options or ReadOptions()
    reading = read(uploads, options)
    again = read(uploads, options.describing(from_json(to_json(reading.descriptions).encode())))
    frames = (each.content.to_frame(inflation=True) for each in (reading, again))
    pd.testing.assert_frame_equal(*frames, check_exact=True)
    assert again.descriptions == reading.descriptions
    return reading


def read_text(content, **options):
    return read_twice([text(content)], ReadOptions(**options))


def as_csv(rows, separator=",", line_end="\n", quoting=csv.QUOTE_MINIMAL):
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator, lineterminator=line_end, quoting=quoting).writerows(rows)
    return stream.getvalue()


def workbook(sheets, name="data.xlsx"):
    stream = io.BytesIO()
    if name.endswith(".ods"):
        with pd.ExcelWriter(stream, engine="odf") as writer:
            for title, rows in sheets.items():
                pd.DataFrame([dict(enumerate(row)) for row in rows], dtype=object).to_excel(
                    writer, sheet_name=title, header=False, index=False
                )
        return Upload(name, stream.getvalue())
    with xlsxwriter.Workbook(stream, {"in_memory": True, "default_date_format": "d mmm yyyy"}) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return Upload(name, stream.getvalue())


def zipped(uploads, name="data.zip"):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for upload in uploads:
            archive.writestr(upload.name, upload.content)
    return Upload(name, stream.getvalue())


def pick(random, *choices):
    return choices[random.integers(len(choices))]


def market(random, count, years, per_year=1, assets=3):
    """Names and returns (scenarios, periods, assets), with at least one risky asset."""
    kept = np.sort(np.append(random.choice([0, 1, 3, 4, 5], assets - 1, replace=False), 2))
    draws = random.standard_normal((count, years * per_year, assets))
    if kept[0] == 0:
        draws[..., 0] = draws[..., 0].cumsum(axis=1) / (years * per_year) ** 0.5 / per_year**0.5
    logs = (MEANS - VOLATILITIES**2 / 2)[kept] / per_year + VOLATILITIES[kept] / per_year**0.5 * draws
    return [NAMES[at] for at in kept], np.expm1(logs)


def in_units(random, returns, units):
    """Levels gain a first period, their starting point."""
    if units == "levels":
        growth = np.insert(1 + returns, 0, 1, axis=1).cumprod(axis=1)
        return growth * pick(random, 1, 100, 10_000, random.uniform(20, 4000, returns.shape[2]))
    return {"decimal": returns, "percent": 100 * returns, "signed": 100 * returns, "gross": 1 + returns}[
        units
    ]


@dataclass
class Style:
    """One way to save tables. Floats are figures; keys are ints, dates or text."""

    form: str
    separator: str
    decimal: str
    thousands: str
    negative: str
    encoding: str
    line_end: str
    padding: str
    title: list
    footer: list
    margin: int
    signed: bool

    @classmethod
    def random(cls, random, signed=False):
        decimal = pick(random, ".", ".", ",")
        return cls(
            form=pick(random, *["csv"] * 12, *["zip"] * 3, *["xlsx"] * 4, "ods"),
            separator=pick(random, ",", ";", "\t", "|"),
            decimal=decimal,
            thousands=pick(random, "", "", "," if decimal == "." else ".", "\u00a0", "'"),
            negative=pick(random, "-{}", "-{}", "−{}", "({})", "{}-"),
            encoding=pick(random, "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"),
            line_end=pick(random, "\n", "\r\n", "\r"),
            padding=pick(random, "", "", " "),
            title=pick(
                random,
                [],
                [],
                [["Market outlook, 2nd edition"], []],
                [["Seed", 42], ["Made", "2024-03-01"], []],
            ),
            footer=pick(random, [], [], [[], ["Source: our own model."]], [[], []]),
            margin=pick(random, 0, 0, 0, 1),
            signed=signed,
        )

    def spell(self, cell):
        if isinstance(cell, float):
            figure = f"{abs(cell):,.9f}".translate({44: self.thousands, 46: self.decimal}) + "%" * self.signed
            negative = self.negative.replace("−", "-") if self.encoding == "cp1252" else self.negative
            cell = negative.format(figure) if cell < 0 else figure
        return f"{self.padding}{cell}{self.padding}"

    def save(self, tables):
        """Uploads for {name: rows}."""
        tables = {
            name: self.title + [[""] * self.margin + row for row in rows] + self.footer
            for name, rows in tables.items()
        }
        if self.form in ("xlsx", "ods"):
            if self.signed:
                tables = {
                    name: [[self.spell(cell) for cell in row] for row in rows]
                    for name, rows in tables.items()
                }
            return [workbook({"Read me": [["Made for a test"]], **tables}, f"data.{self.form}")]
        uploads = [
            text(
                as_csv([map(self.spell, row) for row in rows], self.separator, self.line_end),
                f"{name}.csv",
                self.encoding,
            )
            for name, rows in tables.items()
        ]
        junk = [Upload("__MACOSX/._data.csv", b"\0\5\26\7"), Upload(".DS_Store", b"\0\0\0\1Bud1")]
        return [zipped(uploads + junk)] if self.form == "zip" else uploads


def dates(random, count, per_year, first_year, opening):
    """The ends of `count` periods in one spelling, the first of which may close the year before."""
    months = (np.arange(count) + (not opening)) * 12 // per_year + 12 * first_year
    ends = [datetime.date(month // 12, month % 12 + 1, 1) - datetime.timedelta(1) for month in months]
    forms = [
        "%Y-%m-%d",
        "%m/%d/%Y",
        "%d/%m/%Y",
        "%d.%m.%Y",
        "%d-%b-%y",
        "%b %Y",
        "%B %d, %Y",
        "%Y-%m",
        "%Y%m",
        "%Y%m%d",
        "%Y-%m-%d 00:00:00",
    ]
    form = pick(random, *forms, None)
    if per_year == 4 and random.random() < 0.3:
        return [f"{end.year}Q{end.month // 3}" for end in ends]
    if per_year == 1 and random.random() < 0.6:
        return [end.year for end in ends]
    return [end.strftime(form) if form else end for end in ends]


@dataclass
class Labels:
    scenario: str
    scenarios: list
    period: str
    periods: list
    states_step: bool

    @classmethod
    def random(cls, random, count, periods, per_year, opening):
        case = pick(random, str, str.upper, str.title)
        form, start = pick(random, int, int, "Path {}".format, "S{:03}".format), pick(random, 0, 1, 1)
        scenarios = [form(start + number) for number in range(count)]
        scenario = case(pick(random, "scenario", "trial", "path", "sim", "scenario_id", "Sim No."))
        unit = {1: "year", 4: "quarter", 12: "month"}[per_year]
        period = pick(random, "period", "t", "timestep", unit, unit, "date")
        steps = list(range(0 if opening else 1, periods + (not opening)))
        if period == "date":
            steps = dates(random, periods, per_year, 2031, opening)
        elif period == unit and random.random() < 0.4:
            steps = [f"{unit.title()} {step}" for step in steps]
        return cls(scenario, scenarios, case(period), steps, period in (unit, "date"))


def shuffled(random, rows):
    return [rows[at] for at in random.permutation(len(rows))] if random.random() < 0.4 else rows


def long(random, names, figures, labels):
    rows = [
        [scenario, period, *figures[s, t].tolist()]
        for s, scenario in enumerate(labels.scenarios)
        for t, period in enumerate(labels.periods)
    ]
    second = pick(random, [], [], [["", "", *[f"TICK{at}" for at in range(len(names))]]])
    summary = pick(random, [], [["Average", "", *figures.mean(axis=(0, 1)).tolist()]])
    return {"data": [[labels.scenario, labels.period, *names], *second, *shuffled(random, rows), *summary]}


def fully_long(random, names, figures, labels):
    rows = [
        [labels.scenarios[s], labels.periods[t], names[i], float(figures[s, t, i])]
        for s, t, i in np.ndindex(figures.shape)
    ]
    header = [
        labels.scenario,
        labels.period,
        pick(random, "asset", "Asset class", "variable", "what"),
        "value",
    ]
    order = random.permutation(4) if random.random() < 0.3 else range(4)
    return {"data": [[row[at] for at in order] for row in [header, *shuffled(random, rows)]]}


def periods_across(random, names, figures, labels):
    rows = [
        [scenario, name, *figures[s, :, i].tolist()]
        for s, scenario in enumerate(labels.scenarios)
        for i, name in enumerate(names)
    ]
    labels.states_step &= not isinstance(labels.periods[0], int) or labels.periods[0] > 1
    return {"data": [[labels.scenario, "Asset", *labels.periods], *shuffled(random, rows)]}


def scenarios_across(random, names, figures, labels):
    rows = [
        [period, name, *figures[:, t, i].tolist()]
        for t, period in enumerate(labels.periods)
        for i, name in enumerate(names)
    ]
    return {"data": [[labels.period, "Asset", *labels.scenarios], *shuffled(random, rows)]}


def all_across(random, names, figures, labels):
    above = ["", *[name * (t == 0) for name in names for t in range(len(labels.periods))]]
    rows = [[scenario, *figures[s].T.ravel().tolist()] for s, scenario in enumerate(labels.scenarios)]
    labels.states_step &= not isinstance(labels.periods[0], int) or labels.periods[0] > 1
    return {"data": [above, [labels.scenario, *labels.periods * len(names)], *rows]}


def table_per_asset(random, names, figures, labels):
    has_header, has_index = random.random(2) < 0.5
    labels.states_step &= has_header and (not isinstance(labels.periods[0], int) or labels.periods[0] > 1)
    header = [[pick(random, "", labels.scenario)] * int(has_index) + labels.periods] * int(has_header)
    return {
        name: header
        + [
            [scenario] * int(has_index) + figures[s, :, i].tolist()
            for s, scenario in enumerate(labels.scenarios)
        ]
        for i, name in enumerate(names)
    }


def turned_table_per_asset(random, names, figures, labels):
    return {
        name: [[labels.period, *labels.scenarios]]
        + [[period, *figures[:, t, i].tolist()] for t, period in enumerate(labels.periods)]
        for i, name in enumerate(names)
    }


def long_table_per_asset(random, names, figures, labels):
    return {name: long(random, ["Return"], figures[..., [i]], labels)["data"] for i, name in enumerate(names)}


def table_per_scenario(random, names, figures, labels):
    return {
        f"Run {s + 1:02}": [[labels.period, *names]]
        + [[period, *figures[s, t].tolist()] for t, period in enumerate(labels.periods)]
        for s in range(len(figures))
    }


LAYOUTS = [
    long,
    fully_long,
    periods_across,
    scenarios_across,
    all_across,
    table_per_asset,
    turned_table_per_asset,
    long_table_per_asset,
    table_per_scenario,
]


def assert_years(reading, asset, right):
    returns = reading.content.to_frame()[asset]
    assert [returns[int(year)] for year in right] == pytest.approx(list(right.values()), abs=1e-6)
