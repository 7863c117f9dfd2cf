import csv
import io
import json
import re
import zipfile

import pytest
import xlsxwriter

from fixedmix.errors import AmbiguousError, InputError
from fixedmix.files import ReadOptions, Upload, template
from fixedmix.files.account_numbers import masked
from fixedmix.holdings import Holdings, exports_among, joined, read_holdings
from fixedmix.holdings.account_names import kind_of
from tests.holdings.exports import EXPORTS, FOLDER, UNNAMED, saved

FIGURE = re.compile(r"[-+($]*\d{1,3}(,\d{3})+(\.\d+)?\)?|[-+($]*\d+\.\d+\)?")


def read(*texts, **options):
    uploads = [Upload(f"export {number}.csv", text.encode()) for number, text in enumerate(texts)]
    return read_holdings(uploads, ReadOptions(**options))


def held(holdings):
    return {
        (account.name, account.kind): {each.name: (each.value, each.basis) for each in account.positions}
        for account in holdings.accounts
    }


def delimited(rows, separator=",", encoding="utf-8", **style):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, **style).writerows(rows)
    return text.getvalue().encode(encoding)


def european(rows):
    swap = str.maketrans(".,", ",.")
    return [[cell.translate(swap) if FIGURE.fullmatch(cell) else cell for cell in row] for row in rows]


