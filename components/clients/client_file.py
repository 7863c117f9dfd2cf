"""A client's file: the advice on record, notes, who may open it, and what has been done with it."""

import time
from typing import Any, Literal

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, ctx, dcc, html, no_update, set_props

from fixedmix.errors import InputError
from fixedmix.records import ClientSummary, HasAdvice, NoSuchClient, Note

from .. import server
from ..ids import Id
from ..notices import errors_in, tell
from ..plan_form.controls import sends
from ..state import ClientRef, Versioned, validated
from ..state.memo import forget_answers
from ..widgets import hint, labelled, message, options
from . import history, listing
from .dates import read_day, time_in_words
from .session import ask_to_open, clients

DIALOG, OPEN = "client-file-dialog", "open-client-file"
_SHOWN, _FAULT, _TABS, _FOOT = "client-file-of", "client-file-fault", "client-file-tabs", "client-file-foot"
_NAME, _REVIEW, _NOTE, _COLLEAGUE = "client-label", "client-review", "client-note", "client-colleague"
_PARTS = {"advice": "Advice on record", "notes": "Notes", "sharing": "Sharing", "activity": "Activity"}
_MOST_ACTIVITY = 100


class FileAction(Versioned):
    """What a button of the file asks for. `item` is the id or the name that it is about."""

    do: Literal[
        "show", "add_note", "delete_note", "share", "unshare", "ask_hand_over", "hand_over",
        "copy", "ask_delete", "delete", "delete_with_advice",
    ]  # fmt: skip
    client: str | None = None
    """None for the client whose file is open or, to show one, the client on the page."""
    item: str = ""
    at: float = 0


def _asks(label: str, do: str, item: str = "", className: str = "act", **props: Any) -> html.Button:
    return html.Button(label, className=className, **sends(Id.CLIENT_FILE, do=do, item=item), **props)


def dialog() -> dmc.Modal:
    details = [
        dmc.TextInput(id=_NAME, label="Name in the list", debounce=True, size="xs"),
        dmc.TextInput(id=_REVIEW, label="Next review", inputProps={"type": "date"}, debounce=800, size="xs"),
    ]
    note = dmc.Textarea(
        id=_NOTE,
        placeholder="What was said or agreed",
        autosize=True,
        minRows=2,
        size="xs",
        **labelled("New note"),
    )
    colleague = dmc.Select(id=_COLLEAGUE, label="Colleague", data=[], searchable=True, size="xs", w=150)
    controls: dict[str, Any] = {
        "notes": [note, html.Div(_asks("Add the note", "add_note", className="push"), className="row")],
        "sharing": html.Div(
            [colleague, _asks("Share", "share", className="push"), _asks("Hand over…", "ask_hand_over")],
            id="sharing-controls",
            className="row",
        ),
    }
    panels = [
        dmc.TabsPanel([html.Div(controls.get(key)), html.Div(id=f"client-{key}")], value=key, pt="xs")
        for key in _PARTS
    ]
    tabs = dmc.TabsList(
        [dmc.TabsTab(name, value=key, className=f"file-{key}") for key, name in _PARTS.items()]
    )
    return dmc.Modal(
        [
            html.Div(details, className="fields pair"),
            dmc.Tabs([tabs, *panels], id=_TABS, value="advice", keepMountedMode="display-none", mt="xs"),
            html.Div(id=_FAULT),
            html.Footer(id=_FOOT),
        ],
        id=DIALOG,
        size=760,
        zIndex=250,
        classNames={"body": "client-file"},
        closeButtonProps={"aria-label": "Close"},
    )


def stores() -> list[dcc.Store]:
    return [dcc.Store(id=Id.CLIENT_FILE), dcc.Store(id=_SHOWN)]


def _notes(client: ClientSummary) -> list[Any]:
    def shown(note: Note) -> html.Article:
        delete = _asks("Delete", "delete_note", note.id, "act danger") if note.own or client.own else None
        by = hint(f"{note.author}, {time_in_words(note.written)}")
        return html.Article(
            [html.Header([by, delete]), html.P(note.text, className="typed")], className="note"
        )

    return [shown(note) for note in clients().notes.list(client.id)]


def _sharing(client: ClientSummary) -> list[Any]:
    if server.current_user() is None:
        how = (
            "Sign in to share it with a colleague." if server.has_users() else "To pass it on, save its case."
        )
        return [hint(f"Only this browser can open this client. {how}")]
    names = clients().sharing.shared_with(client.id)
    if not client.own:
        return [html.P(f"{client.owner} owns this client, and shares it with {', '.join(names)}.")]
    rows = [html.Li([name, _asks("Stop sharing", "unshare", name, "act danger")]) for name in names]
    rights = "A colleague can open and change it, and record advice. Only you can share or delete it."
    return [
        html.Ul(rows, className="colleagues") if rows else html.P("Only you can open this client."),
        hint(rights),
    ]


def _activity(client: ClientSummary) -> list[Any]:
    entries = clients().activity(client.id, _MOST_ACTIVITY)
    rows = [
        html.Tr(
            [
                html.Td(time_in_words(each.time)),
                html.Td(each.who),
                html.Td(f"{each.action} {each.detail}".strip()),
            ]
        )
        for each in entries
    ]
    more = f"These are the latest {_MOST_ACTIVITY}." if len(rows) == _MOST_ACTIVITY else None
    return (
        [html.Table(html.Tbody(rows), className="activity"), hint(more)] if rows else [hint("Nothing yet.")]
    )


