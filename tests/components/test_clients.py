"""What is stored of a client, and what comes back."""

from dataclasses import replace
from datetime import date

import flask
import pytest

import fixedmix
from components.clients import released
from components.clients.advice import Draft, LastAdvice, advised
from components.clients.review import years_behind
from components.clients.storing import (
    RestoredClient,
    keep_proof,
    keep_result,
    last_result,
    restored_form,
    saved_inputs,
    saved_source,
)
from components.config import Settings
from components.plan_form.form import Form
from components.scenarios.source import Source, SourceError, WaitingFiles
from components.state import Result, ScenarioRef, ViewState
from components.storage import Workspace
from components.storage.cache import open_store
from components.storage.upgrade import OldClient
from fixedmix import Plan
from fixedmix.case import Case, open_case, pack_scenarios
from fixedmix.errors import InputError
from fixedmix.records.documents import SavedInputs, from_case
from fixedmix.reports import AdviceDetails
from fixedmix.scenarios import Assumptions, Economy, History, from_assumptions, from_economy, from_history
from tests.server.test_upgrade import SAVED, start, unpack
from tests.support import small_market

ASSETS = ("Cash", "Bonds", "Stocks")
SCENARIOS = fixedmix.Scenarios(small_market(count=40, years=10).returns, list(ASSETS))
PAST = History(range(1990, 2010), ["A", "B"], SCENARIOS.returns[:2, :, :2].reshape(-1, 2))
REF = ScenarioRef(token="token", name="market.csv", size="")
PLAN = Plan(
    client={"name": "Ann", "age": 70},
    tax={"rule": "cost_basis", "rate": 0.2},
    holdings={"Cash": {"value": 900}, "Stocks": {"value": 100, "basis": 60}},
    cash_flows=[{"amount": -60}],
    objective={"points": 3},
)


@pytest.fixture
def enter():
    """Makes a workspace the current one, as a request does."""
    with flask.Flask(__name__).test_request_context():
        yield lambda workspace: flask.g.setdefault("workspace", workspace)


@pytest.fixture
def workspace(tmp_path, enter):
    settings = Settings(cache=tmp_path)
    return enter(Workspace("someone", open_store(settings), settings))


@pytest.fixture(scope="module")
def frontiers():
    return fixedmix.solve(SCENARIOS, PLAN)


def imported(workspace, case):
    content, files = from_case(case, "Ann.fixedmix")
    for file in files.values():
        workspace.keep(file)
    id = workspace.clients.add(content).id
    return RestoredClient.of(id, workspace.clients.content(id))


def stored(form):
    return saved_inputs(form, REF).document().data


def restored(data):
    return restored_form(SavedInputs.read(data), ASSETS)


def test_half_typed_text_comes_back_and_an_open_entry_is_no_change():
    form = Form.from_plan(PLAN, ASSETS)
    form.cash_flows[0]["amount"], form.settings["tax/rate"] = "12..", "twenty"
    assert (stored(form)["plan"], restored(stored(form))) == (None, form)
    assert stored(replace(form, opened={"cash_flows": 0})) == stored(form)


def test_a_field_added_since_gets_its_default_and_one_dropped_since_is_ignored():
    form = Form.from_plan(PLAN, ASSETS)
    form.settings["tax/rate"] = "20,0"
    data = stored(form)
    del (
        data["form"]["settings"]["step"],
        data["form"]["assets"][0]["fee"],
        data["form"]["holdings"][0]["deferred"],
    )
    data["form"]["settings"]["gone"] = data["form"]["gone"] = data["gone"] = "1"
    assert restored(data) == form


def test_the_plan_stands_if_the_saved_text_has_come_to_mean_something_else():
    data = stored(Form.from_plan(PLAN, ASSETS))
    data["form"]["settings"]["tax/rate"] = "0.2"
    assert restored(data).to_plan().tax.rate == 0.2


def test_a_client_whose_plan_is_no_longer_accepted_opens_as_it_was_typed(workspace, frontiers):
    client = imported(workspace, Case(SCENARIOS, PLAN, frontiers))
    refused = PLAN.to_dict() | {"step": 7}
    inputs = saved_inputs(client.form, client.scenario_ref).model_copy(update={"plan": refused})
    result = last_result(workspace, client.result.client)
    result.frontiers["plan"] = refused
    again = RestoredClient.of("id", inputs.content(result))
    assert (again.form, again.result.frontiers) == (client.form, None)


def test_a_client_of_a_later_release_is_refused_rather_than_misread():
    with pytest.raises(InputError, match="later release"):
        restored(stored(Form.from_plan(PLAN, ASSETS)) | {"schema_version": 2})


def test_a_source_that_failed_is_saved_as_the_one_still_in_use():
    failed = Source(error=SourceError(text="No", in_reading=True), earlier=Source(economy=True))
    assert saved_source(failed) == saved_source(Source(economy=True))


