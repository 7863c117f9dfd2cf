"""On the real page, knowing every id and hash of someone's client gets nobody else any of it."""

import base64
import json
from dataclasses import replace
from datetime import date
from itertools import product
from typing import get_args

import pytest

import fixedmix
from components.clients.client_file import FileAction
from components.clients.session import RESOLUTION
from components.config import Settings
from components.ids import Id
from fixedmix.advice import recommend
from fixedmix.case import Case
from fixedmix.problem import Problem
from fixedmix.records import open_records
from fixedmix.records.advice_record import AdviceRecord
from fixedmix.records.documents import SavedInputs, SavedSource, from_case
from fixedmix.reports import AdviceDetails
from tests.records.support import PASSWORD, advice
from tests.server.servers import Deployment
from tests.server.support import visit
from tests.support import small_market

REPORT = b"<p>The confidential report</p>"
SECRETS = ["Okafor", "Secret gilts", "A private note", base64.b64encode(REPORT).decode()]


@pytest.fixture(scope="module")
def deployment(tmp_path_factory):
    with Deployment(tmp_path_factory.mktemp("firm"), "app") as deployment:
        deployment.waitress()
        yield deployment


@pytest.fixture(scope="module")
def records(deployment):
    records = open_records(Settings(cache=deployment.folder / "cache").records_url)
    for name in ("Ann", "Ben"):
        records.users.add(name, PASSWORD)
    return records


class AnnsClient:
    def __init__(self, records):
        scenarios = fixedmix.Scenarios(small_market().returns, ["Cash", "Secret gilts", "Stocks"])
        plan = fixedmix.Plan(client={"name": "Okafor"}, objective={"points": 3})
        case = Case(scenarios, plan, fixedmix.solve(scenarios, plan))
        content, files = from_case(case, "okafor.fixedmix")
        self.clients = records.clients(records.users.named("Ann").id, files.__getitem__)
        self.id, (self.token,) = self.clients.add(content).id, files
        self.editor = self.clients.open(self.id).editor
        self.note = self.clients.notes.add(self.id, "A private note").id
        record = AdviceRecord.of(
            case,
            recommend(Problem(scenarios, plan), case.frontiers),
            SavedInputs.read(content.inputs.data).scenarios,
            SavedSource(),
            AdviceDetails(date(2026, 3, 2)),
        )
        given = replace(advice(report=REPORT), document=record.document())
        self.advice = self.clients.advice.record(self.id, given).id

    def state(self):
        clients = self.clients
        return (
            clients.content(self.id),
            clients.summary(self.id),
            clients.notes.list(self.id),
            clients.activity(self.id),
        )


def send_everywhere(tab, stores, trigger, data):
    """The answers of every callback that reads this store, but for the jobs."""
    name = f"{trigger}.data"
    values = {name: data} | {other: each for other, each in stores.items() if other != name}
    answers = []
    for callback in tab.callbacks:
        inputs = [f"{each['id']}.{each['property']}" for each in callback["inputs"]]
        if name in inputs and not (callback["clientside_function"] or callback.get("background")):
            answers.append(tab.call(callback, values))
    assert answers, f"No callback reads {trigger}."
    return answers


def all_that_is_told(tab, target):
    """The tab's own page, with the target's ids and hash put in place of its own, down every way in."""
    own = tab.opening_request()
    text = json.dumps(tab.stores).replace(own["scenarios"], target.token).replace(own["client"], target.id)
    stores = json.loads(text) | {"client-colleague.value": "Ben", "client-note.value": "Forged"}
    stores[f"{Id.CLIENT}.data"] |= {"editor": target.editor}
    stores |= {"client-file-of.data": target.id, f"{Id.TABS}.value": "scenarios"}
    told = [
        send_everywhere(tab, stores, "visit", {"client": target.id, "taken": []}),
        send_everywhere(tab, stores, Id.CLIENT_FILE, {"do": "show", "client": target.id}),
        send_everywhere(tab, stores, Id.SCENARIOS, stores[f"{Id.SCENARIOS}.data"]),
        send_everywhere(tab, stores, Id.CLIENT, stores[f"{Id.CLIENT}.data"]),
        tab.follow("solve", target.id).end(),
        tab.get(f"?client={target.id}").text,
        tab.get("_dash-layout").text,
    ]
    for client in (own["client"], target.id):
        request = own | {"client": client, "scenarios": target.token, "plan": {"objective": {"points": 3}}}
        told.append(tab.start("solve", request).end(seconds=300))
    for client, what in product((own["client"], target.id), ("report", "case")):
        wanted = {"what": what, "client": client, "advice": target.advice}
        told.append(send_everywhere(tab, stores, Id.RECORDED_FILE, wanted))
    return told, stores


def found_in(told):
    return [secret for secret in SECRETS if secret in json.dumps(told)]


@pytest.mark.parametrize("name", ["Ben", None], ids=["another user", "a guest"])
def test_nobody_else_reads_or_changes_a_client(deployment, records, name):
    target, server = AnnsClient(records), deployment.services[0]
    before = target.state()
    tab = visit(server, name and PASSWORD, name)
    told, stores = all_that_is_told(tab, target)
    for do in get_args(FileAction.model_fields["do"].annotation):
        action = {"do": do, "client": target.id, "item": target.note}
        told.append(send_everywhere(tab, stores, Id.CLIENT_FILE, action))
    for do in ("prefer", "discard"):
        told.append(send_everywhere(tab, stores, RESOLUTION, {"do": do, "client": target.id}))
    told.append(send_everywhere(tab, stores, Id.PINNED, {"strategies": {"Forged": {"Cash": 1}}}))
    assert found_in(told) == []
    assert target.state() == before


def test_the_same_requests_give_the_owner_everything_and_the_log_nothing(deployment, records):
    target = AnnsClient(records)
    told, _ = all_that_is_told(visit(deployment.services[0], PASSWORD, "Ann"), target)
    assert found_in(told) == SECRETS
    assert found_in(deployment.logs()) == []