def _footer(client: ClientSummary, action: FileAction, colleague: str | None) -> Any:
    keep = _asks("Cancel", "show", "again")
    if action.do == "ask_hand_over":
        text = f"{colleague} becomes the owner of {client.title}, with its notes and advice."
        choices = [
            _asks("Hand over", "hand_over", className="act danger"),
            _asks("Hand over, and keep access", "hand_over", "keep"),
        ]
        return message([text, html.Div([*choices, keep], className="row")], "warning")
    if action.do == "ask_delete":
        text, do = f"Delete {client.title}, with its notes and files? This cannot be undone.", "delete"
        if client.advice_count:
            text, do = str(HasAdvice(client.advice_count)), "delete_with_advice"
        choices = [_asks("Delete for good", do, className="act danger"), keep]
        return message([text, html.Div(choices, className="row")], "warning")
    delete = _asks("Delete…", "ask_delete", className="act danger") if client.own else None
    return html.Div([_asks("Make a copy", "copy"), delete], className="row apart")


def _do(action: FileAction, client: ClientSummary, note: str | None, colleague: str | None) -> bool:
    """False if the client is then out of the planner's reach."""
    if action.do in ("share", "ask_hand_over", "hand_over") and not colleague:
        raise InputError("Choose a colleague first.")
    match action.do:
        case "add_note":
            clients().notes.add(client.id, note or "")
            set_props(_NOTE, {"value": ""})
        case "delete_note":
            clients().notes.delete(client.id, action.item)
        case "share":
            clients().sharing.share(client.id, str(colleague))
        case "unshare":
            clients().sharing.unshare(client.id, action.item)
        case "hand_over":
            clients().sharing.hand_over(client.id, str(colleague), keep_access=bool(action.item))
            return bool(action.item)
        case "copy":
            tell(
                f"“{clients().copy(client.id).title}” is in your list, without notes or advice.", slot=_FAULT
            )
        case "delete" | "delete_with_advice":
            server.current_workspace().delete_client(client.id, with_advice=action.do != "delete")
            forget_answers()
            return False
    return True


def _reachable(id: str) -> ClientSummary:
    """A colleague may have deleted it. The dialog, where other errors go, is then no place to say so."""
    try:
        return clients().summary(id)
    except NoSuchClient as error:
        tell(str(error), "error")
        set_props(DIALOG, {"opened": False})
        _redraw_list()
        raise


def _begin(client: ClientSummary) -> None:
    review = client.next_review.isoformat() if client.next_review else ""
    colleagues = options({name: name for name in clients().sharing.colleagues()})
    set_props(_SHOWN, {"data": client.id})
    set_props(_NAME, {"value": client.title})
    set_props(_REVIEW, {"value": review})
    set_props(_NOTE, {"value": ""})
    set_props(_COLLEAGUE, {"data": colleagues, "value": None})
    set_props(_TABS, {"value": "advice"})
    set_props(DIALOG, {"opened": True})


def _redraw_list() -> None:
    set_props(listing.TURN, {"data": listing.ListPage(at=time.time())})


def register(app: Dash) -> None:
    app.clientside_callback(
        "() => false", Output(DIALOG, "opened"), Input(Id.CLIENT, "data"), prevent_initial_call=True
    )

    @app.callback(
        output={
            "title": Output(DIALOG, "title"),
            "footer": Output(_FOOT, "children"),
            "unshareable": Output("sharing-controls", "hidden"),
            **{key: Output(f"client-{key}", "children") for key in _PARTS},
        },
        inputs={
            "action": Input(Id.CLIENT_FILE, "data"),
            "shown": State(_SHOWN, "data"),
            "here": State(Id.CLIENT, "data"),
            "note": State(_NOTE, "value"),
            "colleague": State(_COLLEAGUE, "value"),
        },
        prevent_initial_call=True,
    )
    @errors_in(_FAULT)
    @validated
    def act(
        action: FileAction, shown: str | None, here: ClientRef, note: str | None, colleague: str | None
    ) -> Any:
        opens = action.do == "show" and not action.item
        client = _reachable(action.client or (here.id if opens else shown or ""))
        if opens:
            _begin(client)
        remains = _do(action, client, note, colleague)
        if action.do in ("copy", "share", "unshare", "hand_over") or not remains:
            _redraw_list()
        if not remains:
            set_props(DIALOG, {"opened": False})
            if client.id == here.id:
                ask_to_open(None)
            return no_update
        client = clients().summary(client.id)
        return {
            "title": client.title,
            "footer": _footer(client, action, colleague),
            "unshareable": not (client.own and server.current_user()),
            "advice": history.layout(client.id),
            "notes": _notes(client),
            "sharing": _sharing(client),
            "activity": _activity(client),
        }

    @app.callback(
        Input(_NAME, "value"),
        Input(_REVIEW, "value"),
        State(_SHOWN, "data"),
        State(Id.CLIENT, "data"),
        prevent_initial_call=True,
    )
    @errors_in(_FAULT)
    @validated
    def describe(typed: str | None, review: str | None, shown: str, here: ClientRef) -> None:
        before = clients().summary(shown)
        changed = ctx.triggered_prop_ids.values()
        if _REVIEW in changed and (day := read_day(review, "Next review")) != before.next_review:
            clients().set_next_review(shown, day)
            _redraw_list()
        name = (typed or "").strip()
        if _NAME in changed and name != before.title:
            title = clients().rename(shown, name).title
            set_props(DIALOG, {"title": title})
            _redraw_list()
            if shown == here.id:
                set_props(Id.TITLE, {"children": title})
                if not before.name:  # A client who had no name takes this one, for the report too.
                    set_props({"field": "client/name"}, {"value": name})
