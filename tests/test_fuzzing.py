"""A quick, seeded run of what benchmarks/fuzz.py does at length."""

import pytest

from tests.fuzzing import PARSERS, outcomes


@pytest.mark.parametrize("kind", PARSERS)
@pytest.mark.slow
def test_a_mutated_file_is_read_or_refused(kind):
    found = outcomes(kind, range(100))
    faults = {seed: end for seed, end in found.items() if end not in ("read", "refused", "stopped")}
    assert not faults, f"To see one: python -m benchmarks.fuzz {kind} --show SEED"
    assert {"read", "refused"} <= set(found.values())