@pytest.mark.parametrize(
    "build",
    [
        lambda: from_economy(Economy(inflation=0.035), count=20, years=4, seed=3),
        lambda: from_economy(count=16, years=4, draws="sobol"),
        lambda: from_assumptions(
            Assumptions(["A", "B"], [0.03, 0.07], [0.05, 0.15], [[1, 0.2], [0.2, 1]]),
            30,
            5,
            9,
            tail_degrees=5,
        ),
        lambda: from_history(PAST, 25, 6, 7, block=2),
    ],
    ids=["economy", "sobol", "assumptions", "history"],
)
def test_a_reopened_case_has_the_generator_that_builds_its_scenarios_again(workspace, build):
    scenarios = build()
    source = imported(workspace, Case(scenarios, Plan())).source
    _, again = source.derived(source, WaitingFiles())
    assert again.returns == pytest.approx(scenarios.returns, abs=1e-12)


def test_a_case_opens_on_its_result_selection_and_pins(workspace, frontiers):
    pins = {"Cash": {"Cash": 1.0}}
    client = imported(workspace, Case(SCENARIOS, PLAN, frontiers, frontiers.tax[1].strategy, pins))
    assert (client.selection.index, client.pins.strategies, client.is_outdated) == (1, pins, False)
    assert client.result.frontiers == frontiers.to_dict(history=True)


def test_a_result_that_the_simulation_no_longer_gives_is_out_of_date(workspace, frontiers):
    richer = replace(frontiers, tax=tuple(replace(each, mean=each.mean * 1.001) for each in frontiers.tax))
    client = imported(workspace, Case(SCENARIOS, PLAN, richer))
    assert (client.is_outdated, client.result.fingerprint) == (True, "")


def test_an_earlier_solve_that_ends_later_does_not_replace_the_result(workspace, frontiers):
    result = imported(workspace, Case(SCENARIOS, PLAN, frontiers)).result
    for id, requested_at in (("later", 20), ("earlier", 10)):
        keep_result(workspace, result.but(id=id, requested_at=requested_at))
    assert last_result(workspace, result.client).id == "later"


def test_a_proof_adds_only_its_bounds(workspace, frontiers):
    result = imported(workspace, Case(SCENARIOS, PLAN, frontiers)).result
    claimed = replace(
        frontiers, no_tax=tuple(replace(each, upper_bound=9, mean=0) for each in frontiers.no_tax)
    )
    keep_proof(workspace, result.but(frontiers=claimed.to_dict()))
    point = last_result(workspace, result.client).frontiers["frontiers"]["no_tax"][0]
    assert (point["upper_bound"], point["mean"]) == (9, frontiers.no_tax[0].mean)


def on_screen(client, **changes):
    return ViewState(
        result=client.result.but(**changes),
        selected=client.selection.but(result=changes.get("id", client.result.id)),
    )


@pytest.mark.slow
def test_what_is_recorded_is_the_servers_own_result(workspace, frontiers):
    clients, advised_mix = workspace.clients, frontiers.tax[2].strategy
    client = imported(workspace, Case(SCENARIOS, PLAN, frontiers, advised_mix, {"All cash": {"Cash": 1.0}}))
    id = client.result.client
    claimed = replace(frontiers, tax=tuple(replace(each, mean=1e9) for each in frontiers.tax))
    draft = Draft.of(clients, id, on_screen(client, frontiers=claimed.to_dict()), None)
    entry = draft.record(clients, AdviceDetails(date(2020, 3, 4), "Lee", "It <b>suits</b>."), None)

    record = LastAdvice.of(clients, id).record
    case = record.case(SCENARIOS)
    assert (case.frontiers.tax, case.selected, list(case.pinned)) == (
        frontiers.tax,
        advised_mix,
        ["All cash"],
    )
    trades = fixedmix.advice.trades(draft.view.problem, advised_mix).table["trade"]
    assert {each.asset: each.amount for each in record.trades} == trades[trades != 0].to_dict()
    report = clients.advice.report(id, entry.id).decode()
    assert ("2020" in report, "It &lt;b&gt;suits" in report) == (True, True)
    assert clients.file(record.scenarios.sha256) == pack_scenarios(SCENARIOS)

    what_if = fixedmix.solve(SCENARIOS, Plan(**PLAN.to_dict() | {"cash_flows": [{"amount": -70}]}))
    for before_the_trades in (client.result, client.result.but(frontiers=what_if.to_dict())):
        assert advised(workspace, before_the_trades).review is None
    poorer = fixedmix.solve(SCENARIOS, Plan(**PLAN.to_dict() | {"holdings": {"Cash": {"value": 700}}}))
    later = advised(workspace, Result.of(poorer, SCENARIOS, client.result.scenarios, client=id))
    assert (later.review.changes[0].after, later.advice) == ("700", later.review.advice)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"client": {"age": 71}}, "earlier inputs"),
        ({"client": {"age": 70, "start_year": 2031}}, "earlier inputs"),
    ],
)
def test_a_result_is_not_recorded_under_edited_inputs(workspace, frontiers, change, words):
    client = imported(workspace, Case(SCENARIOS, Plan(**PLAN.to_dict() | change), frontiers))
    with pytest.raises(InputError, match=words):
        Draft.of(workspace.clients, client.result.client, on_screen(client), None)


