from dataclasses import replace

import pytest
from components.clients.records import Clients, Page, new_client, offshoot_of

from components.clients import released
from components.config import Settings
from components.ids import Id
from components.plan_form.form import Form
from components.state import ScenarioRef
from components.storage import Expired, Workspace
from components.storage.cache import open_store
from fixedmix import Plan


@pytest.fixture
def clients(tmp_path):
    settings = Settings(cache=tmp_path)
    return Clients(Workspace("someone", open_store(settings), settings))


def page_of(clients, name=""):
    loaded = {
        "token": clients.workspace.keep(b"scenarios"),
        "name": "market.csv",
        "size": "",
        "example": None,
    }
    return Page(Form.from_plan(Plan(client={"name": name}), ["Cash"]), ScenarioRef(**loaded))


def test_only_the_tab_that_opened_a_client_last_holds_it(clients):
    first = clients.add(page_of(clients))
    second = clients.claim(first.id)
    assert (clients.held_by(first), clients.held_by(second).title) == (None, "Unnamed client")
    assert offshoot_of(first) == offshoot_of(first) != offshoot_of(offshoot_of(first))


def test_a_draft_joins_the_list_when_it_is_changed_and_not_when_an_entry_is_only_opened(clients):
    page = page_of(clients)
    client = clients.add(page, draft=True)
    looked_at = replace(page.form, opened={"goals": 0})
    assert clients.keep_inputs(client.id, clients.held_by(client), looked_at, page.scenario_ref).draft
    page.form.settings["client/name"] = "Ann"
    clients.keep_inputs(client.id, clients.held_by(client), page.form, page.scenario_ref)
    assert (clients.held_by(client).draft, clients.held_by(client).title) == (False, "Ann")
    assert clients.page(client.id).form == page.form


def test_scenarios_go_with_the_last_client_that_uses_them(clients):
    page = page_of(clients, "Ann")
    ann = clients.add(page)
    copies = [clients.add(page, label=clients.copy_label("Ann")) for _ in range(2)]
    assert [clients.held_by(copy).title for copy in copies] == ["Ann (copy)", "Ann (copy 2)"]
    for client in (ann, *copies):
        assert clients.workspace.fetch(page.scenario_ref.token)
        clients.delete(client.id)
    with pytest.raises(Expired):
        clients.workspace.fetch(page.scenario_ref.token)
    assert (clients.entries(), clients.workspace.notes()) == ({}, ["clients"])


@pytest.mark.parametrize(
    ("name", "draft", "from_plan", "stays"),
    [
        ("Ann", True, False, False),
        ("", False, False, True),
        ("", False, True, False),
        ("Ann", False, True, True),
    ],
)
def test_a_tab_leaves_behind_only_what_was_worked_on(clients, name, draft, from_plan, stays):
    left = clients.add(page_of(clients, name), draft=draft)
    clients.leave(left, new_client(from_plan=from_plan))
    assert (left.id in clients.entries()) == stays


def released_page(loaded, amount):
    terms = dict.fromkeys(
        ["min", "max", "buy_cost", "sell_cost", "fee", "income_yield", "income_tax_rate"], ""
    )
    form = {
        "settings": {"tax/rate": "28", "inflation": "3", "years": "10", "money": "future"},
        "assets": [{"asset": "Cash", "use": True} | terms | {"fee": "0,1"}],
        "holdings": [{"asset": "Cash", "value": "1m", "basis": ""}],
        "limits": [],
        "cash_flows": [
            {"direction": "out", "amount": amount, "first_year": "3"},
            {"direction": "in", "amount": "5"},
        ],
        "goals": [{"kind": "wealth", "amount": "9", "todays_money": "no", "year": "4"}],
    }
    return {"inputs": {"form": form, "loaded": loaded}, "source": None, "result": None, "selected": None}


def test_what_the_released_server_remembered_becomes_the_first_entry(clients):
    loaded = page_of(clients).scenario_ref.model_dump()
    for name, note in released_page(loaded, "45k").items():
        clients.workspace.remember(name, note)
    clients.workspace.remember(
        "set-aside", released_page(loaded, "half typed") | {"pinned": {"Mix": {"Cash": 1}}}
    )
    for _ in range(2):
        released.adopt(clients)
    first, replaced = map(clients.page, clients.entries())
    assert first.form.to_plan() == Plan(
        tax={"rate": 0.28},
        inflation=0.03,
        years=10,
        assets={"Cash": {"fee": 0.001}},
        holdings={"Cash": {"value": 1e6}},
        cash_flows=[{"amount": -45000, "first_year": 3}, {"amount": 5}],
        goals=[{"amount": 9, "year": 4}],
    )
    assert (replaced.form.cash_flows[0]["amount"], replaced.stores[Id.PINNED]) == (
        "half typed",
        {"strategies": {"Mix": {"Cash": 1}}},
    )
    assert clients.workspace.fetch(loaded["token"])