def workbook(**sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                cells = [float(cell) if re.fullmatch(r"-?\d+(\.\d+)?", cell) else cell for cell in row]
                sheet.write_row(number + 1, 1, cells)
    return content.getvalue()


def padded(rows):
    width = max(map(len, rows))
    return [row + [""] * (width - len(row)) for row in rows]


SPELLINGS = {
    "plain": delimited,
    "quoted, with a byte-order mark": lambda rows: delimited(
        rows, encoding="utf-8-sig", quoting=csv.QUOTE_ALL
    ),
    "saved by Excel": lambda rows: delimited(padded(rows), encoding="cp1252"),
    "Unicode text": lambda rows: delimited(rows, "\t", "utf-16"),
    "semicolons": lambda rows: delimited(rows, ";"),
    "decimal commas": lambda rows: delimited(european(rows), ";"),
    "decimal commas in quotes": lambda rows: delimited(european(rows)),
    "bars": lambda rows: delimited(rows, "|"),
    "no empty rows": lambda rows: delimited(filter(any, rows)),
    "workbook": lambda rows: workbook(Sheet1=rows),
}


@pytest.mark.parametrize("export", EXPORTS.values(), ids=list(EXPORTS))
def test_an_export_reads_the_same_however_it_was_saved(export):
    rows = list(csv.reader(io.StringIO(export.text)))
    for spelling, write in SPELLINGS.items():
        uploads = [Upload("export.csv", write(rows))]
        try:
            holdings = read_holdings(uploads)
        except AmbiguousError:
            assert spelling.startswith("decimal commas") and "." not in export.text
            holdings = read_holdings(uploads, ReadOptions(decimal="comma"))
        assert held(holdings) == export.holds, spelling
        left_out = tuple(each.name for account in holdings.accounts for each in account.left_out)
        assert european([left_out]) == european([export.left_out]), spelling
        assert len(holdings.warnings) == bool(export.warning), (spelling, holdings.warnings)
    assert all(export.warning in warning for warning in read(export.text).warnings)


def test_cash_is_known_by_its_name_and_not_by_the_type_cash():
    positions = read(saved("account-column")).accounts[0].positions
    assert [(each.symbol, each.cash) for each in positions] == [("MMMXX", True), ("CCCX", False)]


def test_a_currency_sign_marks_a_foreign_value():
    [account] = read("Name,Value\nAlpha,$10.50\nBravo,$20.00\nEuropa,€900.00\n").accounts
    assert (account.value, account.left_out[0].why) == (30.5, "in EUR, not $")
    book = workbook(Sheet1=[["Name", "Value"], ["Alpha", "10.5"], ["Bravo", "20"], ["Europa", "€900.00"]])
    assert "in EUR" in read_holdings([Upload("a.xlsx", book)]).warnings[0]


def test_what_is_left_out_or_unknown_is_said():
    said = "\n".join(read(saved("gain-only"), saved("no-basis"), saved("blocks")).summary())
    assert "AAAX#C2026, -150.00 (an option or other derivative)" in said
    assert "No cost basis in 0003 for: AAAX, TREASURY BILL" in said
    assert "transactions in export 1.csv are not holdings" in said
    assert "272,250.10 in row 8" in said
    assert said.count("No cost basis") == 1


def test_a_long_export_keeps_one_account_whose_number_starts_with_zeros():
    rows = "".join(f'00000003,Fund {number},"1,000.50"\n' for number in range(400))
    [account] = read("Account number,Name,Value\n" + rows).accounts
    assert (account.name, account.value) == ("0003", 400_200)


@pytest.mark.parametrize("name", ["blocks", "lots", "no-basis"])
def test_an_account_exported_twice_counts_once(name):
    twice = read(saved(name), saved(name))
    assert held(twice) == held(read(saved(name)))
    assert "Only the" in twice.warnings[0]


def test_two_accounts_with_the_same_positions_both_count():
    assert (
        len(read(*(f"Account,Name,Value\n{number},Alpha,7000\n" for number in (11112222, 33332222))).accounts)
        == 2
    )


def test_a_later_drop_is_checked_against_the_earlier_ones():
    def account(name, value):
        return read(f"Account,Name,Value\n{name},Alpha,{value}\n")

    assert len(joined(account("IRA 11112222", 5), account("Roth 33332222", 5)).accounts) == 2
    assert len(joined(account("IRA 11112222", 5), account("IRA 11112222", 9)).accounts) == 1
    assert "Both are counted" in joined(account("IRA", 5), account("IRA", 9)).warnings[0]
    with pytest.raises(InputError, match=r"in EUR, and the others in \$"):
        joined(account("IRA", "$5"), account("Roth", "€9"))


def test_a_number_is_cut_where_an_account_is_listed_as_a_position():
    [account] = read("Name,Value\nChecking 123456789,10.50\nBond 912828XX1 due 2030-06-01,20\n").accounts
    assert [each.name for each in account.positions] == ["Checking 6789", "Bond 912828XX1 due 2030-06-01"]


def test_sheets_and_files_lend_their_names_to_accounts():
    rows = [["Fund", "Value"], ["Alpha", "7000"]]
    book = workbook(**{"Her Roth": rows, "IRA 12345678": rows, "Notes": [["Prepared in March"]]})
    holdings = read_holdings([Upload("client.xlsx", book), Upload("joint (1).csv", delimited(rows))])
    chosen = read_holdings([Upload("client.xlsx", book)], ReadOptions(sheet="Her Roth"))
    assert list(held(chosen)) == [("Her Roth", "tax_free")]
    assert list(held(holdings)) == [("Her Roth", "tax_free"), ("IRA 5678", "deferred"), ("joint", "taxable")]


def test_no_account_number_survives():
    text = (
        "Account number,Account name,Description,Value\n"
        "8765-4321,IRA 8765-4321,Sweep for 87654321,10.50\n8765-4321,IRA 8765-4321,Pending 8765 4321,-9.00\n"
    )
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as zipped:
        zipped.writestr("positions_87654321.csv", text)
    uploads = [Upload("U87654321.zip", archive.getvalue()), Upload("8765-4321 copy.csv", text.encode())]
    holdings = read_holdings(uploads)
    kept = json.dumps(holdings.to_dict())
    assert "8765" not in kept
    assert holdings.accounts[0].name == "IRA 4321"
    assert Holdings.from_dict(json.loads(kept)) == holdings


@pytest.mark.parametrize(
    ("text", "cut"),
    [
        ("Z12345678_positions.csv", "5678_positions.csv"),
        ("Holdings 42X-49U23.xlsx", "Holdings 9U23.xlsx"),
        ("401k-12345678.csv", "401k-5678.csv"),
        ("ira12345678.csv", "ira5678.csv"),
        ("acct 12ab34567.csv", "acct 4567.csv"),
        ("Positions_Mar-02-2026.csv", "Positions_Mar-02-2026.csv"),
        ("457-123456.csv", "3456.csv"),
        ("Plan 403(b) 2045.csv", "Plan 403(b) 2045.csv"),
    ],
)
def test_numbers_in_names_are_cut(text, cut):
    assert masked(text) == cut


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("taxable", "Individual - TOD|JTWROS|Revocable Living Trust|CMA-Edge|Non-registered|Brokerage"),
        ("taxable", "Transfer On Death|T.O.D.|Payable on Death|Designated Bene Plan|Smith Rev Trust U/A DTD"),
        ("deferred", "PCRA Trust|Acme 401k Trust|Contributory|SDBA Brokerage|Group Retirement Annuity"),
        (
            None,
            "Employee Savings Trust|Acme Plan Brokerage|QZRA Trust|Self-Directed Brokerage|IRA SMITH TRUST",
        ),
        ("deferred", "SEP-IRA|Individual 401(k)|403b|Rollover IRA Brokerage Account|SIPP|RRSP|BrokerageLink"),
        ("tax_free", "ROTH IRA|Roth 401(k)|TFSA|Individual Savings Account|tax_free|Ｒｏｔｈ"),
        (
            None,
            "Roth Family Trust|Ira Brokerage|Lisa|Sep-02|HSA Brokerage|529 Plan|Retirement|After-tax 401k",
        ),
    ],
)
def test_a_kind_is_guessed_only_where_the_name_says_it(kind, names):
    assert {name: kind_of(name) for name in names.split("|")} == dict.fromkeys(names.split("|"), kind)


