"""Uses the page as a planner does, and reads back what is on the screen."""

import json
import tempfile
import time
from pathlib import Path

from selenium.webdriver import ActionChains, Keys

PATIENCE = 90
_BUSY = """const {stored, completed, ...stages} = window.store.getState().callbacks;
return Object.values(stages).some(stage => stage.length)"""
_PASTE = """const data = new DataTransfer(); data.setData("text/plain", arguments[0]);
document.activeElement.dispatchEvent(
  new ClipboardEvent("paste", {clipboardData: data, bubbles: true, cancelable: true}))"""
_UNFOLD = """const [element] = arguments;
for (let fold = element; (fold = fold.parentElement.closest("details.folded")); ) {
  fold.open ||= !element.matches("summary");
}
const panel = element.closest("#settings > [role=tabpanel]");
if (panel && !panel.offsetParent) document.getElementById(panel.getAttribute("aria-labelledby")).click();"""


def pattern(**id):
    return f"[id='{json.dumps(id, separators=(',', ':'), sort_keys=True)}']"


def sends(**message):
    """Selects a button of the settings or of the client list by parts of what it sends, such as do="add"."""
    return "".join(f"[data-message*='{json.dumps({key: value})[1:-1]}']" for key, value in message.items())


class Planner:
    def __init__(self, duo, folder):
        self.duo, self.driver, self.folder = duo, duo.driver, folder
        self.downloads = folder / "downloads"
        # The planner waits by `until`. The driver's own wait would be spent in full on each thing not there.
        self.driver.implicitly_wait(0.2)

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not (found := condition()):
            assert time.monotonic() < deadline, self.text("aside footer")
            time.sleep(0.03)
        return found

    def settle(self):
        """Wait until no callback or job has been under way for a while."""
        quiet = []

        def calm():
            quiet[:] = [] if self.driver.execute_script(_BUSY) else [*quiet, True]
            return len(quiet) >= 6

        self.until(calm)

    def find(self, selector):
        return self.until(lambda: self.duo.find_elements(selector))[0]

    def wait_for(self, selector):
        self.find(selector)
        self.settle()

    def text(self, selector):
        return self.driver.execute_script(
            "return document.querySelector(arguments[0]).innerText.trim()", selector
        )

    def reach(self, selector):
        """The element, once its group of settings is open, its section unfolded, and it is in sight."""
        element = self.find(selector)
        self.driver.execute_script(_UNFOLD, element)
        self.until(element.is_displayed)
        self.driver.execute_script("arguments[0].scrollIntoView({block: 'center'})", element)
        return element

    def press(self, selector):
        self.reach(selector).click()

    def click(self, *selectors):
        for selector in selectors:
            self.press(selector)
            self.settle()

    def fill(self, selector, text):
        self.reach(selector).send_keys(Keys.CONTROL + "a" + Keys.NULL, Keys.DELETE, text, Keys.TAB)
        self.settle()

    def type(self, field, text):
        self.fill(pattern(field=field), text)

    def add(self, what, **fields):
        """A new entry, by the label of its button, such as "Spending", with fields typed in."""
        self.click(sends(do="add", what=what))
        name = self.driver.switch_to.active_element.get_attribute("id")
        entry = "/".join(json.loads(name)["field"].split("/")[:2])
        for key, text in fields.items():
            self.type(f"{entry}/{key}", text)

    def value(self, field):
        return self.find(pattern(field=field)).get_attribute("value")

    def choose(self, selector, *labels):
        self.press(selector)
        for label in labels:
            self.until(lambda label=label: self._options(label))[0].click()
            self.settle()
        self.keys(Keys.TAB)
        self.settle()

    def _options(self, label):
        return [option for option in self.duo.find_elements("[role=option]") if option.text == label]

    def keys(self, *keys):
        ActionChains(self.driver).send_keys(*keys).perform()

    def cell(self, table, row, column):
        return f'#{table} [row-index="{row}"] [col-id="{column}"]'

    def edit(self, table, row, column, text):
        """Leaves the cell open, as someone does who goes straight to Solve."""
        self.press(self.cell(table, row, column))
        self.find(f"{self.cell(table, row, column)} input").send_keys(Keys.CONTROL + "a" + Keys.NULL, text)

    def paste(self, table, row, column, text):
        self.press(self.cell(table, row, column))
        self.driver.execute_script(_PASTE, text)
        self.settle()

    def write(self, name, content):
        path = self.folder / name
        path.write_text(content, encoding="utf-8")
        return path

    def upload(self, *paths, into="upload"):
        self.driver.execute_script(
            "window.sent = false; const off = window.store.subscribe(() => {"
            "if (window.store.getState().callbacks.watched.length) { window.sent = true; off(); }})"
        )
        self.find(f"#{into} input[type=file]").send_keys("\n".join(map(str, paths)))
        self.until(lambda: self.driver.execute_script("return window.sent"))
        self.settle()

    def drop_a_long_file(self):
        """Of Gilts and Shares. Returns its path at once, while it is still being read."""
        rows = "".join(f"{row // 20 + 1},{row % 20 + 1},1%,{row % 7}%\n" for row in range(200_000))
        path = self.write("long.csv", f"scenario,year,Gilts,Shares\n{rows}")
        self.find("#upload input[type=file]").send_keys(str(path))
        return path

    def example(self, key):
        self.click("#clients", pattern(example=key))

    def new_client(self):
        self.click("#clients", "#new-client")

    def reload(self):
        self.driver.refresh()
        self.await_page()

    def await_page(self):
        self.wait_for("#panels.solved")

    def download(self, *selectors):
        before = set(self.downloads.iterdir())
        self.click(*selectors)

        def arrived():
            new = set(self.downloads.iterdir()) - before
            return [path for path in new if path.suffix != ".crdownload" and not path.name.startswith(".")]

        # The browser would write the next file of this name over it.
        path = self.until(arrived)[0]
        return path.rename(Path(tempfile.mkdtemp(dir=self.folder)) / path.name)

    def saved_plan(self):
        return json.loads(self.download("#save", "#save-plan").read_text(encoding="utf-8"))

    def traces(self, chart):
        script = "return document.querySelector(`#${arguments[0]} .js-plotly-plot`).data"
        return self.driver.execute_script(script, chart)

    def frontier(self, side):
        """The plotted (risk, expected wealth) of each point, in the result's order."""
        trace = self.traces("frontier")[("tax", "no_tax").index(side)]
        placed = sorted(zip((data[1] for data in trace["customdata"]), trace["x"], trace["y"], strict=True))
        return [(x, y) for _, x, y in placed]

    def mixes(self, side):
        """The plotted mixes, in the result's order, without the assets that they do not hold."""
        mixes = {}
        for trace in self.traces(f"mix-{side.replace('_', '-')}"):
            for data, share in zip(trace.get("customdata", ()), trace["y"], strict=False):
                mixes.setdefault(data[1], {}).update({trace["name"]: share} if share else {})
        return [mixes[index] for index in sorted(mixes)]
