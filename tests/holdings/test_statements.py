"""Each sum of money counts once, and whatever is in doubt is said."""

import csv
import io
import json

import pytest

from fixedmix.errors import InputError
from fixedmix.files import ReadOptions, Upload
from fixedmix.holdings import Holdings, joined, read_holdings
from fixedmix.holdings.account_names import kind_of
from tests.holdings.statements import PRICED, STATEMENTS, TRANSACTIONS
from tests.holdings.test_exports import delimited, padded, read, workbook

SPELLINGS = {
    "saved by Excel": lambda rows: delimited(padded(rows), ";"),
    "in capitals": lambda rows: delimited([cell.upper() for cell in row] for row in rows),
    "in small letters": lambda rows: delimited([cell.lower() for cell in row] for row in rows),
    "under a title": lambda rows: delimited([["Prepared for the annual review"], [], *rows]),
    "with empty rows": lambda rows: delimited(each for row in rows for each in (row, [])),
    "with no empty rows": lambda rows: delimited(filter(any, rows)),
}


def rows_of(text):
    return list(csv.reader(io.StringIO(text)))


def by_kind(holdings):
    sums = {}
    for account in holdings.accounts:
        for each in account.positions:
            value, basis = sums.get(account.kind, (0, 0))
            sums[account.kind] = round(value + each.value, 2), round(basis + (each.basis or 0), 2)
    return sums


@pytest.mark.parametrize("statement", STATEMENTS.values(), ids=list(STATEMENTS))
def test_a_statement_comes_to_its_right_value_however_it_is_spelt(statement):
    holdings = read(statement.text)
    assert by_kind(holdings) == statement.holds
    assert [statement.warning in each for each in holdings.warnings if statement.warning] == [True] * bool(
        statement.warning
    )
    assert len(holdings.warnings) == bool(statement.warning), holdings.warnings
    for spelling, write in SPELLINGS.items():
        again = read_holdings([Upload("export.csv", write(rows_of(statement.text)))])
        assert (by_kind(again), len(again.warnings)) == (statement.holds, len(holdings.warnings)), spelling


@pytest.mark.parametrize("text", TRANSACTIONS, ids=range(len(TRANSACTIONS)))
def test_a_list_of_transactions_is_refused(text):
    with pytest.raises(InputError, match="transactions"):
        read(text)


def test_a_window_counts_once_when_its_export_comes_later():
    plan = read("Account,Investment,Balance\nAcme 401(k),Alder 500,5000.00\nAcme 401(k),PCRA,30000.00\n")
    window = read(f"Trust XXXX-7701\n{PRICED}")
    for both in joined(plan, window), joined(window, plan):
        assert by_kind(both) == {"deferred": (35_000, 28_000)}
        assert [(each.name, each.value) for account in both.accounts for each in account.left_out] == [
            ("PCRA", 30_000)
        ]


def test_round_subtotals_under_unknown_names_are_each_warned_of():
    holdings = read("Name,Value\nAlder,1000\nBirch,2000\nGrowth,3000\nCedar,500\nElm,1000\nIncome,1500\n")
    assert [each.split(":")[0][-15:] for each in holdings.warnings] == ["row 4, column B", "row 7, column B"]


def test_a_kind_that_a_name_denies_is_not_its_kind():
    kinds = {
        "Non-Roth 401(k)": "deferred",
        "Non-IRA Account": None,
        "Non-IRA Joint": "taxable",
        "Individual K": "deferred",
    }
    assert {name: kind_of(name) for name in kinds} == kinds


def test_a_number_in_a_row_that_is_left_out_is_cut():
    [left_out] = read(f"{PRICED},Pending transfer from Z88765432,,,100.00,\n").accounts[0].left_out
    assert left_out.name == "Pending transfer from 5432"


def test_of_values_in_two_currencies_the_one_read_is_named_and_the_basis_follows_it():
    text = "Name,Value (CAD),Value (USD),Cost (USD),Cost (CAD)\nAlder,40500,30000,20000,27000\n"
    assert by_kind(read(text)) == {None: (40_500, 27_000)}
    assert "'Value (CAD)'" in read(text).notes[0]
    assert by_kind(read(text, value_column="Value (USD)")) == {None: (30_000, 20_000)}