def test_an_unclear_value_column_is_a_question():
    text = "Thing,Then,Now\nAlpha,900.50,1000.50\n"
    with pytest.raises(AmbiguousError) as asked:
        read(text)
    assert (asked.value.option, asked.value.choices) == ("value_column", ("Then", "Now"))
    assert held(read(text, value_column="Now")) == {UNNAMED: {"Alpha": (1000.5, None)}}


def test_a_point_that_may_group_thousands_is_a_question():
    with pytest.raises(AmbiguousError, match=r"45\.000"):
        read("Name;Value\nAlpha;45.000\n")
    assert read("Name;Value\nAlpha;45.000\n", decimal="comma").accounts[0].value == 45_000


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("Name,Value\nAlpha,10.50\nBravo,about 5\n", "row 3, column B: the value of Bravo, 'about 5'"),
        ("Symbol,Name,Value\nA,Alpha,10.50\nB,Bravo,#REF!\n", "row 3, column C"),
        ("Trade date,Action,Symbol,Amount\n1/2/2026,Buy,AAAX,-100\n", "lists transactions"),
        ("Symbol,Value\n", "No positions were found"),
        ("Just a note\n", "No positions were found"),
        (template(), "No positions were found"),
        ("Name,Value\n" + "".join(f"F{number},1\n" for number in range(2001)), "the limit is 2,000"),
    ],
    ids=range(7),
)
def test_what_cannot_be_read_is_refused_with_its_place(text, complaint):
    with pytest.raises(InputError, match=complaint):
        read(text)


def test_holdings_are_told_from_returns():
    def looks(text):
        return bool(exports_among([Upload("file.csv", text.encode())]))

    assert all(looks(path.read_text()) for path in FOLDER.glob("*.csv"))
    assert looks("Name,Value\nAlpha,10\n")
    returns = ["scenario,period,asset,value\n1,1,Cash,0.03\n", "date,ticker,value\n2020-12-31,AAAX,101.5\n"]
    assert not any(map(looks, [template(), *returns, "asset,mean,volatility\nStocks,7%,16%\n", ""]))


@pytest.mark.parametrize(
    ("rows", "doubt"),
    [
        (["Value", "AAA;100;50.25;30,12;5.025,00", "BBB;200;20.50;21,50;4.100,00"], "cost of one share"),
        (["Value", "AAA;100;50.00;30,125;5,000.00", "BBB;200;20.00;21,500;4,000.00"], "over twice"),
        (["Value;Gain", "AAA;1000;50.00;45,125;50,000.00;-20,000.00"], "do not add up"),
    ],
)
def test_a_basis_that_mixed_decimal_marks_garble_is_doubted(rows, doubt):
    assert doubt in read("Symbol;Quantity;Price;Cost basis;" + "\n".join(rows)).warnings[0]


def test_a_small_firms_plan_is_not_taxable_for_being_at_a_brokerage():
    assert [kind_of(name) for name in ("SEP Brokerage", "SIMPLE individual")] == [None, None]


def test_a_gain_headed_plus_or_minus_value_is_not_the_value():
    export = "Compte;Libellé;Quantité;Cours;Valorisation;+/- value\nCTO;Monde;100;80,00;8 000,00;3 000,00"
    assert held(read(export)) == {("CTO", None): {"Monde": (8000, 5000)}}


def test_a_value_that_is_never_quantity_times_price_is_doubted():
    assert "right column" in read("Symbol,Quantity,Price,Value\nAAA,100,80,3000").warnings[0]


def test_loans_and_buying_power_are_no_holdings_whatever_their_sign():
    rows = ["Senior loan fund,1000", "Margin loan,300", "Buying power,2400", "Available to withdraw,200"]
    holdings = read("Account,Description,Value\n" + "\n".join(f"Joint,{row}" for row in rows))
    assert holdings.accounts[0].value == 1000
    assert any("owes 300.00" in warning for warning in holdings.warnings)
