"""Files in the page: the grid in which a table is pointed at, and the questions that a file raises."""

import json
from statistics import mean

from selenium.webdriver import Keys
from selenium.webdriver.support.ui import Select

from fixedmix.case import open_case
from tests.browser.planner import pattern
from tests.files.test_published import FOLDER, HISTORIES, RIGHT

ODD = """Näkymät
Luokka;Paino;Tuotto;Heilunta
Osakkeet;60;7,0;16,0
Korot;40;4,0;5,0
Yhteensä;100;5,8;10,1

Suhteet
Osakkeet
Korot;0,2
"""


def point(planner, label, value):
    control = planner.reach(f'#grid [aria-label="{label}"]')
    if control.tag_name == "select":
        Select(control).select_by_visible_text(value)
    else:
        control.send_keys(Keys.CONTROL + "a" + Keys.NULL, value, Keys.ENTER)
    planner.wait_for('#grid[aria-busy="false"]')


def means(planner):
    """Each asset's yearly mean in the files, as the card gives it."""
    script = """return [...document.querySelectorAll("#source-report tbody tr")]
        .map(row => [row.cells[0].textContent, row.cells[1].textContent.replace("−", "-")])"""
    return dict(planner.driver.execute_script(script))


def test_a_table_that_nothing_recognises_reaches_a_frontier_by_pointing_and_is_offered_again(planner):
    planner.upload(planner.write("odd.csv", ODD))
    assert "no table that could be recognised" in planner.text("#source-error")
    point(planner, "Role of column C", "Mean")
    point(planner, "Role of column D", "Volatility")
    point(planner, "What row 4 is", "Last row")
    assert "no correlations" in planner.text("#grid-outcome")
    planner.click(pattern(**{"table-action": "another"}))
    point(planner, "What row 8 is", "First row")
    point(planner, "Role of column B", "Correlation")
    assert means(planner) == {"Osakkeet": "7.00%", "Korot": "4.00%"}
    layout = json.loads(planner.download("#grid-save").read_text(encoding="utf-8"))
    assert layout["tables"][0]["columns"]["C"] == {"role": "mean", "units": "percent", "heading": "Tuotto"}
    planner.click("#solve")
    planner.until(lambda: planner.mixes("tax")[0].keys() <= {"Osakkeet", "Korot"})

    case = open_case(planner.download("#save", "#save-case").read_bytes())
    assert case.reading["options"]["description"] == layout
    planner.upload(planner.write("next year.csv", ODD.replace("7,0", "6,5")))
    planner.click(pattern(offer="as before"))
    assert means(planner)["Osakkeet"] == "6.50%"


def test_the_grid_is_one_stop_for_the_keyboard_and_keeps_its_focus(planner):
    planner.upload(FOLDER / "market_minus_rf.csv")
    point(planner, "Name of column B", "<b>Stocks")
    assert list(means(planner)) == ["<b>Stocks", "RF"]
    planner.keys(Keys.ARROW_UP, Keys.ARROW_RIGHT)
    assert planner.driver.switch_to.active_element.get_attribute("aria-label") == "Role of column C"
    planner.keys(Keys.TAB)
    assert not planner.driver.execute_script("return document.activeElement.closest('#grid')")


def test_the_published_look_alikes_give_their_right_outcomes(planner):
    def upload(name):
        planner.upload(next(FOLDER.glob(f"{name}.*")))

    for name, (_, assets) in HISTORIES.items():
        upload(name)
        if name == "country_panel":
            planner.click(pattern(answer=0))
        if name == "two_sheet_flags":
            planner.choose(pattern(read="sheet"), "Shares TR")
            planner.choose(pattern(read="more_sheets"), "Gilts TR")
        shown = means(planner)
        assert list(shown) == list(assets)
        for asset in assets if name != "price_dropped" else ():
            if key := assets[asset] if isinstance(assets, dict) else asset:
                assert shown[asset] == f"{mean(RIGHT[name][key].values()):.2%}"
    answers = {"currencies": 0, "horizons": 2, "matrix_overlap": 0, "staircase": None, "zip_stamps": None}
    for name, answer in answers.items():
        upload(name)
        if answer is not None:
            planner.click(pattern(answer=answer))
        assert list(means(planner).values())[:3] == ["2.81%", "4.24%", "8.10%"]
    for name, place, words in [
        ("note_says_excess", "#source-warnings", "excess returns"),
        ("rate_with_zero", "#source-error", "is a rate, not an investment"),
        ("one_period", "#in-use", "300 scenarios × 1 year × 2 assets"),
    ]:
        upload(name)
        assert words in planner.text(place)
