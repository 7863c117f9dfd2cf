"""A client's statement may be offered as returns by mistake. Its account numbers are then shown nowhere."""

import pytest

from fixedmix.errors import InputError
from fixedmix.files import ReadOptions, Upload, inspect_files, read
from fixedmix.holdings import read_holdings
from tests.files.workbooks import zipped

STATEMENTS = [
    "Statement for account 8765-4321\nThing,Then,Now\nAlder,about 5,1000.50\n",
    "Acct #,Thing,Size\n87654321,Alder,12.50\n",
    "Rekening,Fonds,Stand\n87654321,Alder,12.50\n87654321,Birch,14.50\n",
    "Ref Z87654321\nAlder,some\n",
]


@pytest.mark.parametrize("text", STATEMENTS, ids=range(len(STATEMENTS)))
def test_a_refused_statement_shows_no_account_number(text):
    uploads = [Upload("export_87654321.csv", text.encode())]
    result = inspect_files(uploads, ReadOptions())
    shown = repr([str(result.error), result.preview, result.titles, result.names])
    assert result.reading is None and "8765" not in shown and result.names == ("export_4321.csv",)
    with pytest.raises(InputError, match=r"^export_4321\.csv"):
        read(uploads)


@pytest.mark.parametrize("reader", [read, read_holdings])
def test_nor_does_a_file_in_a_zip(reader):
    with pytest.raises(InputError, match=r"^export_4321\.csv is empty"):
        reader([Upload("all.zip", zipped({"export_87654321.csv": b" "}))])


def test_a_fault_in_a_statement_quotes_no_account_number():
    with pytest.raises(InputError, match="Sweep 4321"):
        read_holdings(
            [Upload("a.csv", b"Account,Name,Value\n87654321,Alder,5.50\n87654321,Sweep 87654321,soon\n")]
        )


def test_returns_that_are_named_by_account_are_read_without_the_numbers():
    text = "Year,Account 87654321,Bonds\n2001,25%,4%\n2002,-15%,3%\n2003,10%,-5%\n"
    result = inspect_files([Upload("87654321.csv", text.encode())], ReadOptions())
    assert (result.reading.used, result.names) == (("Account 4321", "Bonds"), ("4321.csv",))
    assert result.has_account_numbers


def test_a_markets_own_long_numbers_are_left_alone():
    text = "Date,US0378331005,600519\n20011231,25%,4%\n20021231,-15%,3%\n20031231,10%,-5%\n"
    result = inspect_files([Upload("prices_1234567.csv", text.encode())], ReadOptions())
    assert (result.reading.used, result.names) == (("US0378331005", "600519"), ("prices_1234567.csv",))
    assert not result.has_account_numbers
