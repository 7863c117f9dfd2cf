"""The public library and the manual's examples, as a reader would run them."""

import json
import re
import subprocess
import sys

import plotly.graph_objects as go

import fixedmix
from tests.support import ROOT


def first_block(page, language):
    return re.search(f"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)[1]


def test_the_python_example_runs(monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {}
    exec(first_block("docs/python.md", "python"), names)
    assert set(names["table"]["frontier"]) == {"tax", "no_tax"}
    assert names["table"]["Real estate"].max() == 0.2
    assert isinstance(names["figure"], go.Figure)


def test_the_example_plan_solves():
    plan = fixedmix.Plan(**json.loads(first_block("docs/plan.md", "json")))
    result = fixedmix.solve(fixedmix.read_scenarios(ROOT / "data" / "clients.csv"), plan)
    assert min(point.mix["Cash"] for point in result.tax) == 0.02


def test_every_public_name_exists_and_is_in_the_manual():
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    for name in fixedmix.__all__:
        assert getattr(fixedmix, name).__name__ == name
        assert f"`{name}" in manual


def test_the_library_never_imports_dash():
    script = (
        "import fixedmix, importlib, pkgutil, sys\n"
        "for found in pkgutil.walk_packages(fixedmix.__path__, 'fixedmix.'):\n"
        "    found.name.endswith('__main__') or importlib.import_module(found.name)\n"
        "print('fixedmix.cli' in sys.modules, 'dash' in sys.modules)"
    )
    ran = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True)
    assert ran.stdout.split() == ["True", "False"]


def test_the_manuals_links_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
