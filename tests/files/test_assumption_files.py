"""Tables of means, volatilities and correlations as firms publish them and planners paste them."""

import numpy as np
import pytest

from fixedmix.errors import AmbiguousError, InputError
from tests.files.writers import read_text, read_twice, text

MOMENTS = "asset,mean,volatility\nA,.07,.16\nB,.04,.05\nC,.02,.01\n"
MATRIX = ",A,B,C\nA,1,.2,.1\nB,.2,1,.3\nC,.1,.3,1\n"
FORMS = {
    "pasted": [
        "\tReturn\tRisk\tA\tB\tC\nA\t7.0%\t16%\t1.00\nB\t4%\t5%\t0.2\t1.00\nC\t2%\t1%\t0.1\t0.3\t1.00"
    ],
    "pasted without a header": ["A\t7\t16\t1\nB\t4\t5\t0,2\t1\nC\t2\t1\t0,1\t0,3\t1"],
    "numbered": [",Class,Std dev,Return,1,2,3\n1,A,16,7,1,.2,.1\n2,B,5,4,.2,1,.3\n3,C,1,2,.1,.3,1"],
    "a currency beside the names": [
        "Asset,Ccy,Return,Vol,1,2,3\nA,USD,7,16,1\nB,USD,4,5,.2,1\nC,USD,2,1,.1,.3,1"
    ],
    "a bare triangle": ["Asset,Return,Vol,1,2\nA,7,16\nB,4,5,.2\nC,2,1,.1,.3"],
    "grouped, with inflation and two means": [
        "Group,Asset,Compound return,Arithmetic return,Volatility,Inflation,A,B,C\n"
        "Prices,Inflation,2.4,2.4,1.7,1\nRisky,A,5.8,7,16,0,1\n"
        "Safe assets\n,B,3.9,4,5,0,.2,1\n,C,2,2,1,0,.1,.3,1"
    ],
    "assets across": [f",A,B,C\nExpected return,7%,4%,2%\nVolatility,16%,5%,1%\n\n{MATRIX}"],
    "covariances": ["asset,mean,A,B,C\nA,.07,.0256\nB,.04,.0016,.0025\nC,.02,.00016,.00015,.0001"],
    "variances": ["asset,mean,variance\nA,.07,.0256\nB,.04,.0025\nC,.02,.0001", MATRIX],
    "a matrix without names": [MOMENTS, "1,.2,.1\n.2,1,.3\n.1,.3,1"],
    "names on top only, in another order": [MOMENTS, "c,b,a\n1,.3,.1\n.3,1,.2\n.1,.2,1"],
    "a triangle of zeros": [MOMENTS, ",A,B,C\nA,1,0,0\nB,.2,1,0\nC,.1,.3,1"],
    "correlations times 100": [MOMENTS, ",A,B,C\nA,100\nB,20,100\nC,10,30,100"],
}


def read_all(contents):
    return read_twice([text(content, f"{number}.csv") for number, content in enumerate(contents, 1)])


@pytest.mark.parametrize("contents", FORMS.values(), ids=FORMS)
def test_the_same_assumptions_in_another_form(contents):
    content = read_all(contents).content
    assert (content.assets, content.means_are) == (("A", "B", "C"), "arithmetic")
    np.testing.assert_allclose(
        [content.means, content.volatilities], [[0.07, 0.04, 0.02], [0.16, 0.05, 0.01]]
    )
    np.testing.assert_allclose(content.correlations, [[1, 0.2, 0.1], [0.2, 1, 0.3], [0.1, 0.3, 1]])


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        ([MOMENTS], "no correlations. Add the matrix"),
        ([MATRIX], "correlations but no means"),
        ([MOMENTS, MATRIX.replace("C", "Cc")], "no correlations for 'C'.*Did you mean 'Cc'"),
        ([MOMENTS, ",A,B,C\nA,1\nB,.5,1\nC,,.3,1"], "2.csv, row 4, column B: the correlation of 'C' and 'A'"),
        ([MOMENTS, MATRIX.replace("B,.2", "B,.5")], "0.2 one way and 0.5 the other"),
        ([MOMENTS.replace(".05", "tbd"), MATRIX], "1.csv, row 3, column C, asset 'B': 'tbd'"),
        ([MOMENTS.replace(".04,", ","), MATRIX], "1.csv, row 3, column B, asset 'B'"),
        ([MOMENTS + "A,.01,.02\n", MATRIX], "row 5 repeats 'A'"),
    ],
)
def test_a_fault_is_named_with_its_place(contents, message):
    with pytest.raises(InputError, match=message):
        read_all(contents)


def test_the_kind_of_mean_is_read_from_the_heading_or_asked_for():
    table = "Asset,{},Volatility,A,B\nA,7,16,1\nB,4,5,.2,1"
    assert read_text(table.format("Geometric return")).content.means_are == "compound"
    assert read_text("All returns are compound.\n" + table.format("Return")).means == "compound"
    with pytest.raises(AmbiguousError, match="arithmetic"):
        read_text(table.format("Annualised return"))
    assert read_text(table.format("Annualised return"), means="compound").content.arithmetic_means[0] > 0.08


def test_of_several_horizons_the_user_chooses_one():
    table = ",10 years,,20 years,,,Correlations\nAsset,Arith.,Geom.,Arith.,Geom.,SD,A,B\n"
    table += "A,7,6,8,6.9,16,1\nB,4,3.9,5,4.9,5,.2,1"
    with pytest.raises(AmbiguousError) as question:
        read_text(table)
    reading = read_text(table, value_column=question.value.choices[3])
    assert (reading.value_column, reading.means) == ("20 years Geom.", "compound")
    np.testing.assert_allclose(reading.content.means, [0.069, 0.049])


def test_a_matrix_that_cannot_hold_is_kept_as_stated_with_a_warning():
    reading = read_all([MOMENTS, ",A,B,C\nA,1\nB,.9,1\nC,-.9,.9,1"])
    assert reading.content.correlations[0, 2] == -0.9
    assert "not positive semi-definite" in reading.warnings[0]


def test_an_asset_with_correlations_alone_is_not_dropped_silently():
    reading = read_all([MOMENTS.replace(".04,.05", ","), MATRIX])
    assert reading.used == ("A", "C")
    assert [each.split()[-1] for each in reading.warnings] == ["B."]
