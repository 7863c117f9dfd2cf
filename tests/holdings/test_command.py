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
