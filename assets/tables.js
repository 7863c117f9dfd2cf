// The editable tables: their cells, the Tab key, and pasting a block, which AG Grid leaves out.
(() => {
  const element = (...parts) => React.createElement(...parts);

  Object.assign((window.dashAgGridComponentFunctions ??= {}), {
    // An empty cell shows, in grey, what empty means. The heading gives the unit, so a % sign is left off.
    TypedCell: ({ value, blank, blanks, node }) =>
      element("span", { className: value ? "" : "blank", title: value }, value?.replace(/\s*%$/, "") || (blanks?.[node.rowIndex] ?? blank)),
    AssetCell: ({ value, colours, node }) =>
      element("span", { className: "asset" }, element("i", { className: "swatch", style: { background: colours[node.rowIndex] } }), value),
  });

  Object.assign((window.dashAgGridFunctions ??= {}), {
    // While typing, Tab goes on to the next cell, as in a spreadsheet. Otherwise it leaves the table.
    nextCellToEdit: ({ editing, nextCellPosition }) => (editing && nextCellPosition) || false,
    wholePage: () => document.body,
  });

  // AG Grid would take one click to start editing a list, and another to open it.
  document.addEventListener("click", ({ target }) => {
    const cell = target.closest?.('.table .ag-cell.choice');
    if (!cell || target.closest(".ag-picker-field")) return;
    setTimeout(() => cell.querySelector(".ag-picker-field-wrapper")?.dispatchEvent(new MouseEvent("mousedown", { bubbles: true })), 30);
  }, true);

  document.addEventListener("paste", (event) => {
    const cell = document.activeElement?.closest(".table .ag-cell");
    const text = event.clipboardData.getData("text/plain");
    const oneValue = !/[\t\n]/.test(text.trim());
    if (!cell || (oneValue && document.activeElement.matches("input[type=text]"))) return;
    event.preventDefault();
    const { id } = cell.closest(".table").querySelector(":scope > [id]");
    dash_ag_grid.getApi(id).stopEditing(true);
    const block = { row: Number(cell.closest(".ag-row").getAttribute("row-index")), column: cell.getAttribute("col-id"), text, at: Date.now() };
    if (cell.closest("[class^=part-]")) window.dash_clientside.set_props("action", { data: { do: "paste", table: id, block } });
    else window.dash_clientside.set_props(`${id}-paste`, { data: block });
  });
})();
