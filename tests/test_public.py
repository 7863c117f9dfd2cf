"""The public library."""

import subprocess
import sys

import fixedmix
from tests.support import ROOT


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
