// The page's reactions that need no server: a job's progress.
(() => {
  const dash = (window.dash_clientside ??= {});
  const isRunning = (status) => ["waiting", "running"].includes(status.state);

  // Once an upload control has taken its files, empty the input, so that none comes along with the next.
  document.addEventListener("change", ({ target }) => target.type === "file" && setTimeout(() => (target.value = "")));

  // A file that could not be read keeps its error on the Scenarios tab.
  function clearOldErrors(slots) {
    document.body.classList.add("solved-since");
    for (const id of slots) if (document.querySelector(`#${id} .error`)) dash.set_props(id, { children: null });
  }

  dash.page = {
    showProgress(status, ...shown) {
      const cancelled = status.state === "cancelled" ? "Cancelled." : "";
      if (status.state === "done" && status.request?.clears) clearOldErrors(status.request.clears);
      const wanted = [`job ${status.state}`, isRunning(status) ? 100 * status.progress : 0, !isRunning(status), status.message || cancelled];
      return wanted.map((value, at) => (value === shown[at] ? dash.no_update : value));
    },

    showNewErrors: () => document.body.classList.remove("solved-since"),
  };
})();
