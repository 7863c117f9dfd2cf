// The page's reactions that need no server: a job's progress.
(() => {
  const dash = (window.dash_clientside ??= {});
  const isRunning = (status) => ["waiting", "running"].includes(status.state);

  // Once an upload control has taken its files, empty the input, so that none comes along with the next.
  document.addEventListener("change", ({ target }) => target.type === "file" && setTimeout(() => (target.value = "")));

  dash.page = {
    showProgress(status) {
      const cancelled = status.state === "cancelled" ? "Cancelled." : "";
      return [`job ${status.state}`, 100 * status.progress, !isRunning(status), status.message || cancelled];
    },
  };
})();
