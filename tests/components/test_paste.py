import pytest

from components.plan_form.paste import paste_block
from fixedmix import InputError

COLUMNS = {"min": "Min", "max": "Max", "buy_cost": "Buy"}
ROWS = [{"asset": name, "min": "", "max": "", "buy_cost": ""} for name in ("Cash", "Bonds", "Stocks")]


def pasted(text, row=0, column="min"):
    rows = paste_block(ROWS, COLUMNS, {"text": text, "row": row, "column": column})
    return [[row[key] for key in COLUMNS] for row in rows]


def test_a_block_lands_at_the_cell():
    assert pasted("50%\t0,25\r\n60\t\r\n", 1, "max") == [["", "", ""], ["", "50%", "0,25"], ["", "60", ""]]


def test_names_and_headings_place_the_cells():
    text = "Asset\tBuy %\tmin\nstocks \t1\t10\nCash\t0\t2\n"
    assert pasted(text, 2, "max") == [["2", "", "0"], ["", "", ""], ["10", "", "1"]]


def test_names_alone_place_the_rows():
    assert pasted("Bonds\t5\t40", column="asset")[1] == ["5", "40", ""]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1\n2\n3\n4", "4 rows"),
        ("1\t2\t3\t4", "4 columns"),
        ("Cash\t1\nStoks\t2", "Did you mean 'Stocks'"),
        ("Min\tMaxx\n1\t2", "Did you mean 'Max'"),
    ],
)
def test_a_block_that_does_not_fit_is_refused_whole(text, words):
    with pytest.raises(InputError, match=words):
        pasted(text)
