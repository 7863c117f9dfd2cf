"""The manual's examples, run as a reader would run them."""

import inspect
import json
import re
import shlex
import shutil
from importlib import import_module
from pathlib import Path

import plotly.graph_objects as go
import pytest

import fixedmix
from fixedmix.case import open_case
from fixedmix.cli import main
from fixedmix.files import layout
from fixedmix.reports import all_figures, titled
from tests.files.writers import workbook
from tests.support import CASES, REAL, ROOT, needs_real_files

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def text(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", text(page), re.DOTALL)


@pytest.fixture
def desk(tmp_path, monkeypatch):
    """A folder with the checkout's data, and the files of a reader's own that the manual names."""
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "data", "data")
    years = [[1980 + n, (n * 7 % 30 - 8) / 100, n % 9 / 100, 0.03, (1 + n % 4) / 100] for n in range(40)]
    past = [["Year", "Stocks", "Bonds", "Bills", "Inflation"], *years]
    views = [row.split(",") for row in blocks("docs/reference/files.md", "csv")[1].splitlines()]
    for name, rows in (("returns.xlsx", past), ("outlook.xlsx", views)):
        Path(name).write_bytes(workbook({"Sheet": rows}).content)


def run(line, capsys):
    command, _, target = line.partition(" > ")
    with pytest.raises(SystemExit) as exit:
        main(shlex.split(command, comments=True)[1:])
    out, err = capsys.readouterr()
    assert (exit.value.code, bool(out)) == (0, True), err
    if target:
        Path(target).write_text(out, encoding="utf-8")
    return out


COMMANDS = {
    line: None
    for page in PAGES
    for block in blocks(page, "sh")
    for line in block.splitlines()
    if line.startswith("fixedmix ") and page.name != "advice.md"
}


@pytest.mark.slow
@pytest.mark.parametrize("line", COMMANDS)
def test_a_command_runs(line, desk, capsys):
    run(line, capsys)


def test_a_command_prints_what_is_shown(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    line, *shown = blocks("docs/reference/holdings.md", "console")[0].splitlines()
    assert run(line.removeprefix("$ "), capsys).splitlines() == shown


@needs_real_files
def test_the_outside_checks_come_out_as_printed(desk, capsys):
    shutil.copy(REAL / "histretSP.xls", ".")
    Path("retiree.json").write_text(blocks("docs/methods/advice.md", "json")[0])
    generate, evaluate = blocks("docs/methods/advice.md", "sh")[0].splitlines()
    run(generate, capsys)
    safe = json.loads(run(f"{evaluate} --json", capsys))["tax"]["safe_spending"]
    assert f"| {safe:,.2f} |" in text("docs/methods/advice.md")


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name
)
def test_a_pages_python_runs(page, desk, monkeypatch):
    shown = []
    monkeypatch.setattr(go.Figure, "show", lambda figure: shown.append(figure))
    paper = fixedmix.read_scenarios("data/paper.csv"), fixedmix.Plan.load("data/paper.json")
    names = {"fixedmix": fixedmix, "scenarios": paper[0], "plan": paper[1]}
    for block in blocks(page, "python"):
        exec(block, names)
    assert len(shown) == text(page).count(".show()\n")
    if page.name == "python.md":
        assert names["table"]["Real estate"].max() == 0.2
        assert names["point"].volatility <= 0.09


@pytest.mark.slow
def test_the_example_plan_solves():
    plan = fixedmix.Plan(**json.loads(blocks("docs/reference/plan.md", "json")[0]))
    result = fixedmix.solve(fixedmix.read_scenarios(ROOT / "data" / "clients.csv"), plan)
    assert min(point.mix["Cash"] for point in result.tax) == 0.02


def test_the_example_files_are_read(tmp_path):
    (tmp_path / "clean.csv").write_text(blocks("docs/reference/files.md", "csv")[0])
    assert fixedmix.read_scenarios(tmp_path / "clean.csv").inflation.tolist() == [[0.024, 0.027]]
    assert layout.from_json(blocks("docs/reference/pointing.md", "json")[0].encode())


def test_the_signatures_are_the_real_ones():
    signatures = re.findall(r"^\| `([\w.]+)\((.*?)\)`", text("docs/reference/python.md"), re.MULTILINE)
    assert len(signatures) > 10
    for path, arguments in signatures:
        module, _, name = f"fixedmix.{path}".rpartition(".")
        documented = inspect.signature(eval(f"lambda {arguments}: None")).parameters
        real = inspect.signature(getattr(import_module(module), name)).parameters
        for key in () if arguments == "**keys" else documented:
            assert (documented[key].kind, documented[key].default) == (real[key].kind, real[key].default), (
                path
            )


def test_a_saved_case_gives_its_slides():
    case = open_case((CASES / "saved" / "version-1.fixedmix").read_bytes())
    slides = [*all_figures(case), titled(fixedmix.frontier_figure(case.frontiers))]
    assert len(slides) > 8
    assert all(slide.layout.title.text for slide in slides)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", text(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_the_links_lead_somewhere():
    for page in PAGES:
        for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text(page)):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name} links to {file}"
            assert not anchor or anchor in anchors(target), f"{page.name} links to {file}#{anchor}"
