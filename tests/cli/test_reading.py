"""Questions, offers, descriptions and inflation, as the commands give them."""

import json

import pytest

from fixedmix.cli import main
from tests.files.test_inflation import PAST, RATES
from tests.files.test_published import FOLDER


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as end:
            main(list(map(str, arguments)))
        return (end.value.code, *capsys.readouterr())

    return run


def test_a_question_and_an_offer_name_their_flags(run):
    code, _, err = run("read", "--assumptions", FOLDER / "horizons.xlsx")
    assert code == 2 and '--value-column "30 year"' in err
    assert "--dividends D" in run("read", "--history", FOLDER / "price_dropped.csv")[2]


def test_sheets_may_be_given_twice(run):
    sheets = "--sheet", "Gilts TR", "--sheet", "Shares TR"
    assert run("read", "--history", FOLDER / "two_sheet_flags.xlsx", *sheets)[1].startswith(
        "year,Gilts TR,Shares TR"
    )


def test_a_refused_table_is_described_to_be_edited_and_given_back(run, tmp_path):
    code, out, err = run("read", "--describe", FOLDER / "country_panel.csv")
    assert code == 0 and "cannot be read yet" in err
    layout = json.loads(out)
    layout["tables"][0]["columns"]["B"]["keep"] = "Borvia"
    (tmp_path / "layout.json").write_text(json.dumps(layout))
    out = run("read", "--description", "layout.json", FOLDER / "country_panel.csv")[1]
    assert out.startswith("year,eq_tr,bond_tr\n2001,-0.0567,0.0931\n")


def test_inflation_and_the_windows_years_are_printed_only_when_asked_for(run, tmp_path):
    (tmp_path / "past.csv").write_text(PAST.assign(CPI=RATES[0]).to_csv())
    windows = "generate", "history", "past.csv", "--method", "windows", "--years", 5
    _, out, err = run(*windows)
    assert out.startswith("scenario,period,Stocks,Bonds\n1,1,") and "Add --with-inflation" in err
    out = run(*windows, "--with-inflation")[1]
    assert out.startswith("scenario,period,Stocks,Bonds,inflation\n2001,1,")
    (tmp_path / "windows.csv").write_text(out)
    assert run("read", "windows.csv", "--with-inflation")[1] == out
