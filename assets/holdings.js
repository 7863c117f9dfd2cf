// The cell in which a position is given its asset. A native list opens on one click, and no grid clips it.
(() => {
  const element = (...parts) => React.createElement(...parts);

  function AssetChoice({ value, data, assets, node, eGridCell }) {
    const list = React.useRef();
    React.useEffect(() => {
      const open = (event) => {
        if (event.target === list.current && event.key !== "Tab") event.stopPropagation();
        else if (event.key === "Enter" || event.key === " ") {
          event.preventDefault();
          list.current.focus();
          list.current.showPicker?.();
        }
      };
      eGridCell.addEventListener("keydown", open);
      return () => eGridCell.removeEventListener("keydown", open);
    }, [eGridCell]);

    const choose = ({ target }) => {
      const shares = target.value === "out" ? {} : { [assets[target.value]]: 1 };
      eGridCell.focus();
      if (target.value === "split") dash_clientside.set_props("holdings-splitting", { data: { ...data, at: Date.now() } });
      else node.setDataValue("choice", { shares, origin: "", split: "" });
    };
    const [first] = Object.keys(value.shares ?? {});
    const shown = !value.shares || value.split ? "own" : first === undefined ? "out" : assets.indexOf(first);
    const option = (key, text, more) => element("option", { key, value: key, ...more }, text);
    const name = `Asset for ${data.symbol || data.description}`;
    const select = element(
      "select",
      { ref: list, value: shown, onChange: choose, tabIndex: -1, title: value.split, "aria-label": name },
      shown === "own" && option("own", value.split || "Choose an asset", { disabled: true }),
      assets.map((asset, place) => option(place, asset)),
      option("split", "Split among several…"),
      option("out", "Leave it out"),
    );
    return element("span", { className: "goes-to" }, select, element("small", {}, value.origin));
  }

  Object.assign((window.dashAgGridComponentFunctions ??= {}), { AssetChoice });
})();