def test_a_result_that_the_server_does_not_have_is_not_recorded(workspace, frontiers):
    client = imported(workspace, Case(SCENARIOS, PLAN, frontiers))
    with pytest.raises(InputError, match="solved again"):
        Draft.of(workspace.clients, client.result.client, on_screen(client, id="another"), None)


def test_advice_is_not_recorded_from_a_tab_that_has_missed_a_colleagues_change(workspace, frontiers):
    client = imported(workspace, Case(SCENARIOS, PLAN, frontiers))
    id, older = client.result.client, Form.from_plan(Plan(**PLAN.to_dict() | {"client": {"age": 80}}), ASSETS)
    colleague = workspace.clients.open(id).editor
    workspace.clients.save(id, colleague, saved_inputs(older, client.scenario_ref).content())
    with pytest.raises(InputError, match="changed elsewhere"):
        Draft.of(workspace.clients, id, on_screen(client), client.result.fingerprint)


@pytest.mark.parametrize(
    ("then", "now", "today", "behind"),
    [
        ({"age": 70}, {"age": 70}, date(2030, 5, 1), 0),
        ({"age": 70}, {"age": 70}, date(2030, 12, 1), 1),
        ({"age": 70}, {"age": 71}, date(2031, 1, 1), 0),
        ({"start_year": 2030}, {"start_year": 2031}, date(2033, 1, 1), 2),
    ],
)
def test_a_plan_is_rolled_forward_only_by_the_years_that_it_lags(then, now, today, behind):
    assert years_behind(Plan(client=then), date(2030, 1, 1), Plan(client=now), today) == behind


def test_the_first_releases_form_keeps_its_meaning():
    terms = dict.fromkeys(["min", "max", "buy_cost", "sell_cost", "fee", "income_yield"], "")
    form = {
        "settings": {"tax/rate": "28", "inflation": "3", "years": "10", "money": "future"},
        "assets": [{"asset": "Cash", "use": True} | terms | {"fee": "0,1"}],
        "holdings": [{"asset": "Cash", "value": "1m", "basis": ""}],
        "limits": [],
        "cash_flows": [
            {"direction": "out", "amount": "45k", "first_year": "3"},
            {"direction": "in", "amount": "5"},
        ],
        "goals": [{"kind": "wealth", "amount": "9", "todays_money": "no", "year": "4"}],
    }
    old = OldClient("id", 1, {"form": form, "loaded": {"token": "t", "name": "n"}}, {}, bytes, {})
    assert restored(released.convert(old).inputs.data).to_plan() == Plan(
        tax={"rate": 0.28},
        inflation=0.03,
        years=10,
        assets={"Cash": {"fee": 0.001}},
        holdings={"Cash": {"value": 1e6}},
        cash_flows=[{"amount": -45000, "first_year": 3}, {"amount": 5}],
        goals=[{"amount": 9, "year": 4}],
    )


@pytest.mark.slow
@pytest.mark.parametrize("saved", SAVED, ids=lambda path: path.stem)
def test_each_releases_clients_open_whole(tmp_path, enter, saved):
    owner, settings = unpack(saved, tmp_path), Settings(cache=tmp_path)
    clients = enter(Workspace(owner, start(settings, released.convert).queue.store, settings)).clients
    opened = [RestoredClient.of(each.id, clients.content(each.id)) for each in clients.search().clients]

    for path in tmp_path.glob("*.fixedmix"):
        case = open_case(path.read_bytes())
        client = next(each for each in opened if each.form.settings["client/name"] == case.plan.client.name)
        assert case.plan.to_dict().items() <= client.form.to_plan().to_dict().items()
        points = client.result.frontiers["frontiers"]["tax"]
        assert [each["mean"] for each in points] == [each.mean for each in case.frontiers.tax]
        assert client.selection.point["mix"] == getattr(case.selected, "mix", case.selected)
        assert client.pins.strategies == case.pinned

    source = opened[0].source
    assert (source.kind, source.files[0].name) == ("history", "past returns.csv")
    _, again = source.derived(source, WaitingFiles())
    assert again.returns == pytest.approx(
        open_case((tmp_path / "as-saved.fixedmix").read_bytes()).scenarios.returns
    )
