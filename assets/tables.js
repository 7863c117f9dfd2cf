// The editable tables: their cells, the mark on a cell at fault, and pasting a block, which AG Grid leaves out.
(() => {
  const element = (...parts) => React.createElement(...parts);

  Object.assign((window.dashAgGridComponentFunctions ??= {}), {
    // An empty cell shows, in grey, what empty means. The heading gives the unit, so a % sign is left off.
    TypedCell: ({ value, blank }) =>
      element("span", { className: value ? "" : "blank", title: value }, value?.replace(/\s*%$/, "") || blank),
    // A name too long for its cell loses its middle, as funds' names often differ only at the end.
    AssetCell({ value, colours, node }) {
      const swatch = element("i", { className: "swatch", style: { background: colours[node.rowIndex] } });
      const cut = value.length > 18 ? value.length - 4 : value.length;
      return element("span", { className: "asset" }, element("span", { className: "named" }, swatch, value.slice(0, cut)), value.slice(cut));
    },
  });

  const mark = document.head.appendChild(document.createElement("style"));
  (window.dash_clientside ??= {}).tables = {
    markCell(selector) {
      mark.textContent = selector ? `${selector} { box-shadow: inset 0 0 0 1.5px var(--error); background: var(--error-wash); }` : "";
    },
  };

  document.addEventListener("paste", (event) => {
    const cell = document.activeElement?.closest(".table .ag-cell");
    const text = event.clipboardData.getData("text/plain");
    const oneValue = !/[\t\n]/.test(text.trim());
    if (!cell || (oneValue && document.activeElement.matches("input[type=text]"))) return;
    event.preventDefault();
    const { id } = cell.closest(".table").querySelector(":scope > [id]");
    dash_ag_grid.getApi(id).stopEditing(true);
    const place = { row: Number(cell.closest(".ag-row").getAttribute("row-index")), column: cell.getAttribute("col-id") };
    window.dash_clientside.set_props(`${id}-paste`, { data: { ...place, text, at: Date.now() } });
  });
})();
