"""The repository, on both databases."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import pytest
import time_machine
from sqlalchemy import event, exc, func, select, text

from fixedmix.errors import InputError
from fixedmix.records import Document, HasAdvice, MissingFile, NoSuchClient, NotAllowed, Quota, RecordsError
from fixedmix.records.clients import create
from fixedmix.records.models import Base
from tests.records.support import FILES, OTHER_SCENARIOS, SCENARIOS, advice, content, sha256


def age_of(clients, id):
    return clients.content(id).inputs.data["age"]


def titles(clients, *words, **options):
    return [each.title for each in clients.search(*words, **options).clients]


def filled_tables(records):
    with records.database.read() as session:
        tables = Base.metadata.tables.items()
        return {name for name, table in tables if session.scalar(select(func.count()).select_from(table))}


def test_a_client_comes_back_whole_years_later_and_a_draft_does_not(records, ann):
    saved = content(result={"mean": 1.5, "bound": float("inf")})
    client, draft = ann.add(saved), ann.add(content("Example"), draft=True)
    with time_machine.travel(datetime.now(UTC) + timedelta(days=6 * 365)):
        ann.add(content("Example"), draft=True)
        later = records.clients(ann.access.actor)
        assert later.open(client.id).content == saved
        assert later.file(sha256(SCENARIOS)) == SCENARIOS
        assert (titles(later), later.latest().id, later.has(draft.id)) == (["Okafor"], client.id, False)


def test_an_edit_lists_a_draft_and_leaving_drops_one_that_is_untouched(ann):
    edited, untouched = (ann.open(ann.add(content(), draft=True).id) for _ in range(2))
    assert ann.save(untouched.summary.id, untouched.editor, content()).summary.draft
    assert ann.save(edited.summary.id, edited.editor, content(age=62)).summary.version == 2
    for each in (edited, untouched):
        ann.close(each.summary.id, each.editor)
    assert (ann.has(edited.summary.id), ann.has(untouched.summary.id)) == (True, False)


def test_nobody_else_reaches_a_client_by_any_method(records, ann, ben):
    id = ann.add(content(result=1)).id
    editor, given, note = ann.open(id).editor, ann.advice.record(id, advice()), ann.notes.add(id, "Called.")
    before = ann.content(id), ann.summary(id), ann.activity(id)
    for other in (ben, records.clients("a browser")):
        own = other.add(content("Own")).id
        for method, *arguments in [
            *(
                (each,)
                for each in (other.open, other.summary, other.content, other.conflicts, other.activity)
            ),
            *((each,) for each in (other.copy, other.prefer, other.delete, other.notes.list)),
            *((each,) for each in (other.advice.list, other.sharing.shared_with)),
            *((each, "result") for each in (other.part, other.rename, other.log_export, other.notes.add)),
            *(
                (each, "Ben")
                for each in (other.sharing.share, other.sharing.unshare, other.sharing.hand_over)
            ),
            (other.set_next_review, date(2030, 1, 1)),
            (other.notes.delete, note.id),
            (other.advice.record, advice()),
            (other.advice.document, given.id),
            (other.advice.report, given.id),
        ]:
            with pytest.raises(NoSuchClient):
                method(id, *arguments)
        with pytest.raises(NoSuchClient):
            other.add(content(), id=id)
        with pytest.raises(InputError):
            other.advice.report(own, given.id)
        # Their own client names the scenarios' hash, which they could have learnt without having the file.
        with pytest.raises(MissingFile):
            other.file(sha256(SCENARIOS))
        other.notes.delete(own, note.id)
        other.close(id, editor)
        assert not other.save_part(id, "result", Document(2), editor=editor)
        assert titles(other) == ["Own"]
        assert other.save(id, editor, content("Forged")).summary.id != id
    assert (ann.content(id), ann.summary(id), ann.activity(id)) == before
    assert ann.notes.list(id) == [note]


def test_a_colleague_works_on_a_shared_client_until_it_is_taken_back(ann, ben):
    id = ann.add(content()).id
    ann.sharing.share(id, "BEN")
    ann.open(id)
    opened = ben.open(id)
    assert (opened.also_open, opened.summary.owner, opened.summary.own) == (("Ann",), "Ann", False)
    assert ben.file(sha256(SCENARIOS)) == SCENARIOS
    ben.save(id, opened.editor, content(age=62))
    assert (age_of(ann, id), ann.summary(id).changed_by, ann.sharing.shared_with(id)) == (62, "Ben", ["Ben"])
    for forbidden in (lambda: ben.delete(id), lambda: ben.sharing.hand_over(id, "Ben")):
        with pytest.raises(NotAllowed):
            forbidden()
    ann.sharing.unshare(id, "Ben")
    assert (ben.has(id), ann.summary(id).shared) == (False, False)


@pytest.mark.parametrize("keep_access", [False, True])
def test_a_client_is_handed_over_with_its_advice(ann, ben, keep_access):
    id = ann.add(content()).id
    given = ann.advice.record(id, advice())
    ann.sharing.hand_over(id, "Ben", keep_access)
    assert (ben.summary(id).own, ben.advice.list(id), ann.has(id)) == (True, [given], keep_access)


def test_a_user_adopts_a_guests_clients_and_never_a_users(records, ann, ben, guest):
    id = guest.add(content()).id
    guest.notes.add(id, "Called.")
    records.preferences("a browser").set("tickers", {"VTI": "stocks"})
    assert guest.sharing.colleagues() == []
    assert ann.sharing.adopt("a browser") == 1
    assert (titles(ann), titles(guest), ann.notes.list(id)[0].own) == (["Okafor"], [], True)
    assert records.preferences(ann.access.actor).get("tickers") == {"VTI": "stocks"}
    with pytest.raises(InputError):
        ben.sharing.adopt(ann.access.actor)


def test_two_people_editing_are_both_told_and_neither_loses_work(ann, ben):
    id = ann.add(content(pinned=["60/40"])).id
    ann.sharing.share(id, "Ben")
    hers, his = ann.open(id).editor, ben.open(id).editor
    ann.save(id, hers, content(age=62, scenarios=OTHER_SCENARIOS))
    assert ben.save(id, his, content()).conflict is None, "He has changed nothing yet."
    assert not ben.save_part(id, "result", Document("of the old inputs"), editor=his)
    clash = ben.save(id, his, content(age=70))
    copy = clash.summary.id
    assert (clash.conflict.original, clash.conflict.who) == (id, "Ann")
    assert ben.save(id, his, content(age=71)).summary.id == copy
    assert ben.save_part(id, "result", Document("his"), editor=his)
    assert ann.save(id, hers, content(age=63, scenarios=OTHER_SCENARIOS)).copies == 1
    assert [each.id for each in ann.conflicts(id)] == [copy]
    assert (age_of(ann, id), age_of(ann, copy), ann.part(copy, "pinned")) == (63, 71, ["60/40"])

    ben.prefer(copy)
    assert (age_of(ann, id), age_of(ann, copy)) == (71, 63)
    assert (ann.part(id, "result"), ann.part(copy, "result")) == ("his", None)
    assert ann.content(copy).inputs.files == {sha256(OTHER_SCENARIOS)}
    ann.sharing.unshare(id, "Ben")
    assert titles(ben) == []


def test_of_many_who_save_at_once_one_changes_the_client_and_the_rest_get_copies(ann):
    id = ann.add(content()).id
    editors = [ann.open(id).editor for _ in range(6)]
    with ThreadPoolExecutor(6) as pool:
        saves = list(pool.map(lambda age: ann.save(id, editors[age], content(age=age)), range(6)))
    assert [age_of(ann, each.summary.id) for each in saves] == list(range(6))
    assert sum(each.conflict is None for each in saves) == 1


def test_an_edit_to_a_deleted_client_is_kept_as_a_new_one(ann):
    opened = ann.open(ann.add(content()).id)
    ann.delete(opened.summary.id)
    saved = ann.save(opened.summary.id, opened.editor, content(age=62))
    assert (saved.conflict.original, age_of(ann, saved.summary.id)) == (None, 62)


def test_a_slow_solve_does_not_replace_a_later_one(ann):
    id = ann.add(content()).id
    assert [ann.save_part(id, "result", Document(order), order=order) for order in (2, 1)] == [True, False]
    assert (ann.part(id, "result"), ann.summary(id).version) == (2, 1)


def test_advice_stays_as_it_was_given_when_the_client_changes(ann):
    id = ann.add(content()).id
    first = ann.advice.record(id, advice(author="Somebody else", next_review=date(2027, 3, 2)))
    ann.save(id, ann.open(id).editor, content(age=62, scenarios=OTHER_SCENARIOS))
    second = ann.advice.record(id, replace(advice(date(2026, 9, 1), b"later"), document=Document({})))
    assert ann.advice.list(id) == [second, replace(first, superseded=True)]
    assert (first.author, first.number, second.number) == ("Ann", 1, 2)
    assert ann.advice.report(id, first.id) == advice().report
    assert ann.advice.document(id, first.id) == advice().document
    assert ann.file(sha256(SCENARIOS)) == SCENARIOS
    summary = ann.summary(id)
    assert (summary.last_advice, summary.next_review) == (date(2026, 9, 1), date(2027, 3, 2))


def test_advice_is_not_recorded_without_its_scenarios(ben):
    id = ben.add(content()).id
    with pytest.raises(MissingFile):
        ben.advice.record(id, advice())
    assert (ben.advice.list(id), ben.summary(id).advice_count) == ([], 0)


def test_the_database_itself_refuses_to_alter_advice_or_the_log(records, ann):
    ann.advice.record(ann.add(content()).id, advice())
    for change in (
        "UPDATE advice SET reasons = ''",
        "DELETE FROM advice",
        "UPDATE audit SET actor = ''",
        "DELETE FROM audit",
    ):
        with pytest.raises(exc.IntegrityError, match="append-only"), records.database.write() as session:
            session.execute(text(change))


def test_deleting_warns_of_advice_and_then_leaves_only_the_log(records, ann, ben):
    id = ann.add(content(result="Okafor")).id
    ann.advice.record(id, advice())
    ann.notes.add(id, "Okafor called.")
    ann.sharing.share(id, "Ben")
    ben.open(id)
    with pytest.raises(HasAdvice):
        ann.delete(id)
    deleted = ann.delete(id, with_advice=True)
    assert (deleted.files, deleted.actors) == ({sha256(SCENARIOS)}, {ann.access.actor, ben.access.actor})
    assert filled_tables(records) == {"users", "audit"}
    assert "Okafor" not in repr(records.audit.entries())
    if records.database.is_sqlite:
        files = Path(records.database.location).parent.iterdir()
        assert [file.name for file in files if b"Okafor" in file.read_bytes()] == []


def test_a_file_stays_for_as_long_as_any_client_names_it(records, ann, guest):
    first, second = ann.add(content()).id, guest.add(content()).id
    ann.delete(first)
    assert guest.file(sha256(SCENARIOS)) == SCENARIOS
    guest.save(second, guest.open(second).editor, content(scenarios=b"never uploaded"))
    assert "files" not in filled_tables(records)


def test_a_quota_refuses_a_new_file_and_changes_nothing(records):
    guest = records.clients("a browser", FILES.__getitem__, quota=Quota(len(SCENARIOS), 1e9))
    guest.add(content("First"))
    guest.add(content("Second"))
    with pytest.raises(RecordsError, match="at most"):
        guest.add(content("Third", scenarios=OTHER_SCENARIOS))
    assert titles(guest, order="name") == ["First", "Second"]


def test_the_log_says_who_did_what_and_when(records, ann, ben):
    with time_machine.travel(datetime(2026, 3, 2, 9, tzinfo=UTC), tick=False) as clock:
        id = ann.add(content()).id
        ann.sharing.share(id, "Ben")
        editor = ben.open(id).editor
        for age in (62, 63, 64):
            clock.shift(40)
            ben.save(id, editor, content(age=age))
        ben.log_export(id, "workbook")
        ann.delete(id)
    assert [
        (each.who, each.action, f"{each.time:%H:%M}") for each in reversed(records.audit.entries(id))
    ] == [
        ("Ann", "created", "09:00"),
        ("Ann", "shared", "09:00"),
        ("Ben", "opened", "09:00"),
        ("Ben", "changed", "09:00"),
        ("Ben", "changed", "09:02"),
        ("Ben", "exported", "09:02"),
        ("Ann", "deleted", "09:02"),
    ]


def test_the_list_is_searched_by_words_without_case_or_accents_and_sorted(ann):
    ids = {name: ann.add(content(name)).id for name in ("Zoë Müller", "anna müller", "100% Trust", "a\x00b")}
    ann.rename(ids["100% Trust"], "Family trust")
    ann.set_next_review(ids["anna müller"], date(2027, 1, 1))
    ann.advice.record(ids["Zoë Müller"], advice())
    assert titles(ann, "MULLER", order="name") == ["anna müller", "Zoë Müller"]
    assert (titles(ann, "mul zoe"), titles(ann, "%"), titles(ann, "_")) == (
        ["Zoë Müller"],
        ["Family trust"],
        [],
    )
    assert [titles(ann, order=order)[0] for order in ("review", "advice")] == ["anna müller", "Zoë Müller"]
    assert [ann.copy(ids["100% Trust"]).title for _ in range(2)] == [
        "Family trust (copy)",
        "Family trust (copy 2)",
    ]


def test_a_page_of_the_list_takes_three_queries_and_reads_no_inputs(records, ann):
    with ann.access.write() as transaction:
        for number in range(60):
            transaction.keep(create(transaction, content(f"Client {number:02}"), ""))
    queries = []
    event.listen(records.database.engine, "before_cursor_execute", lambda *call: queries.append(call[2]))
    found = ann.search("client", order="name", limit=25, offset=50)
    assert (found.total, [each.title for each in found.clients]) == (
        60,
        [f"Client {n}" for n in range(50, 60)],
    )
    assert sum(query.startswith("SELECT") for query in queries) == 3
    assert not any("inputs" in query for query in queries)
