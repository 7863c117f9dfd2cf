import io
import json
import zipfile
from datetime import date

import numpy as np
import pytest

from fixedmix import case as case_file
from fixedmix.advice import evaluate
from fixedmix.case import CASE_VERSION, Case, open_case, pack_scenarios, save_case, unpack_scenarios
from fixedmix.errors import InputError
from fixedmix.frontier import solve
from fixedmix.objectives import completed
from fixedmix.plan import Plan, Strategy
from fixedmix.reports import AdviceDetails, client_report
from fixedmix.scenarios import Scenarios, redraw
from tests.support import CASES, small_market

SAVED = CASES / "saved"
CONTENT = (SAVED / "version-1.fixedmix").read_bytes()


def monthly():
    # The reversal makes an array that is not laid out in order.
    returns = small_market(count=4, years=24).returns[:, :, ::-1] / 12
    return Scenarios(
        returns,
        ["Café\n", "債券", "=A1"],
        probabilities=[0.1, 0.2, 0.3, 0.4],
        periods_per_year=12,
        source="x",
    )


def assert_same(one, other):
    for key, value in vars(one).items():
        assert np.array_equal(value, getattr(other, key)), key


def rewritten(name, change):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(CONTENT)) as old, zipfile.ZipFile(buffer, "w") as new:
        for member in old.namelist():
            new.writestr(member, change(old.read(member)) if member == name else old.read(member))
    return buffer.getvalue()


def edited(path, value):
    def change(content):
        part = contents = json.loads(content)
        for key in path[:-1]:
            part = part[key]
        part[path[-1]] = value
        return json.dumps(contents)

    return rewritten("case.json", change)


def test_packed_scenarios_come_back_exactly():
    unpacked = unpack_scenarios(pack_scenarios(monthly()))
    assert_same(monthly(), unpacked)
    assert unpacked.returns.flags.aligned
    assert unpacked.probabilities.flags.writeable


def test_a_whole_case_comes_back_exactly():
    solved = Plan(tax={"rate": 0.2}, objective={"betas": [0.2, 0.9]})
    frontiers = solve(monthly(), solved)
    case = Case(monthly(), Plan(years=1), frontiers, frontiers.tax[1].mix, {"All in": {"=A1": 1}})
    opened = open_case(save_case(case))
    assert_same(case.scenarios, opened.scenarios)
    assert (opened.plan, opened.frontiers) == (case.plan, frontiers)
    assert (opened.selected, opened.pinned) == (case.selected, case.pinned)
    assert opened.frontiers.tax[0].history == frontiers.tax[0].history != ()


def test_an_unsolved_case_can_be_saved():
    assert open_case(save_case(Case(small_market(), Plan()))).frontiers is None


def test_a_saved_file_of_every_version_is_kept():
    kept = {path.name for path in SAVED.glob("*.fixedmix")}
    assert kept >= {f"version-{version}.fixedmix" for version in range(1, CASE_VERSION + 1)}


def test_version_1_still_opens_whole():
    case = open_case(CONTENT)
    assert (case.scenarios.count, case.scenarios.assets) == (20, ("Bonds", "Stocks", "Property"))
    assert case.plan.cash_flows[0].amount == -5000
    assert case.frontiers.plan.tax.rate == 0.25
    assert [point.beta for point in case.frontiers.tax] == [0.1, 0.5, 0.9]
    assert case.frontiers.no_tax[1].proved_gap == 0.005
    assert case.frontiers.tax[1].history[-1].objective == pytest.approx(case.frontiers.tax[1].objective)
    assert case.selected == case.frontiers.tax[1].mix
    assert case.pinned == {"60/40": {"Stocks": 0.6, "Bonds": 0.4}}
    assert redraw(case.scenarios, seed=1).count == 20
    assert "60/40" in client_report(case, AdviceDetails(date(2026, 3, 1)))


def test_a_result_of_version_1_gains_the_later_figures_and_keeps_its_own():
    case = open_case(CONTENT)
    old, new = case.frontiers.tax[1], completed(case.frontiers, case.scenarios).tax[1]
    assert old.volatility is None
    assert (new.mean, new.beta, new.history) == (old.mean, old.beta, old.history)
    assert new.volatility == evaluate(case.scenarios, case.frontiers.plan, old.mix).tax.volatility > 0


def test_a_case_that_the_second_releases_page_saved_opens_whole():
    case = open_case((SAVED / "version-2-household.fixedmix").read_bytes())
    assert (case.plan.client.name, case.plan.firm.name, case.plan.opening_wealth) == (
        "Ann Lee",
        "Lee & Co",
        900_000,
    )
    assert (case.scenarios.returns.shape, case.reading["files"]) == ((60, 12, 3), ["market.csv"])
    assert case.selected == case.frontiers.tax[3].strategy == case.pinned["36% stocks"]
    assert case.frontiers.tax[3].mean == pytest.approx(333_893.60)


