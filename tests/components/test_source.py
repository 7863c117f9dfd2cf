"""Corrections to the reading of a workbook, and which files the server keeps."""

import pytest

from components.scenarios import source as sources
from components.scenarios import table_editor
from components.scenarios.source import Source, WaitingFiles
from fixedmix.files import Upload
from tests.holdings.test_exports import workbook


class Workspace:
    def __init__(self):
        self.files, self.preferences = {}, self

    def keep(self, content):
        self.files[token := str(len(self.files))] = content
        return token

    def fetch(self, token):
        return self.files[token]

    def get(self, name):
        return None

    def update(self, name, change):
        change(None)


@pytest.fixture
def workspace(monkeypatch):
    workspace = Workspace()
    monkeypatch.setattr(sources, "current_workspace", lambda: workspace)
    return workspace


def outlook(mean):
    return [
        ["Asset", "Mean", "Volatility", "Stocks", "Bonds"],
        ["Stocks", mean, "16", "1"],
        ["Bonds", "4", "5", "0.2", "1"],
    ]


def dropped(name, content):
    waiting, files = WaitingFiles().adding([Upload(name, content)])
    return Source(files=files, generator={"count": "8", "years": "2"}), waiting


def test_a_renamed_asset_stays_and_undoing_keeps_the_sheet(workspace):
    source, waiting = dropped("outlook.xlsx", workbook(Ours=outlook("7"), Theirs=outlook("9")))
    asked, _ = source.derived(Source(), waiting)
    assert asked.error.option == "sheet" and not workspace.files

    chosen, _ = asked.answered("sheet", "Theirs").derived(asked, waiting)
    assert len(workspace.files) == 1 and not waiting.needed_by(chosen).contents

    edits = [table_editor.GridEdit(column=4, key="name", value="Equities")]
    renamed, scenarios = table_editor.with_edits(
        chosen.corrected({"columns": ["Stocks", "Bonds"]}), edits
    ).derived(chosen, waiting)
    assert scenarios.assets == ("Equities", "Bonds")

    undone, scenarios = table_editor.after_action(renamed, "reset").derived(renamed, waiting)
    assert scenarios.assets == ("Stocks", "Bonds")
    assert (undone.value_of("sheet"), undone.summary.statistics[0].mean) == ("Theirs", pytest.approx(0.09))


def test_returns_with_an_account_number_are_used_and_not_kept(workspace):
    text = "Account 87654321\nYear,Stocks,Bonds\n" + "".join(
        f"{2000 + at},{at % 7 * 6 - 9}%,{at % 3 * 7 - 3}%\n" for at in range(12)
    )
    source, waiting = dropped("87654321.csv", text.encode())
    read, scenarios = source.derived(Source(), waiting)
    assert scenarios.assets == ("Stocks", "Bonds") and not workspace.files
    assert "8765" not in read.model_dump_json() + scenarios.source
    assert not read.to_save.files
    assert read.derived(read, waiting)[0].error is None
    assert "4321.csv was not kept" in read.derived(read, WaitingFiles())[0].error.text
