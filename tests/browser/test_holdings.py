import subprocess
import sys

from selenium.webdriver.support.ui import Select

from fixedmix.holdings import KINDS
from tests.browser.planner import pattern
from tests.browser.test_everyone import faults
from tests.holdings.exports import FOLDER


def stored(cache, words):
    """From another process, as closing the database's file in this one would drop the server's locks."""
    script = (
        "import pathlib, sys\n"
        "files = filter(pathlib.Path.is_file, pathlib.Path(sys.argv[1]).rglob('*'))\n"
        "print(any(sys.argv[2].encode() in file.read_bytes() for file in files))"
    )
    return subprocess.check_output([sys.executable, "-c", script, cache, words], text=True).strip() == "True"


def imported(planner):
    return planner.driver.execute_script(
        "return dash_component_api.getLayout('imported-holdings').props.data"
    )


def test_exports_fill_the_accounts_and_no_number_is_kept(planner, cache):
    export = (FOLDER / "no-basis.csv").read_text().replace("00000003", "86427531")
    planner.upload(FOLDER / "blocks.csv", planner.write("86427531.csv", export))
    planner.wait_for("#holdings-positions select")
    planner.click("#holdings-fill")
    assert "7531" in planner.text("#holdings-fault")

    planner.choose(pattern(**{"holdings-kind": 0}), "Taxable")
    assert faults(planner, ".holdings") == []
    planner.edit("holdings-bases", 1, "basis", "4.9k")
    planner.click(pattern(**{"holdings-bases": "value"}))
    Select(planner.find('#holdings-positions [row-index="1"] select')).select_by_value("split")
    planner.wait_for(pattern(split=1))
    planner.fill(pattern(split=1), "25")
    planner.fill(pattern(split=6), "75")
    planner.click("#split-done")
    planner.until(lambda: not planner.duo.find_elements("#split-done"))
    planner.click("#holdings-fill")
    assert imported(planner) == {
        "taxable": {
            "US large caps": {"value": 220_500, "basis": 106_000},
            "Treasury bonds": {"value": 14_500, "basis": 15_300},
            "Govt/corp bonds": {"value": 43_500, "basis": 45_900},
            "Cash": {"value": 9205.1, "basis": 9150.1},
        },
        "tax_free": {"US large caps": {"value": 21_000}},
    }
    planner.reach("#holding-table")
    assert planner.text(planner.cell("holding-table", 2, "tax_free")) == "21,000"
    assert (stored(cache, "86427531"), stored(cache, "US large caps")) == (False, True)

    planner.upload(FOLDER / "gain-only.csv")
    planner.wait_for('#holdings-positions [row-index="1"] select')
    assert "Joint" not in planner.text("#holdings-accounts")
    chosen = planner.text(planner.cell("holdings-positions", 1, "choice"))
    assert chosen.startswith("25% Treasury bonds, 75% Govt/corp bonds") and chosen.endswith("remembered")


def test_a_partners_plan_is_filled_with_what_is_vested(planner):
    plan = "Acme 401(k)\nFund,Balance,Vested balance\nUS stock index,600.0,600\nTreasury bonds,400.0,200\n"
    planner.upload(planner.write("plan.csv", plan))
    planner.wait_for("#holdings-positions select")
    planner.choose(pattern(**{"holdings-kind": 0}), KINDS["partner_deferred"])
    planner.click(pattern(**{"holdings-correction": 0}))
    planner.until(lambda: "800" in planner.text("#holdings-accounts td"))
    planner.click("#holdings-fill")
    planner.until(lambda: imported(planner))
    assert imported(planner) == {
        "partner_deferred": {"US large caps": {"value": 600}, "Treasury bonds": {"value": 200}}
    }


def test_a_statement_that_is_taken_for_returns_and_refused_is_not_kept(planner, cache):
    text = "Rekening,Fonds,Stand,Opmerking\n97531864,Zinnia,12.50,a\n97531864,Birch,14.50,b\n"
    planner.upload(planner.write("overzicht_97531864.csv", text))
    planner.wait_for("#grid select")
    shown = planner.text("#source-card") + planner.text("#in-use")
    assert "overzicht_1864.csv" in shown and "97531864" not in shown
    assert not stored(cache, "97531864") and not stored(cache, "Zinnia")
