import logging
import threading

import pytest

from components.logs import withhold_messages
from components.server.faults import FAULT, in_base64
from fixedmix.sizes import MAX_FILE_BYTES
from tests.server.page import FIGURE
from tests.server.support import order
from tests.server.tab import Tab


@pytest.fixture
def tab(make_app):
    return Tab(make_app().server.test_client())


@pytest.mark.parametrize("mishap", ["fault", "unsendable"])
def test_a_fault_gives_a_plain_message_and_logs_its_place_but_no_figure(tab, mishap, caplog, capsys):
    assert order(tab, mishap) == FAULT
    assert "_callback.py" in caplog.text
    assert FIGURE not in caplog.text + "".join(capsys.readouterr())


def test_an_exception_that_the_web_server_logs_has_no_message_either(caplog, monkeypatch):
    monkeypatch.setattr(threading, "excepthook", threading.excepthook)
    withhold_messages()
    logging.getLogger("waitress").error("While serving", exc_info=ValueError(FIGURE))
    assert ("ValueError" in caplog.text, FIGURE in caplog.text) == (True, False)


def test_an_input_error_keeps_its_words(tab, caplog):
    assert order(tab, "fetch", "unknown").startswith("These scenarios are no longer on the server")
    assert caplog.text == ""


@pytest.mark.parametrize("body", ["[]", "{}", '{"output": "gone.data"}', "{", ""])
def test_a_malformed_callback_is_no_server_error(tab, body):
    response = tab.session.post("/_dash-update-component", data=body, content_type="application/json")
    assert response.status_code in (200, 400)
    assert "Traceback" not in response.text


def test_the_largest_file_is_admitted(tab):
    assert order(tab, "measure", "x" * in_base64(MAX_FILE_BYTES)) == 133_333_336


def test_an_upload_past_the_limit_is_refused_unread(tab):
    response = tab.session.post(
        "/_dash-update-component", json={}, environ_overrides={"CONTENT_LENGTH": str(5 * MAX_FILE_BYTES)}
    )
    assert response.status_code == 413
    assert "100 MB for a file" in response.text
