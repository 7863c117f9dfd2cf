// Mantine's Dash wrapper puts a menu's or a popover's ARIA state on a plain box around the button that opens it,
// where it is not allowed and no screen reader looks. This moves it onto the button.
(() => {
  function move() {
    for (const box of document.querySelectorAll("div[aria-expanded]:not([role]):has(> button)")) {
      const button = box.querySelector("button");
      button.removeAttribute("aria-controls");
      for (const name of ["aria-haspopup", "aria-expanded", "aria-controls"].filter((each) => box.hasAttribute(each))) {
        button.setAttribute(name, box.getAttribute(name));
        box.removeAttribute(name);
      }
    }
  }

  let due;
  new MutationObserver(() => (due ??= setTimeout(() => ((due = null), move()), 100))).observe(document.body, {
    subtree: true,
    childList: true,
    attributeFilter: ["aria-expanded"],
  });
})();
