// Reordering the location's two lists, by button, key or drag. The new order goes to the form, which redraws them.
(() => {
  const STORE = { stored: "location" };
  const ASSET = ".location li";
  let dragged, focused;

  // The form's own order may be ahead of the screen.
  const order = () =>
    structuredClone(window.dash_component_api.getLayout(STORE).props.data ?? JSON.parse(document.querySelector(".location").dataset.lists));

  function put(asset, place) {
    const lists = order();
    const shown = JSON.parse(document.querySelector(".location").dataset.lists);
    if (![...lists.taxable, ...lists.sheltered].includes(asset)) Object.assign(lists, shown);
    const from = lists.taxable.includes(asset) ? "taxable" : "sheltered";
    const at = lists[from].indexOf(asset);
    lists[from].splice(at, 1);
    const [side, index] = place(from, at, lists);
    lists[side].splice(Math.max(index, 0), 0, asset);
    focused = { asset, until: Date.now() + 3000 };
    window.dash_clientside.set_props(STORE, { data: lists });
  }

  const MOVES = {
    ArrowUp: (side, at) => [side, at - 1],
    ArrowDown: (side, at) => [side, at + 1],
    ArrowLeft: (side, at, lists) => ["taxable", side === "taxable" ? at : lists.taxable.length],
    ArrowRight: (side, at) => ["sheltered", side === "sheltered" ? at : 0],
  };

  document.addEventListener("click", ({ target }) => {
    if (target.matches?.(`${ASSET} button`)) put(target.parentElement.dataset.asset, MOVES[target.value]);
  });

  document.addEventListener("keydown", (event) => {
    const { key, target } = event;
    if (!target.matches(ASSET) || !MOVES[key]) return (focused = key === "Shift" ? focused : null);
    event.preventDefault();
    if (event.shiftKey) return put(focused?.asset ?? target.dataset.asset, MOVES[key]);
    focused = null;
    const items = [...document.querySelectorAll(ASSET)];
    items[items.indexOf(target) + (["ArrowUp", "ArrowLeft"].includes(key) ? -1 : 1)]?.focus();
  });

  document.addEventListener("pointerdown", () => (focused = null));
  document.addEventListener("dragstart", ({ target }) => (dragged = target.matches?.(ASSET) ? target.dataset.asset : null));
  document.addEventListener("dragend", () => (dragged = null));
  document.addEventListener("dragover", (event) => dragged && event.target.closest?.(".location ol") && event.preventDefault());
  document.addEventListener("drop", (event) => {
    const list = dragged && event.target.closest?.(".location ol");
    if (!list) return;
    event.preventDefault();
    const above = [...list.children].filter((item) => {
      const { top, height } = item.getBoundingClientRect();
      return item.dataset.asset !== dragged && top + height / 2 < event.clientY;
    });
    put(dragged, () => [list.dataset.side, above.length]);
  });

  // The focus follows the asset that was moved.
  new MutationObserver(() => {
    if (!(Date.now() < focused?.until)) return;
    [...document.querySelectorAll(ASSET)].find((item) => item.dataset.asset === focused.asset)?.focus();
  }).observe(document.documentElement, { subtree: true, childList: true, attributeFilter: ["data-asset"] });
})();
