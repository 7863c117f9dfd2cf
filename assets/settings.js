// The left column: its buttons, its keys, and the marks that a review of the form asks for.
(() => {
  const dash = (window.dash_clientside ??= {});
  const propsOf = (id) => window.dash_component_api.getLayout(id)?.props;
  const same = (a, b) => JSON.stringify(a ?? null) === JSON.stringify(b ?? null);
  const everyId = (kind) => [...document.querySelectorAll(`[id^='{"${kind}":']`)].flatMap(({ id }) => (id.endsWith("}") ? [JSON.parse(id)] : []));
  const sheet = document.head.appendChild(document.createElement("style"));

  // Each set_props has the whole page look at itself again, so only what differs is set.
  function update(id, wanted) {
    const props = propsOf(id);
    const changed = props && Object.entries(wanted).filter(([key, value]) => !same(props[key] || null, value || null));
    if (changed?.length) dash.set_props(id, Object.fromEntries(changed));
  }

  // Components are drawn after the callback that sent them has ended, so this looks until they are there.
  function once(find, then, tries = 80) {
    const found = find();
    if (found) then(found);
    else if (tries) setTimeout(once, 25, find, then, tries - 1);
  }
  const inSight = (selector) => [...document.querySelectorAll(selector)].find((each) => each.offsetParent);

  function reveal({ slot, selector }) {
    const place = document.getElementById(JSON.stringify({ fault: slot })) ?? document.getElementById(slot);
    if (!place) return;
    dash.set_props("group", { value: place.closest("[role=tabpanel]").className.match(/settings-(\w+)/)[1] });
    const fold = place.closest("details");
    if (fold) fold.open = true;
    const line = place.previousElementSibling?.closest(".entry-line");
    line?.click();
    const target = () => (selector && inSight(selector)) || (!line && place.offsetParent && place);
    once(target, (found) => {
      found.scrollIntoView({ block: "center" });
      found.focus({ preventScroll: true });
    });
  }

  // A button that is drawn away hands the focus on to what takes its place.
  function followFocus(button, { do: edit, list }) {
    if (edit === "switch_us_tax") return once(() => !button.isConnected && document.getElementById(button.id), (drawn) => document.activeElement === document.body && drawn.focus());
    const part = `.part-${list}`;
    const next = { add: `${part} .entry .fields input`, open: `${part} .entry .fields input`, close: `${part} .entry-line`, remove: `${part} .entry-line` }[edit];
    if (!next) return;
    const before = document.querySelector(`${part} .entry input`)?.id;
    const drawn = () => document.querySelector(`${part} .entry input`)?.id !== before && inSight(next);
    once(drawn, (found) => {
      if (![button, document.body].includes(document.activeElement)) return;
      found.focus();
      found.closest(".entry")?.scrollIntoView({ block: "nearest" });
    });
  }

  document.addEventListener("click", (event) => {
    // Following the link would put "#solve" into the client's address.
    if (event.target.matches?.(".skip")) return event.preventDefault(), document.getElementById("solve").focus();
    const button = event.target.closest?.("[data-store], [data-reveal], [data-group]");
    if (!button || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    const { store, message, reveal: spot, group } = button.dataset;
    if (group) dash.set_props("group", { value: group });
    if (spot) reveal(JSON.parse(spot));
    if (store) {
      dash.set_props(store, { data: { ...JSON.parse(message), at: Date.now() } });
      followFocus(button, JSON.parse(message));
    }
  });

  document.addEventListener("keydown", (event) => {
    const { key, target } = event;
    if (key === "Enter" && (event.ctrlKey || event.metaKey) && !target.closest("[role=dialog]")) return solve(event);
    // A list is one stop for the Tab key.
    const kind = [".entry-line", ".caution-line"].find((each) => target.matches(each));
    const step = { ArrowUp: -1, ArrowDown: 1 }[key];
    if (!kind || !step) return;
    event.preventDefault();
    const lines = [...target.parentElement.querySelectorAll(kind)];
    lines[lines.indexOf(target) + step]?.focus();
  }, true);

  // A field hands over its text when it loses the focus, and a table when its cell closes.
  function solve(event) {
    event.preventDefault();
    event.stopPropagation();
    const field = document.activeElement;
    const table = field.closest(".table")?.querySelector(":scope > [id]");
    if (table) dash_ag_grid.getApi(table.id).stopEditing();
    else if (field.matches("input, textarea")) field.blur(), field.focus();
    setTimeout(() => document.getElementById("solve").click(), 50);
  }

  // Dash's upload control has no way to name its file input.
  new MutationObserver(() => {
    for (const input of document.querySelectorAll("input[type=file]:not([aria-label])")) {
      const button = input.parentElement.querySelector("button");
      if (button) input.tabIndex = -1;
      input.setAttribute("aria-label", button?.title || (button?.firstElementChild ?? input.parentElement).textContent || "Choose files");
    }
  }).observe(document.documentElement, { childList: true, subtree: true });

  dash.settings = {
    mark({ fields, slots, texts, props, doubtful, faulty }) {
      for (const path of new Set([...Object.keys(fields), ...everyId("field").map((id) => id.field)])) {
        update({ field: path }, { error: false, ...fields[path] });
      }
      for (const path of new Set([...Object.keys(slots), ...everyId("fault").map((id) => id.fault)])) {
        update({ fault: path }, { children: slots[path] ?? null });
      }
      for (const [id, children] of Object.entries(texts)) update(id, { children });
      for (const [id, wanted] of Object.entries(props)) update(id, wanted);
      const rule = (selectors, name) => (selectors.length ? `${selectors} { box-shadow: inset 0 0 0 1.5px var(--${name}); background: var(--${name}-wash); }` : "");
      const rules = rule(doubtful, "doubt") + rule(faulty ? [faulty] : [], "error");
      if (rules !== sheet.textContent) sheet.textContent = rules;
    },

    reveal,

    foundLocation(result, known) {
      const given = result?.frontiers?.plan.location;
      const found = given?.taxable?.length || given?.sheltered?.length ? null : (result?.frontiers?.location ?? null);
      return same(found, known) ? dash.no_update : found;
    },
  };
})();
