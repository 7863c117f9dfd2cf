// The firm's logo. Any picture that the browser can draw is scaled down to a small PNG, which the plan then holds.
(() => {
  const FIELD = { field: "firm/logo" };
  const [WIDTH, HEIGHT] = [360, 120];
  const set = (...parts) => window.dash_clientside.set_props(...parts);

  function scaled(picture) {
    const scale = Math.min(1, WIDTH / picture.width, HEIGHT / picture.height);
    const canvas = document.createElement("canvas");
    [canvas.width, canvas.height] = [picture.width, picture.height].map((side) => Math.max(1, Math.round(side * scale)));
    const pen = Object.assign(canvas.getContext("2d"), { imageSmoothingQuality: "high" });
    pen.drawImage(picture, 0, 0, canvas.width, canvas.height);
    return canvas.toDataURL("image/png");
  }

  document.addEventListener("click", ({ target }) => target.id === "logo-remove" && set(FIELD, { value: "" }));

  (window.dash_clientside ??= {}).logo = {
    async take(contents) {
      if (!contents) return;
      // Emptied, the control takes the same file again.
      set("logo-upload", { contents: null });
      try {
        const picture = Object.assign(new Image(), { src: contents });
        await picture.decode();
        set(FIELD, { value: scaled(picture) });
        set("logo-fault", { children: null, className: "" });
      } catch {
        set("logo-fault", { children: "That file is not a picture. Choose a PNG, JPEG or SVG file.", className: "message error" });
      }
    },

    show: (logo) => (/^data:image\/(png|jpeg);base64,/.test(logo) ? logo : null),
  };
})();
