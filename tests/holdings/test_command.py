import pytest

from fixedmix.cli import main
from tests.holdings.exports import FOLDER


def read(*paths):
    with pytest.raises(SystemExit, match="0"):
        main(["read", "--holdings", *map(str, paths)])


def test_the_command_prints_a_row_for_each_position_and_reads_its_own_output(capsys, tmp_path):
    read(FOLDER / "gain-only.csv", FOLDER / "no-basis.csv")
    printed = capsys.readouterr()
    assert printed.out.splitlines() == [
        "account,kind,symbol,description,value,basis",
        "Trust 0004,taxable,AAAX,ALPHA US STOCK INDEX,42000.0,29500.0",
        "Trust 0004,taxable,BBBX,BRAVO TOTAL BOND,7250.0,7660.0",
        "0003,,AAAX,ALPHA US STOCK INDEX,10500.0,",
        "0003,,,TREASURY BILL DUE 2026-06-01,4955.0,",
    ]
    assert "Left out of Trust 0004: AAAX#C2026" in printed.err

    (tmp_path / "clean.csv").write_text(printed.out)
    read(tmp_path / "clean.csv")
    assert capsys.readouterr().out == printed.out


def test_the_command_offers_its_corrections_as_flags(capsys, tmp_path):
    (path := tmp_path / "plan.csv").write_text(
        "Fund,Units,Balance,Vested balance\nAlder,6,600.00,600.00\nBirch,4,400.00,200.00\n"
        "Lakeside,,1000.00,\n"
    )
    read(path)
    said = capsys.readouterr().err
    assert "--vested" in said and "--count Lakeside" in said
    read(path, "--vested", "--count", "Lakeside")
    printed = capsys.readouterr()
    assert [row.split(",")[4] for row in printed.out.splitlines()[1:]] == ["600.0", "200.0", "1000.0"]
    assert "Warning" not in printed.err


def test_an_import_with_no_position_fails(capsys, tmp_path):
    (path := tmp_path / "a.csv").write_text("Description,Value\nPending activity,75.00\n")
    with pytest.raises(SystemExit) as stopped:
        main(["read", "--holdings", str(path)])
    assert stopped.value.code and not capsys.readouterr().out
