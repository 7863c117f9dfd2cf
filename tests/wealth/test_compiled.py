import subprocess
import sys

import pytest

from tests.support import ROOT

INNER = """
from fixedmix.wealth.compiled import inlined

@inlined
def inner():
    return {value}
"""
OUTER = """
import logging, shutil, sys, tempfile, types

def refuse(*_, **__):
    raise OSError

# The packages' own imports would take most of the time.
for name in ("fixedmix", "fixedmix.wealth"):
    sys.modules[name] = types.ModuleType(name)
    sys.modules[name].__path__ = [name.replace(".", "/")]

{fault}
from fixedmix.wealth.compiled import kernel
from inner import inner

@kernel
def outer():
    return inner()

print(outer(), "loaded" if outer.stats.cache_hits else "compiled")
"""


@pytest.fixture(autouse=True)
def beside_the_source(monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)


def run(folder, value, fault=""):
    """A new process calls a kernel, which inlines a function from another file that returns `value`."""
    (folder / "inner.py").write_text(INNER.format(value=value))
    (folder / "outer.py").write_text(OUTER.format(fault=fault))
    program = f"import sys; sys.path.append({str(folder)!r}); import outer"
    return subprocess.check_output([sys.executable, "-B", "-c", program], cwd=ROOT, text=True).strip()


@pytest.mark.slow
def test_a_kernel_is_kept_until_a_file_that_it_inlines_changes(tmp_path):
    assert [run(tmp_path, value) for value in (1, 1, 2)] == ["1 compiled", "1 loaded", "2 compiled"]


@pytest.mark.slow
def test_two_copies_of_the_source_share_a_given_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "kernels"))
    for copy in "abc":
        (tmp_path / copy).mkdir()
    said = [run(tmp_path / copy, value) for copy, value in zip("abc", (1, 1, 2), strict=True)]
    assert said == ["1 compiled", "1 loaded", "2 compiled"]


@pytest.mark.parametrize(
    "step",
    [
        pytest.param("tempfile.TemporaryFile = refuse", id="no folder can be written to"),
        pytest.param("shutil.disk_usage = lambda _: types.SimpleNamespace(free=1000)", id="the disk is full"),
    ],
)
@pytest.mark.slow
def test_a_kernel_runs_when_it_cannot_be_kept(tmp_path, step):
    assert run(tmp_path, 3, step) == "3 compiled"
    assert not list(tmp_path.rglob("*.nbc"))


@pytest.mark.slow
def test_compiling_is_announced_and_loading_is_not(tmp_path):
    first, second = (run(tmp_path, 1, "logging.basicConfig(stream=sys.stdout)") for _ in range(2))
    assert (first.count("Compiling for this computer"), second) == (1, "1 loaded")