def test_version_2_still_opens_whole():
    case = open_case((SAVED / "version-2.fixedmix").read_bytes())
    assert (case.scenarios.inflation.shape, case.scenarios.labels[0]) == ((15, 10), "1990")
    assert (case.plan.client.name, case.plan.balance("deferred")) == ("Household", 200_000)
    point = case.frontiers.tax[0]
    assert case.selected == point.strategy
    assert (point.rules.band, point.end_mix) == (0.05, {"Bonds": 0.7, "Stocks": 0.3})
    assert case.pinned == {
        "60/40": Strategy(mix={"Stocks": 0.6, "Bonds": 0.4}, band=0.1),
        "Bare": {"Bonds": 1},
    }
    # The figures stay as they were saved, though this household's RMDs are now higher.
    means = [case.frontiers.restated(money).tax[0].mean for money in ("today", "future")]
    assert means == pytest.approx([44_061.62, 58_113.17])
    assert_same(case.scenarios, unpack_scenarios(pack_scenarios(case.scenarios)))


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (["pinned"], {str(number): {"Bonds": 1} for number in range(500)}, "more than 400"),
        (["result", "frontiers", "tax", 0, "history"], [[1, 1, "", 1.0]] * 500, "more than 400"),
        (["scenarios", "source"], "x" * 20_000, "a name of more than"),
        (["reading"], {"x": "x" * 11_000_000}, "10 MB of settings"),
    ],
    ids=range(4),
)
def test_a_case_that_would_freeze_the_page_is_refused(path, value, words):
    with pytest.raises(InputError, match=words):
        open_case(edited(path, value))


def test_a_newer_file_asks_for_an_upgrade():
    with pytest.raises(InputError, match=rf"version {CASE_VERSION + 1}.*Upgrade"):
        open_case(edited(["version"], CASE_VERSION + 1))


@pytest.mark.parametrize("content", [b"", b'{"years": 20}', edited(["format"], "other")], ids=range(3))
def test_other_files_are_told_apart(content):
    with pytest.raises(InputError, match="not a saved case"):
        open_case(content)


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (["version"], "one"),
        (["plan"], []),
        (["selected"], {"Bonds": "half"}),
        (["pinned"], None),
        (["scenarios", "assets"], [1, 2, 3]),
        (["scenarios", "recipe", "inputs"], {}),
        (["scenarios", "recipe", "notes"], [{}]),
        (["result", "years"], "ten"),
        (["result", "frontiers", "tax", 0, "mean"], None),
        (["result", "frontiers", "tax", 0, "variance"], -1),
        (["result", "frontiers", "tax", 0, "mix"], {"Gold": 1}),
    ],
)
def test_changed_contents_are_caught_on_opening(path, value):
    with pytest.raises(InputError, match="damaged"):
        open_case(edited(path, value))


def test_a_cut_or_corrupted_file_never_opens_as_something_else():
    original, random, refused = open_case(CONTENT), np.random.default_rng(0), 0
    for place in random.integers(len(CONTENT), size=200):
        for content in (
            CONTENT[:place],
            CONTENT[:place] + bytes([CONTENT[place] ^ 0x55]) + CONTENT[place + 1 :],
        ):
            try:
                opened = open_case(content)
            except InputError:
                refused += 1
            else:
                assert_same(opened.scenarios, original.scenarios)
                assert opened.frontiers == original.frontiers
    assert refused > 350


def test_a_pickled_array_is_not_loaded():
    buffer = io.BytesIO()
    np.save(buffer, np.array([{}], dtype=object), allow_pickle=True)
    with pytest.raises(InputError, match="damaged"):
        open_case(rewritten("returns.npy", lambda _: buffer.getvalue()))


def test_a_huge_array_is_refused_from_its_header():
    buffer = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        buffer, {"descr": "<f8", "fortran_order": False, "shape": (10**9, 30, 3)}
    )
    with pytest.raises(InputError, match="the limit is 50,000,000"):
        open_case(rewritten("returns.npy", lambda _: buffer.getvalue()))


def test_a_case_too_large_to_reopen_is_not_saved(monkeypatch):
    monkeypatch.setattr(case_file, "MAX_FILE_BYTES", 1000)
    with pytest.raises(InputError, match="cannot be opened again"):
        save_case(Case(small_market(), Plan()))
    with pytest.raises(InputError, match="the limit is"):
        open_case(CONTENT)
