"""The pins agree with pyproject.toml, and the wheel works away from the checkout."""

import ast
import os
import re
import subprocess
import sys
import tomllib
import zipfile
from importlib import metadata

import pytest
from hatchling.builders.wheel import WheelBuilder
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from fixedmix.results import Frontiers
from tests.server.servers import Service, free_port
from tests.server.support import visit
from tests.support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS_BY_FILE = {
    "requirements.txt": [],
    "requirements-celery.txt": ["celery"],
    "requirements-dev.txt": ["celery", "dev"],
}


def lines_of(name):
    for line in (ROOT / name).read_text().splitlines():
        if line.startswith("-r "):
            yield from lines_of(line.removeprefix("-r "))
        elif not line.startswith("#"):
            yield line


def applies(requirement, extras=()):
    marker = requirement.marker
    return marker is None or any(marker.evaluate({"extra": extra}) for extra in ["", *extras])


def needed_by(extras):
    """The project's requirements on this platform, and theirs in turn."""
    texts = PROJECT["dependencies"] + [
        text for extra in extras for text in PROJECT["optional-dependencies"][extra]
    ]
    waiting, found = list(filter(applies, map(Requirement, texts))), set()
    while waiting:
        if (requirement := waiting.pop()) not in found:
            found.add(requirement)
            own = map(Requirement, metadata.requires(requirement.name) or [])
            waiting += [each for each in own if applies(each, requirement.extras)]
    return found


@pytest.mark.parametrize(("name", "extras"), EXTRAS_BY_FILE.items())
def test_the_pins_are_exactly_what_the_project_needs(name, extras):
    lines = list(lines_of(name))
    assert [line for line in lines if not re.fullmatch(r"[\w-]+==[\w.]+( ; .+)?", line)] == []
    pins = {pin.name: next(iter(pin.specifier)).version for pin in map(Requirement, lines) if applies(pin)}
    needed = needed_by(extras)
    assert set(pins) == {canonicalize_name(each.name) for each in needed}, "Run scripts/pin."
    assert [each for each in needed if pins[canonicalize_name(each.name)] not in each.specifier] == []


@pytest.mark.slow
def test_the_product_imports_only_what_it_declares():
    imported = set()
    for path in [*ROOT.glob("fixedmix/**/*.py"), *ROOT.glob("components/**/*.py")]:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.split(".")[0])
    declared = PROJECT["dependencies"] + PROJECT["optional-dependencies"]["celery"]
    installed = {canonicalize_name(Requirement(text).name) for text in declared}
    provided = {
        module
        for module, packages in metadata.packages_distributions().items()
        if installed.intersection(map(canonicalize_name, packages))
    }
    assert imported - provided - sys.stdlib_module_names == {"fixedmix"}


@pytest.mark.parametrize(
    ("private", "modules"), [("_nrt", ["compiled.py"]), ("_validate", ["style.py"]), ("window.store", [])]
)
def test_private_names_that_ruff_cannot_ban_stay_in_one_module(private, modules):
    patterns = ("app.py", "fixedmix/**/*.py", "components/**/*.py", "assets/*.js")
    sources = [path for pattern in patterns for path in ROOT.glob(pattern)]
    assert [path.name for path in sources if re.search(rf"\b{private}\b", path.read_text("utf-8"))] == modules


@pytest.mark.parametrize("library", ["dash", "numba", "llvmlite", "plotly", "waitress"])
def test_a_library_whose_private_parts_we_use_is_capped(library):
    major, minor = map(int, metadata.version(library).split(".")[:2])
    own = [each for each in map(Requirement, PROJECT["dependencies"]) if each.name == library]
    assert [f"{major}.{minor + 1}" in each.specifier for each in filter(applies, own)] == [False]


@pytest.fixture(scope="module")
def site_packages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site-packages")
    wheels = WheelBuilder(str(ROOT)).build(
        directory=str(tmp_path_factory.mktemp("dist")), versions=["standard"]
    )
    with zipfile.ZipFile(next(wheels)) as wheel:
        wheel.extractall(folder)
    return folder


def command(site_packages, name):
    """What an installer's script for this command would run. -P keeps the checkout off the path."""
    module, function = PROJECT["scripts"][name].split(":")
    check = f"import {module} as m; assert m.__file__.startswith({str(site_packages)!r})"
    return [sys.executable, "-P", "-c", f"{check}; m.{function}()"]


@pytest.mark.slow
def test_the_wheel_takes_only_its_own_names(site_packages):
    names = {path.name for path in site_packages.iterdir()}
    assert names == {"fixedmix", "fixedmix_app", f"fixedmix-{PROJECT['version']}.dist-info"}


@pytest.mark.slow
def test_the_wheel_holds_the_law_the_life_table_the_migrations_and_every_other_file(site_packages):
    def files(folder):
        found = (path for path in folder.rglob("*") if path.is_file() and "__pycache__" not in path.parts)
        return {path.relative_to(folder).as_posix() for path in found}

    library = files(site_packages / "fixedmix")
    assert {"tax/data/us2026.json", "tax/data/life_table.csv", "records/migrations/env.py"} <= library
    assert library == files(ROOT / "fixedmix")
    assert files(site_packages / "fixedmix_app" / "components") == files(ROOT / "components")


@pytest.mark.slow
def test_the_image_and_those_of_earlier_releases_find_what_compiles_the_kernels(site_packages):
    ours = re.search(r"from fixedmix_app\S+ import warm_up", (ROOT / "Dockerfile").read_text())[0]
    earlier = "from fixedmix_app.components.hosting.warming import warm_up as earlier"
    script = f"{ours}; {earlier}; assert earlier is warm_up"
    environment = os.environ | {"PYTHONPATH": str(site_packages)}
    subprocess.run([sys.executable, "-P", "-c", script], env=environment, check=True)


@pytest.mark.slow
def test_the_wheels_command_reads_its_example(site_packages):
    example = site_packages / "fixedmix_app" / "data" / "paper.csv"
    printed = subprocess.check_output(
        [*command(site_packages, "fixedmix"), "read", example],
        env=os.environ | {"PYTHONPATH": str(site_packages)},
    )
    assert printed.startswith(b"scenario,period,")
    assert len(printed.splitlines()) == 1 + 100 * 20


@pytest.mark.slow
def test_the_wheels_page_has_its_assets_and_solves_its_example(site_packages, tmp_path):
    port = free_port()
    server = Service(
        [*command(site_packages, "fixedmix-dashboard"), "--port", port],
        tmp_path / "log",
        {
            "PYTHONPATH": str(site_packages),
            "FIXEDMIX_CACHE": str(tmp_path),
            "FIXEDMIX_PASSWORD": "open sesame",
        },
        port,
    )
    try:
        tab = visit(server, "open sesame")
        served = set(re.findall(r"/assets/([\w.-]+\.(?:js|css))", tab.get("").text))
        assert served == {path.name for path in (ROOT / "assets").iterdir() if path.suffix in (".js", ".css")}
        status = tab.start("solve", tab.opening_request()).end(seconds=300)
        solved = Frontiers.from_dict(status["snapshot"]["result"]["frontiers"])
        assert (status["state"], len(solved.tax)) == ("done", 22)
    finally:
        server.stop()
