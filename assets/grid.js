// A file's rows as a grid in which the planner says what each row and column is. It is one Tab stop, and the
// arrow keys move within it. A Dash component for each of its thousands of cells would take seconds to draw.
(() => {
  let drawn = null; // The view on the screen.
  let pending = []; // Edits not yet answered. Each request repeats them, as Dash drops an overtaken one's answer.
  let redrawing = false;

  const sheet = () => document.getElementById("grid");

  function make(tag, properties = {}, ...children) {
    const element = document.createElement(tag);
    for (const [name, value] of Object.entries(properties)) element.setAttribute(name, value);
    element.append(...children.filter((child) => child !== null));
    return element;
  }

  function control(element, value, label, edit) {
    Object.assign(element, { value, ariaLabel: label, edit, given: value });
    return element;
  }

  function choice(values, labels, value, label, edit) {
    const all = values.includes(value) ? values : [value, ...values];
    const entries = all.map((each) => make("option", { value: each }, labels[each] ?? each));
    return control(make("select", {}, ...entries), value, label, edit);
  }

  function columnControls(view, column, at) {
    const about = (what) => `${what} of column ${column.letter}`;
    const edit = (key) => ({ column: at, key });
    const { roles, units } = view.labels;
    return [
      choice(view.roles, roles, column.role, about("Role"), edit("role")),
      column.named ? control(make("input", { title: column.name }), column.name, about("Name"), edit("name")) : null,
      column.role === "pick"
        ? choice(column.values, { "": "Choose one…" }, column.keep ?? "", about("Rows to keep, by the value"), edit("keep"))
        : column.measured
          ? choice(Object.keys(units), units, column.units ?? "", about("Units"), edit("units"))
          : null,
    ];
  }

  function head(view) {
    const controls = view.columns.map((column, at) => columnControls(view, column, at));
    const line = (title, cell, tag = "td") =>
      make("tr", {}, make("th", { scope: "row" }, title), ...view.columns.map((column, at) =>
        make(tag, { class: `is-${column.role}` }, cell(column, at))));
    return make(
      "thead",
      {},
      line("Column", (column) => column.letter, "th"),
      ...["Role", "Name", "Units"].map((title, row) => line(title, (_, at) => controls[at][row])),
      view.columns.some((column) => column.result)
        ? line("Result", (column) => make("small", { title: column.result }, column.result))
        : null,
    );
  }

  function body(view) {
    const lines = view.rows.flatMap((row, at) => {
      const roles = Object.keys(view.labels.rows).filter((role) => role !== "other");
      const role = choice(roles, view.labels.rows, row.role, `What row ${row.number} is`, { row: row.number });
      const cells = row.cells.map((text, column) =>
        make("td", { class: `is-${view.columns[column].role}`, title: text }, text));
      const line = make("tr", { class: row.role }, make("th", { scope: "row" }, make("b", {}, row.number), role), ...cells);
      const unshown = at ? row.number - view.rows[at - 1].number - 1 : 0;
      if (!unshown) return [line];
      const more = `${unshown.toLocaleString("en")} more row${unshown > 1 ? "s" : ""}`;
      return [make("tr", { class: "gap" }, make("th", { scope: "row" }, more), make("td", { colspan: cells.length })), line];
    });
    return make("tbody", {}, ...lines);
  }

  const stop = (cell) => cell.querySelector("select, input") ?? cell;
  const cellAt = (table, row, column) => {
    const cells = table.rows[Math.max(0, Math.min(row, table.rows.length - 1))].cells;
    return cells[Math.max(0, Math.min(column, cells.length - 1))];
  };

  function makeTheStop(element) {
    sheet().querySelector('[tabindex="0"]')?.setAttribute("tabindex", -1);
    element.tabIndex = 0;
  }

  function draw(view) {
    const box = sheet();
    if (!view || !box || (view === drawn && box.firstChild)) return;
    const isSame = JSON.stringify(view.key) === JSON.stringify(drawn?.key);
    const focused = box.contains(document.activeElement) ? document.activeElement : null;
    const table = make("table", { role: "grid", "aria-label": `The rows of ${view.title}` }, head(view), body(view));
    table.querySelectorAll("th, td").forEach((cell) => (stop(cell).tabIndex = -1));
    const last = isSame ? box.querySelector('[tabindex="0"]') : null;
    const place = last?.closest("th, td");
    const alike = last?.ariaLabel && [...table.querySelectorAll("select, input")].find((each) => each.ariaLabel === last.ariaLabel);
    const next = alike || stop(place ? cellAt(table, place.parentElement.rowIndex, place.cellIndex) : cellAt(table, 1, 1));
    // A name that is still being typed outlives the answer to an earlier edit.
    if (alike && focused === last && last.matches("input") && last.value !== last.given) next.value = last.value;
    redrawing = true;
    box.replaceChildren(table);
    redrawing = false;
    makeTheStop(next);
    if (focused) next.focus({ preventScroll: true });
    if (!isSame) {
      holdStill.watcher?.disconnect();
      showTheHeader(box);
    }
    // A question about a new file stands at the top of the card.
    if (JSON.stringify(view.key[0]) !== JSON.stringify(drawn?.key[0]) && box.offsetHeight) box.closest("#results")?.scrollTo(0, 0);
    [drawn, pending] = [view, []];
    box.ariaBusy = false;
  }

  // Titles may push the header out of sight. The grid may be on a tab that is only about to open.
  function showTheHeader(box) {
    const watcher = new ResizeObserver(() => {
      if (!box.offsetHeight) return;
      watcher.disconnect();
      const first = box.querySelector("tr.header, tr.data");
      box.scrollTo(0, first ? first.offsetTop - box.querySelector("thead").offsetHeight - 2 * first.offsetHeight : 0);
    });
    watcher.observe(box);
  }

  // Messages come and go above the grid as it is corrected, and must not move it from under the pointer.
  function holdStill(box) {
    const top = box.getBoundingClientRect().top;
    const results = box.closest("#results");
    const scroller = results && results.scrollHeight > results.clientHeight ? results : window;
    holdStill.watcher?.disconnect();
    holdStill.watcher = new ResizeObserver(() => box.offsetHeight && scroller.scrollBy(0, box.getBoundingClientRect().top - top));
    holdStill.watcher.observe(box.closest(".card"));
    for (const type of ["wheel", "touchmove", "pointerdown", "keydown"]) {
      addEventListener(type, () => holdStill.watcher.disconnect(), { once: true, capture: true, passive: true });
    }
  }

  function send(element) {
    if (redrawing || !element.edit || element.value === element.given) return;
    element.given = element.value;
    pending = [...pending, { ...element.edit, value: element.value }];
    sheet().ariaBusy = true;
    holdStill(sheet());
    window.dash_clientside.set_props("grid-edits", { data: { edits: pending, at: Date.now() } });
  }

  const inGrid = (event) => event.target.closest?.("#grid table");
  document.addEventListener("change", (event) => inGrid(event) && send(event.target));
  document.addEventListener("focusout", (event) => inGrid(event) && send(event.target));
  document.addEventListener("focusin", (event) => inGrid(event) && makeTheStop(event.target));

  const MOVES = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1], PageUp: [-10, 0], PageDown: [10, 0] };
  document.addEventListener("keydown", (event) => {
    const table = inGrid(event);
    const { target, key } = event;
    if (!table || event.altKey || event.shiftKey || event.ctrlKey || event.metaKey) return;
    if (target.matches("input")) {
      if (key === "Escape") target.value = target.given;
      const isInside = { ArrowLeft: target.selectionStart > 0, ArrowRight: target.selectionEnd < target.value.length };
      if (isInside[key]) return;
    }
    if (!MOVES[key]) return;
    event.preventDefault();
    const cell = target.closest("th, td");
    stop(cellAt(table, cell.parentElement.rowIndex + MOVES[key][0], cell.cellIndex + MOVES[key][1])).focus();
  });

  (window.dash_clientside ??= {}).grid = { draw };
})();
