// Lays out the year-by-year tables: see `YearTables` in components/results/years.py.
(() => {
  // `append` takes a string as text, never as HTML.
  function element(tag, children, props = {}) {
    const made = Object.assign(document.createElement(tag), props);
    made.append(...[children].flat());
    return made;
  }

  function table({ groups, header, rows, remarks }) {
    let column = 0;
    const starts = new Set(groups.map(([, span]) => (column += span)));
    const cell = (tag, text, at, props) => element(tag, text, { className: starts.has(at) ? "starts" : "", ...props });
    const spans = groups.map(([name, colSpan], at) => element(name ? "th" : "td", name, { colSpan, className: at ? "starts" : "" }));
    const head = [element("tr", spans, { className: "spanning" }), element("tr", header.map((name, at) => cell("th", name, at, { scope: "col" })))];
    const body = rows.map(([year, ...cells]) => element("tr", [cell("th", year, 0, { scope: "row" }), ...cells.map((text, at) => cell("td", text, at + 1))]));
    const figures = element("table", [element("thead", head), element("tbody", body)], { className: "figures" });
    return [element("div", figures, { className: "scrolls", tabIndex: 0 }), ...remarks.map((text) => element("p", text, { className: "hint" }))];
  }

  function show({ tables }) {
    const place = document.getElementById("years");
    const folds = [...place.children].map((fold) => fold.open);
    place.replaceChildren(...tables.map((each, at) => element("details", [element("summary", each.title), ...table(each)], { open: folds[at] ?? at === 0 })));
  }

  (window.dash_clientside ??= {}).years = { show };
})();
