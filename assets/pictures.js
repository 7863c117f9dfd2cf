// Figures into PNGs, in the browser, so that nothing needs installing on the server.
(() => {
  const SCALE = 2;
  const size = ({ layout }) => ({ format: "png", width: layout.width, height: layout.height, scale: SCALE });

  (window.dash_clientside ??= {}).pictures = {
    async save(slide) {
      await Plotly.downloadImage(slide, { ...size(slide), filename: slide.layout.meta.filename });
    },

    async drawAll(slides) {
      const pictures = [];
      for (const slide of slides) {
        pictures.push([slide.layout.meta.filename, await Plotly.toImage(slide, size(slide))]);
      }
      return pictures;
    },
  };
})();
