"""A program written against a release keeps working."""

import json

import numpy as np
import pytest

from tests.public_surface import surface
from tests.support import CASES

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def today():
    return surface()


@pytest.fixture(params=sorted((CASES / "releases").glob("*.json")), ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text())


@pytest.mark.parametrize("kind", ["names", "attributes", "flags", "json"])
def test_nothing_has_gone(kind, released, today):
    gone = {key: set(names) - set(today[kind].get(key, ())) for key, names in released[kind].items()}
    assert {key: names for key, names in gone.items() if names} == {}
    assert released[kind].keys() <= today[kind].keys()


def test_every_call_still_binds(released, today):
    for function, before in released["signatures"].items():
        now = today["signatures"][function]
        assert {name for name, *_ in before} <= {name for name, *_ in now}, function
        assert needed(now) <= needed(before), function
        assert positional(now)[: len(positional(before))] == positional(before), function


def test_the_answers_are_the_same(released, today):
    np.testing.assert_allclose(today["answers"], released["answers"], rtol=1e-9)


def needed(parameters):
    return {name for name, kind, required in parameters if required and not kind.startswith("VAR_")}


def positional(parameters):
    return [name for name, kind, _ in parameters if kind.startswith("POSITIONAL")]
