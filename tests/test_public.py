"""The public library."""

import subprocess
import sys

import fixedmix
from tests.support import ROOT, small_market


def test_every_public_name_exists_and_is_in_the_manual():
    manual = (ROOT / "docs" / "reference/python.md").read_text(encoding="utf-8")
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


def test_an_asset_keeps_its_column_where_a_figure_has_its_name():
    scenarios = fixedmix.Scenarios(small_market(assets=2).returns, ["bonds", "stocks"])
    result = fixedmix.solve(scenarios, fixedmix.Plan(objective={"betas": [1]}))
    assert result.table().columns.is_unique
    assert result.table()["stocks"].tolist() == [1, 1]
