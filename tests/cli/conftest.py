import json

import pytest

from fixedmix import files
from fixedmix.cli import main
from fixedmix.scenarios import Scenarios
from tests.support import small_market

NAMES = ["[bold]Café[/bold]", "Bonds, long", ":smile:"]


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs a command in a folder that holds a few small files, and checks its exit status."""
    monkeypatch.chdir(tmp_path)
    contents = {
        "s.csv": files.write_scenarios(Scenarios(small_market().returns, NAMES)),
        "p.json": json.dumps({"tax": {"rate": 0.2}, "objective": {"betas": [0.9, 0.2]}}),
        "draws.json": json.dumps({"cash_flows": [{"amount": -0.1}]}),
        "past.csv": "Year,Bonds,Stocks\n"
        + "".join(f"{2000 + n},{n % 5}%,{n * 7 % 30 - 9}%\n" for n in range(12)),
        "views.csv": "Asset,Mean,Volatility,Bonds,Stocks\nBonds,4%,6%,1,0.2\nStocks,8%,17%,0.2,1\n",
        "empty.csv": "",
    }
    for name, text in contents.items():
        (tmp_path / name).write_text(text, encoding="utf-8")

    def run(*arguments, status=0):
        with pytest.raises(SystemExit) as exit:
            main([str(each) for each in arguments])
        captured = capsys.readouterr()
        assert exit.value.code == status, captured.err
        return captured

    return run
