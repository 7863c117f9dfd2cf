"""A browser tab without the browser: it speaks Dash's protocol as the page's own scripts do."""

import base64
import json
import re
import time
from urllib.parse import urlencode

_FIRST_VISIT = {"client": "nobody", "taken": []}


class Tab:
    """One load of the page. `session` is the visitor: a requests.Session or a Flask test client."""

    def __init__(self, session, url="/"):
        self.session, self.url = session, url
        self.stores = {}
        self.end_id = re.search(r'"end_id":\s*"([^"]+)"', self.get("").text)[1]
        self.callbacks = json.loads(self.get("_dash-dependencies").text)

    def get(self, path):
        return _checked(self.session.get(self.url + path))

    def callback(self, input, output=""):
        """The server's callback that reads `input` and writes `output`, both given as "id.property"."""
        return next(
            callback
            for callback in self.callbacks
            if input in map(_name, callback["inputs"])
            and output in callback["output"]
            and not callback["clientside_function"]
        )

    def call(self, callback, values, **query):
        """Dash's answer to a callback whose inputs and states have `values`; the first is the trigger."""
        names = [] if callback["no_output"] else callback["output"].strip(".").split("...")
        outputs = [dict(zip(("id", "property"), name.rsplit(".", 1), strict=True)) for name in names]
        body = {
            "output": callback["output"],
            "outputs": outputs[0] if names == [callback["output"]] else outputs,
            "changedPropIds": list(values)[:1],
        }
        for part in ("inputs", "state"):
            body[part] = [_valued(entry, values) for entry in callback[part]]
        url = f"{self.url}_dash-update-component?{urlencode({'endId': self.end_id} | query)}"
        response = _checked(self.session.post(url, json=body))
        time.sleep(int(response.headers.get("Fixedmix-Pause", 0)) / 1000)
        return json.loads(response.text or "{}")

    def opening_request(self):
        """The solve that the real page asks for as it opens its example, which a visit to no client does."""
        answer = self.call(self.callback("visit.data", "solve-request.data"), {"visit.data": _FIRST_VISIT})
        self.stores = dict(_initial_data(json.loads(self.get("_dash-layout").text)))
        self.stores |= {f"{id}.data": props.get("data") for id, props in answer["sideUpdate"].items()}
        return answer["response"]["solve-request"]["data"]

    def drop(self, name, content):
        """What the real page changes, by id, when a file is dropped on it as it first opened."""
        address = f"data:application/octet-stream;base64,{base64.b64encode(content).decode()}"
        values = {"upload.contents": [address], "upload.filename": [name]} | self.stores
        answer = self.call(self.callback("upload.contents"), values)
        return answer.get("response", {}) | answer.get("sideUpdate", {})

    def follow(self, name, client):
        return Following(self, name, None, client)

    def start(self, name, request):
        """Start a job. With no request, rejoin the visitor's latest, as a page does when it loads."""
        return Following(self, name, request)


class Following:
    """A job that a tab polls."""

    def __init__(self, tab, name, request, client=None):
        self.tab, self.name = tab, name
        self.callback = tab.callback(f"{name}-request.data", f"{name}-ended.data")
        values = {f"{name}-client.data": client} if client else {f"{name}-request.data": request}
        answer = tab.call(self.callback, values)
        self.handles = {key: answer[key] for key in ("cacheKey", "job")}
        self.cancel_input = _name(answer["cancel"][0])
        self.statuses = []
        self.ended = False

    def poll(self):
        answer = self.tab.call(self.callback, {}, **self.handles)
        self.statuses += answer.get("progress", {}).values()
        self.ended = "response" in answer

    def until(self, condition, seconds=60):
        """The latest status once it meets the condition, or the last if the job ends first."""
        deadline = time.monotonic() + seconds
        while not (self.ended or (self.statuses and condition(self.statuses[-1]))):
            if time.monotonic() > deadline:
                raise TimeoutError(f"The job hangs: {[status['state'] for status in self.statuses[-1:]]}")
            time.sleep(self.callback["background"]["interval"] / 1000)
            self.poll()
        return self.statuses[-1] if self.statuses else None

    def first_snapshot(self, seconds=60):
        return self.until(lambda status: status.get("snapshot"), seconds)

    def end(self, seconds=60):
        return self.until(lambda status: False, seconds)

    def cancel(self):
        button = self.cancel_input.rsplit(".", 1)[0]
        callback = self.tab.callback(self.cancel_input, f"{button}.id")
        self.tab.call(callback, {self.cancel_input: 1}, cancelJob=self.handles["job"])


def _initial_data(layout):
    if isinstance(layout, dict) and layout.get("type") == "Store":
        yield f"{layout['props']['id']}.data", layout["props"].get("data")
    elif isinstance(layout, dict | list):
        for part in layout.values() if isinstance(layout, dict) else layout:
            yield from _initial_data(part)


def _name(dependency):
    return f"{dependency['id']}.{dependency['property']}"


def _valued(dependency, values):
    """Of the form, this tab has the settings that it opened with, and empty tables and lists."""
    if dependency["id"] == '{"field":["ALL"]}' and "form.data" in values:
        settings, part = values["form.data"]["form"]["settings"], dependency["property"]
        fields = [({"field": key}, text) for key, text in settings.items()]
        return [{"id": id, "property": part, "value": id if part == "id" else text} for id, text in fields]
    if dependency["property"] == "rowData":
        return dependency | {"value": values.get(_name(dependency), [])}
    return [] if '["ALL"]' in dependency["id"] else dependency | {"value": values.get(_name(dependency))}


def _checked(response):
    if response.status_code not in (200, 204):
        raise ConnectionError(f"HTTP {response.status_code}")
    return response
