"""What a program can rely on, as JSON. Run it at each release, and keep what it prints in cases/releases/.

python -m tests.public_surface > tests/cases/releases/COMMIT.json
"""

import inspect
import io
import json
import os
import tempfile
from contextlib import chdir, redirect_stdout, suppress
from importlib import import_module
from pathlib import Path

from typer.main import get_command

import fixedmix
from fixedmix import cli

BY_MODULE = ["reports.titled", "reports.all_figures", "case.open_case"]
CASES = Path(__file__).parent / "cases"
MIX = "--mix=Cash=40,US large caps=60"
RUNS = {
    "solve": ["solve", "paper/scenarios.csv", "--plan=paper/plan.json"],
    "prove": ["prove", "paper/scenarios.csv", "--plan=paper/plan.json", "--gap=5%"],
    "evaluate": ["evaluate", "retiree/scenarios.csv", "--plan=retiree/plan.json", MIX],
    "advice": ["evaluate", "retiree/scenarios.csv", "--plan=retiree/plan.json", MIX, "--advice"],
}


def signatures():
    found = {}
    for path in [*fixedmix.__all__, *BY_MODULE]:
        module, _, name = f"fixedmix.{path}".rpartition(".")
        function = getattr(import_module(module), name)
        if inspect.isfunction(function) or name == "Scenarios":
            parameters = inspect.signature(function).parameters.values()
            found[path] = [[each.name, each.kind.name, each.default is each.empty] for each in parameters]
    return found


def attributes():
    classes = {name: getattr(fixedmix, name) for name in ("Frontiers", "Point", "Scenarios")}
    named = {name: {*dir(each), *getattr(each, "__annotations__", ())} for name, each in classes.items()}
    return {name: sorted(each for each in names if each[0] != "_") for name, names in named.items()}


def flags(command=None, path="fixedmix"):
    command = command or get_command(cli.app)
    options = [flag for each in command.params for flag in each.opts + each.secondary_opts]
    found = {path: sorted(flag for flag in options if flag.startswith("-"))}
    for name, inner in getattr(command, "commands", {}).items():
        found |= flags(inner, f"{path} {name}")
    return found


def plan_keys():
    schema = fixedmix.Plan.model_json_schema()

    def within(node, path):
        if "$ref" in node:
            node = schema["$defs"][node["$ref"].rpartition("/")[2]]
        for key, inner in node.get("properties", {}).items():
            yield f"{path}{key}"
            yield from within(inner, f"{path}{key}.")
        for inner in (*node.get("anyOf", ()), node.get("items"), node.get("additionalProperties")):
            if isinstance(inner, dict):
                yield from within(inner, path)

    return sorted(set(within(schema, "")))


def routes():
    return sorted({rule.rule for rule in import_module("app").server.url_map.iter_rules()})


def printed(arguments):
    """A command's JSON, or None if this release does not take these arguments."""
    with chdir(CASES), redirect_stdout(io.StringIO()) as out, suppress(SystemExit):
        cli.main([*arguments, "--json"])
    return json.loads(out.getvalue() or "null")


def json_keys(content, path=""):
    if isinstance(content, list):
        return {key for each in content for key in json_keys(each, path)}
    inner = content.items() if isinstance(content, dict) else ()
    return {key for name, each in inner for key in (path + name, *json_keys(each, f"{path}{name}."))}


def answers(outputs):
    points = [point for side in outputs["solve"]["frontiers"].values() for point in side]
    points += [outputs["evaluate"][side] for side in ("tax", "no_tax")]
    return [[*point["mix"].values(), point["mean"], point["variance"]] for point in points]


def surface():
    outputs = {name: printed(arguments) for name, arguments in RUNS.items()}
    return {
        "signatures": signatures(),
        "attributes": attributes(),
        "flags": flags(),
        "names": {"library": fixedmix.__all__, "plan": plan_keys(), "routes": routes()},
        "json": {name: sorted(json_keys(output)) for name, output in outputs.items()},
        "answers": answers(outputs),
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["FIXEDMIX_CACHE"] = folder
        print(json.dumps(surface()))
