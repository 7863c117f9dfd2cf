// The page's reactions that need no server: progress, streamed charts and the out-of-date notice.
(() => {
  const dash = (window.dash_clientside ??= {});
  const isRunning = (status) => ["waiting", "running"].includes(status.state);
  const hasPoints = (result) => Object.values(result.frontiers).some((points) => points.length);

  // The stacked mixes take longest to draw, so a streamed frontier goes on the screen ahead of them.
  let mixesDue;
  function drawMixes([, tax, noTax]) {
    dash.set_props("mix-tax", { figure: tax });
    dash.set_props("mix-no-tax", { figure: noTax });
  }

  // Once an upload control has taken its files, empty the input, so that none comes along with the next.
  document.addEventListener("change", ({ target }) => target.type === "file" && setTimeout(() => (target.value = "")));

  dash.page = {
    showProgress(status) {
      const cancelled = status.state === "cancelled" ? "Cancelled." : "";
      return [`job ${status.state}`, 100 * status.progress, !isRunning(status), status.message || cancelled];
    },

    // Returns the three streamed figures, the result, and the results' class.
    followSolve(status, result) {
      const same = dash.no_update;
      const { snapshot, request } = status;
      clearTimeout(mixesDue);
      // After a reload, the latest solve may be older than the result, as when a case was opened since.
      if (!request?.label || request.label.asked <= (result?.asked ?? 0)) return [same, same, same, same, ""];
      // A solve cut short keeps its points, but one that met a fault in the plan leaves the last result.
      const usable = snapshot && !status.place?.length && hasPoints(snapshot.result);
      const figures = usable ? snapshot.figures : [same, same, same];
      if (isRunning(status)) {
        if (usable) mixesDue = setTimeout(drawMixes, 30, figures);
        return [figures[0], same, same, same, "solving"];
      }
      // With nothing to show for the solve, a copy of the last result has it drawn again.
      const latest = usable ? { ...request.label, frontiers: snapshot.result } : result && { ...result };
      return [...figures, latest ?? same, ""];
    },

    showResults(_request, tab) {
      // In one column, the charts lie below the button that was just pressed.
      if (document.activeElement?.id === "solve" && matchMedia("(max-width: 1099px)").matches) {
        document.getElementById("results").scrollIntoView({ behavior: "smooth" });
      }
      return tab === "scenarios" ? "frontier" : dash.no_update;
    },

    showFault() {
      // Its section may still be unfolding.
      const scroll = () => document.querySelector("#settings .message.error")?.scrollIntoView({ block: "center", behavior: "smooth" });
      setTimeout(scroll, 200);
    },

    passToOpenTab(result, selected, money, tab) {
      const view = { result: result ?? null, selected: selected ?? null, money };
      return dash.callback_context.outputs_list.map(({ id }) => (id === `view-${tab}` ? view : dash.no_update));
    },

    describeResult(result, fingerprint, tab) {
      const solved = Boolean(result?.frontiers);
      const current = !solved || fingerprint === undefined || fingerprint === result.fingerprint;
      return [current, `on-${tab} ${solved ? "solved" : "unsolved"}`];
    },
  };
})();
