"""`generate` warns of a file that `solve` would refuse, and its advice holds."""

import re

import pytest

from fixedmix.cli import main, read

LIMIT = 300_000


def generate(capsys, *flags):
    with pytest.raises(SystemExit, match="0"):
        main(["generate", "economy", "--with-inflation", "--years", "10", *map(str, flags)])
    printed, told = capsys.readouterr()
    return len(printed), told


def test_the_form_that_the_warning_names_fits(capsys, monkeypatch):
    monkeypatch.setattr(read, "MAX_FILE_BYTES", LIMIT)
    size, told = generate(capsys, "--count", 250)
    assert size > LIMIT and "It fits with --places 6." in told
    size, told = generate(capsys, "--count", 250, "--places", 6)
    assert size <= LIMIT and "Warning" not in told

    most = re.search(r"up to (\d+) scenarios fit", generate(capsys, "--count", 600)[1])[1]
    assert 0.85 * LIMIT < generate(capsys, "--count", most, "--places", 6)[0] <= LIMIT