def test_a_doubtful_total_can_be_counted_after_all():
    holdings = read(f"{PRICED},Lakeside,,,30000.00,\n")
    holdings = Holdings.from_dict(json.loads(json.dumps(holdings.to_dict())))
    corrected = holdings.corrected(*holdings.corrections)
    assert (by_kind(holdings), by_kind(corrected)) == ({None: (30_000, 28_000)}, {None: (60_000, 28_000)})
    assert not (corrected.warnings or corrected.corrections or corrected.accounts[0].left_out)
    with pytest.raises(InputError, match="Did you mean 'Lakeside'"):
        holdings.counting("Lakesid")


@pytest.mark.parametrize(
    ("text", "cell"),
    [
        ("Fund,Balance,Vested balance\nAlder,600.00,600.00\nBirch,400.00,200.00\n", "row 3, column C"),
        ("Fund,Vested Amount,Total Value\nAlder,600.00,600.00\nBirch,200.00,400.00\n", "row 3, column B"),
        ("Fund,Balance,% Vested\nAlder,600.00,100%\nBirch,400.00,50%\n", "row 3, column C"),
        ("Fund,Balance,Non-vested balance\nAlder,600.00,0.00\nBirch,400.00,200.00\n", "row 3, column C"),
        (
            "Fund,Balance\nAlder,600.00\nBirch,400.00\nTotal,1000.00\nVested balance,800.00\n",
            "row 5, column B",
        ),
        ("Vested balance:,800.00\nFund,Units,Balance\nAlder,6,600.00\nBirch,4,400.00\n", "row 1, column B"),
    ],
)
def test_money_that_is_not_vested_is_warned_of_and_can_be_left_out(text, cell):
    holdings = read(text)
    [warning], [correction] = holdings.warnings, holdings.corrections
    assert cell in warning and "800.00" in warning
    vested = holdings.corrected(correction)
    assert (holdings.accounts[0].value, vested.accounts[0].value, vested.warnings) == (1000, 800, [])
    assert sum(each.value for each in vested.accounts[0].left_out) == 200


def test_a_balance_that_is_all_vested_needs_no_warning():
    for text in (
        "Fund,Balance,Vested balance\nAlder,600.00,600.00\n",
        "Fund,Units,Vested balance\nAlder,6,600.00\n",
    ):
        assert (by_kind(read(text)), read(text).warnings) == ({None: (600, 0)}, [])


def test_whatever_is_left_out_is_listed_with_its_value():
    rows = rows_of(f"{PRICED}ZZZ,Zinnia Corp,50,0,0.00,900.00\n,Pending activity,,,-75.00,\n")
    book = workbook(Now=rows, Before=[["Fund", "Value"], ["Alder", "7123"]])
    holdings = read_holdings([Upload("a.xlsx", book)], ReadOptions(sheet="Now"))
    assert {each.name: each.value for each in holdings.accounts[0].left_out} == {
        "ZZZ": 0,
        "Pending activity": -75,
    }
    assert any("'Before'" in note and "7,123.00" in note for note in holdings.notes)


def test_the_sheets_of_a_workbook_count_each_sum_once():
    positions, cash = rows_of(f"Joint\n{PRICED}"), [["Type", "Value"], ["Bank sweep", "4000"]]
    summary = [["Description", "Value"], ["Stocks", "10000"], ["Bonds", "20000"]]
    lots = [
        ["Symbol", "Acquired", "Quantity", "Value"],
        ["AAAX", "2020-01-15", "100", "10000"],
        ["BBBX", "2021-01-15", "400", "20000"],
    ]
    holdings = read_holdings([Upload("a.xlsx", workbook(Summary=summary, Positions=positions, Cash=cash))])
    assert (by_kind(holdings), holdings.warnings) == ({"taxable": (34_000, 28_000)}, [])
    holdings = read_holdings([Upload("a.xlsx", workbook(Lots=lots, Positions=positions, Cash=cash))])
    assert sum(account.value for account in holdings.accounts) == 34_000


def test_an_import_that_leaves_out_every_row_is_refused():
    with pytest.raises(InputError, match=r"No positions.*Pending activity, 75\.00"):
        read("Description,Value\nPending activity,75.00\n")
