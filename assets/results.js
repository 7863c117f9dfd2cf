// The results' side without the server: a solve's arrival, moving the selection, and which tab is drawn.
(() => {
  const dash = (window.dash_clientside ??= {});
  const CHARTS = ["frontier", "mix-tax", "mix-no-tax"];
  const span = (children, className) => ({ namespace: "dash_html_components", type: "Span", props: { children, className } });
  // In the order of `view_stores` in components/state/view.py.
  const VIEW = ["result", "selected", "money", "labels", "pinned", "risk", "reward", "time", "zoom"];
  const viewOf = (values) => Object.fromEntries(VIEW.map((key, at) => [key, values[at] ?? null]));
  const textOf = (view) => JSON.stringify(VIEW.slice(1).map((key) => view[key] ?? null));
  const sameView = (a, b) => Boolean(a && b) && a.result === b.result && textOf(a) === textOf(b);
  const isRunning = (status) => ["waiting", "running"].includes(status.state);
  const isDrawing = (part) => window.fixedmixConnection.awaitsAnswerTo(`view-${part}`);

  const propsOf = (id) => window.dash_component_api.getLayout(id).props;

  // Setting a prop costs a pass over the whole page, even if the value is the same.
  function update(id, props) {
    const now = propsOf(id);
    if (Object.keys(props).some((key) => JSON.stringify(props[key]) !== JSON.stringify(now[key]))) dash.set_props(id, props);
  }

  // Drawing

  const sent = {}; // by part of the page: the view that it was last given
  let arrived = null; // the view whose charts came with the solve

  const PLACES = {
    advice: ".panel-advice",
    "advice-rules": ".by-advice-rules",
    "advice-firmness": ".by-advice-firmness",
    frontier: "#mix-tax, #mix-no-tax, #run-out, #selected-mix, #tax-effect",
    "frontier-chart": "#frontier",
    outcomes: ".panel-outcomes",
    "outcomes-years": ".by-outcomes-years",
    compare: ".panel-compare",
    checks: ".panel-checks",
  };
  // A tab's parts are drawn in turn, the cheapest first. These tabs show the proposal, and the rest the frontier.
  const PROPOSAL_TABS = { advice: ["advice", "advice-rules", "advice-firmness"], outcomes: ["outcomes", "outcomes-years"], compare: ["compare"] };
  const REST_MS = 100;
  const mark = (selector, name, on) => document.querySelectorAll(selector).forEach((each) => each.toggleAttribute(name, on));
  // What was drawn for one client is covered from the moment another is opened until it is drawn again.
  const cover = (selector, covered) => mark(selector, "data-covered", covered);
  let client;
  let turn = 0; // Counts the views, so that an earlier one's drawing stops where it is.

  const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  async function until(condition, patience = Infinity) {
    for (const end = Date.now() + patience; !condition() && Date.now() < end; ) await pause(10);
  }

  // One drawing of a part at a time, so that a drag of the slider leaves no queue on the server.
  async function drawInTurn(parts, view, isLatest) {
    for (const part of parts) {
      if (isDrawing(part)) await until(() => !isDrawing(part) || !isLatest());
      if (!isLatest()) return;
      if (!sameView(sent[part], view)) {
        const drawn = sameView(arrived, view);
        sent[part] = view;
        dash.set_props(`view-${part}`, { data: { ...view, result: { ...view.result, advising: false }, drawn } });
        if (part.startsWith("frontier") && !drawn) arrived = null;
        await until(() => isDrawing(part), 2000);
        await until(() => !isDrawing(part));
      }
      setTimeout(() => isLatest() && ["data-covered", "data-pending"].forEach((name) => mark(PLACES[part], name, false)), 50);
    }
  }

  // A recommendation takes a search, so it waits for the solve's own, and for the slider to come to rest.
  async function drawProposal(parts, view, isLatest) {
    for (const part of parts) if (!sameView(sent[part], view)) mark(PLACES[part], "data-pending", true);
    if (view.result.advising) {
      await until(() => !isLatest() || !isRunning(propsOf("solve-status").data));
      await pause(REST_MS);
    } else if (view.selected?.recommends && !view.selected.by_rule) {
      await pause(REST_MS);
      await until(() => !isLatest() || !document.querySelector("#slider [data-dragging]"));
    }
    drawInTurn(parts, view, isLatest);
  }

  function passToOpenTab(...inputs) {
    const view = viewOf(inputs);
    const tab = inputs.at(-1);
    if (!view.result) return;
    const own = ++turn;
    const isLatest = () => own === turn;
    if (view.result.client !== client) {
      client = view.result.client;
      for (const [part, place] of Object.entries(PLACES)) {
        cover(place, true);
        delete sent[part];
      }
    }
    if (view.result.frontiers && !isResolved(view.result, view.selected)) return;
    if (tab in PROPOSAL_TABS) drawProposal(PROPOSAL_TABS[tab], view, isLatest);
    else if (tab in PLACES) drawInTurn([tab], view, isLatest);
    // The frontier also stands under the advice.
    if (["frontier", "advice"].includes(tab)) drawInTurn(["frontier-chart"], view, isLatest);
  }

  // Arrival

  let mixesDue;
  function draw(figures, soon) {
    const show = (id) => {
      dash.set_props(id, figures[id]);
      cover(`#${id}`, false);
    };
    const [first, ...rest] = CHARTS;
    show(first);
    // The stacked mixes take longest, so while points stream in the frontier goes ahead of them.
    if (soon) mixesDue = setTimeout(() => rest.forEach(show), 30);
    else rest.forEach(show);
    delete sent.frontier;
    delete sent["frontier-chart"];
    arrived = null;
  }

  function followSolve(status, ...states) {
    const view = viewOf(states);
    const { snapshot, request } = status;
    clearTimeout(mixesDue);
    // After a reload, the latest solve may be older than the result, as when a case was opened since.
    const foreign = request?.client !== propsOf("client").data?.id;
    if (!request?.result || foreign || request.requested_at <= (view.result?.requested_at ?? 0)) return update("results", { className: "" });
    // A solve cut short keeps its points, but one that met a fault in the plan leaves the last result.
    const hasPoints = snapshot?.result && Object.values(snapshot.result.frontiers.frontiers).some((points) => points.length);
    const usable = hasPoints && !status.place?.length;
    const figures = usable && snapshot.figures?.frontier ? snapshot.figures : null;
    // Only the last snapshot has a selection, and it may come a poll ahead of the job's end.
    if (isRunning(status) && !snapshot?.selected) {
      if (figures) draw(figures, true);
      return update("results", { className: request.live ? "solving live" : "solving" });
    }
    if (usable) return adopt(request, snapshot, figures, view);
    update("results", { className: "" });
    // With nothing to show for the solve, a copy of the last result has it drawn again.
    // A cancelled one drew nothing, or went with its client, whose scenarios are gone too.
    if (view.result && !request.live && status.state !== "cancelled") dash.set_props("result", { data: { ...view.result } });
  }

  function adopt(request, snapshot, figures, view) {
    const { result } = snapshot;
    // The planner may have moved the slider, or changed what is drawn, while the solve ran.
    const asked = viewOf(VIEW.map((key) => request.view?.[key]));
    const unmoved = !request.tab || JSON.stringify(asked.selected) === JSON.stringify(view.selected);
    const selected = unmoved ? snapshot.selected : null;
    if (figures && selected) {
      draw(figures);
      if (textOf(asked) === textOf(view) && !isDrawing("frontier") && !isDrawing("frontier-chart")) arrived = { ...view, result, selected };
    }
    // All else that follows from a result waits until the charts are drawn.
    setTimeout(() => {
      if (propsOf("client").data?.id !== request.client) return;
      if (selected) dash.set_props("selected", { data: selected });
      dash.set_props("result", { data: result });
      if (!isRunning(propsOf("solve-status").data)) update("results", { className: "" });
    });
  }

  function showResults(request, tab, selected) {
    if (!request || request.live) return;
    // In one column, the charts lie below the button that was just pressed.
    if (document.activeElement?.id === "solve" && matchMedia("(max-width: 1099px)").matches) {
      document.getElementById("results").scrollIntoView({ behavior: "smooth" });
    }
    if (tab === "scenarios") dash.set_props("tabs", { value: selected?.personal ? "advice" : "frontier" });
  }

  // Selection

  const isResolved = (result, selected) => selected?.result === result.id && Boolean(selected.stops?.tax);

  const OTHER_RISK = 0.015; // in yearly volatility
  let dragged = false; // The slider is then ahead of the selection, and must not be set back.

  function pick(rank, side, _clicks, ...rest) {
    const [result, selected] = rest.slice(-2);
    if (!result?.frontiers || !isResolved(result, selected)) return;
    const { prop_id: trigger, value } = dash.callback_context.triggered[0];
    let place;
    if (trigger.endsWith(".clickData")) {
      if (!value) return;
      // Cleared, so that a second click on the same point counts as a change.
      dash.set_props(trigger.split(".")[0], { clickData: null });
      place = value.points?.[0]?.customdata;
    } else if (trigger.startsWith("suggested")) {
      place = ["tax", selected.suggested];
    } else if (rank !== selected.rank || side !== selected.side) {
      const stops = selected.stops[side];
      place = [side, stops[Math.min(rank, stops.length - 1)]?.[0]];
    }
    const moved = place && movedTo(result, selected, ...place);
    if (!moved) return;
    dragged = trigger.startsWith("slider");
    dash.set_props("selected", { data: { ...moved, by_rule: trigger.startsWith("suggested") } });
  }

  function movedTo(result, selected, side, index) {
    const stops = selected.stops[side] ?? [];
    const rank = stops.findIndex(([each]) => each === index);
    if (rank < 0) return null;
    const { history, ...point } = result.frontiers.frontiers[side][index];
    const proposal = { mix: null, label: "", recommends: selected.personal && side === "tax" };
    return { ...selected, ...proposal, side, index, rank, readout: stops[rank][1], point, anchor: null, kept: "", changes: [] };
  }

  // The recommendation comes after the selection, and may have settled on another level of risk. Null if it has not.
  function atRecommendedRisk(result, selected) {
    const best = result.advice?.best;
    if (!best || selected.suggested === null) return null;
    const gaps = result.frontiers.frontiers.tax.map((point) => Math.abs(point.volatility - best.volatility));
    const nearest = gaps.indexOf(Math.min(...gaps));
    const isOff = (gap) => gap > gaps[nearest] + OTHER_RISK;
    const level = isOff(gaps[selected.suggested]) ? { suggested: nearest, rule: "" } : null;
    const strayed = selected.recommends && selected.by_rule && isOff(Math.abs(selected.point.volatility - best.volatility));
    if (strayed) return { ...movedTo(result, selected, "tax", level ? nearest : selected.suggested), ...level };
    return level && { ...selected, ...level };
  }

  function takeAnswer(status, selected) {
    // A reload brings the last answer again, though the planner may have moved on from it.
    if (!status.snapshot || status.request?.result !== selected?.result || status.id === selected.answer) return;
    dash.set_props("selected", { data: { ...status.snapshot, answer: status.id } });
  }

  const atSuggestedRisk = ({ by_rule, side, index, suggested }) => by_rule || (side === "tax" && index === suggested);

  function whatChanged({ kept, changes, recommends }) {
    const moves = changes.map(([name, before, after, tone]) => span([`${name} ${before} → `, span(after, `moved ${tone}`)], "change"));
    const whose = recommends ? " For the best mix there:" : "";
    return [span(moves.length ? kept + whose : `${kept} The main figures hardly move.`, "change"), ...moves];
  }

  // The two lines on the left of the strip, and the sentence beside them.
  function describeSelection(selected, tab) {
    const { side, index, suggested, rule, kept, personal, recommends, label } = selected;
    const [mix, risk, figures] = selected.readout.split("\n");
    if (recommends && tab in PROPOSAL_TABS) {
      // What moved is known for the best mix only, which may be safer than the recommendation shown here.
      const drawn = "Move the slider for the recommendation at another level of risk.";
      const pending = [span("Working it out. ", "lead"), `The best mix here is ${mix}. ${figures}.`];
      const level = atSuggestedRisk(selected) ? "at the suggested level of risk" : `near ${risk}`;
      return [["Recommendation", level], [span(drawn, "once-drawn"), span(pending, "while-pending")]];
    }
    if (kept) return [[mix, risk], whatChanged(selected)];
    if (personal && !recommends) return [[mix, risk], [span(label ? `The proposal is ${label}.` : "This mix is the proposal.", "lead")]];
    const lead = span(recommends ? "The best mix found at this risk. " : "Suggested. ", "lead");
    if (side === "tax" && index === suggested) return [[mix, risk], [lead, rule]];
    if (recommends) return [[mix, risk], [lead]];
    return [[mix, risk], index === null ? "A mix of its own, not one of the frontier's points." : "Your choice."];
  }

  function showWayBack(selected) {
    const { side, index, suggested, personal, recommends } = selected;
    const there = personal ? recommends && atSuggestedRisk(selected) : side === "tax" && index === suggested;
    const text = !personal ? "Go to the suggested mix" : recommends ? "Back to the suggested risk" : "Back to the recommendation";
    update("suggested", { hidden: suggested === null || there, children: text });
  }

  let opened = null; // whose result the open tab was chosen for
  function openFirstTab({ client, personal }, tab) {
    const entered = personal && opened?.personal === false && ["frontier", "scenarios"].includes(tab);
    // Whoever is checking a file that they have just dropped stays with it.
    const another = opened?.client !== client && tab !== "scenarios";
    const first = personal ? "advice" : "frontier";
    if ((entered || another) && tab !== first) dash.set_props("tabs", { value: first });
    opened = { client, personal };
  }

  function showSelection(result, selected, tab) {
    if (!result?.frontiers) return;
    if (!isResolved(result, selected)) return dash.set_props("selection-needed", { data: Date.now() });
    const corrected = atRecommendedRisk(result, selected);
    // Dash ignores a callback's change to its own input.
    if (corrected) setTimeout(() => textOf({ selected: propsOf("selected").data }) === textOf({ selected }) && update("selected", { data: corrected }));
    const { stops, side, rank, suggested } = selected;
    const usual = side === "tax" ? stops.tax.findIndex(([each]) => each === suggested) : -1;
    if (!dragged) {
      update("slider", { value: rank, max: Math.max(stops[side].length - 1, 1), marks: usual < 0 ? [] : [{ value: usual }] });
      update("side", { value: side });
    }
    dragged = false;
    const [lines, why] = describeSelection(selected, tab);
    update("readout", { children: lines.map((line) => span(line)) });
    update("why", { children: why });
    showWayBack(selected);
    document.querySelector("#slider [role=slider]")?.setAttribute("aria-valuetext", selected.readout);
    openFirstTab(selected, tab);
  }

  function describeResult(result, fingerprint, tab) {
    const solved = Boolean(result?.frontiers);
    update("stale", { hidden: !solved || fingerprint === undefined || fingerprint === result.fingerprint });
    update("panels", { className: `on-${tab} ${solved ? "solved" : "unsolved"}` });
  }

  dash.results = { passToOpenTab, followSolve, showResults, pick, takeAnswer, showSelection, describeResult };
})();
