// Hands each job's statuses to the page, no faster than the page can draw them.
// Dash throws away a callback's answer when its input changes again, so a quick job would starve a slow chart.
(() => {
  const jobs = {}; // by the id of the status Store: {status, timer}
  const ended = (status) => !["waiting", "running"].includes(status.state);
  const same = (a, b) => ["id", "state", "message", "snapshots"].every((key) => a[key] === b[key]);

  function show(statusId, patience) {
    const job = jobs[statusId];
    clearTimeout(job.timer);
    if (!ended(job.status) && Date.now() < patience && window.fixedmixConnection.awaitsAnswerTo(statusId)) {
      job.timer = setTimeout(show, 10, statusId, patience);
    } else {
      job.patience = null;
      window.dash_clientside.set_props(statusId, { data: job.status });
    }
  }

  function deliver(statusId, news, request) {
    const job = (jobs[statusId] ??= {});
    news = { ...news, id: news.id ?? job.status?.id }; // The server may no longer know which job this was.
    const known = job.status && job.status.id === news.id ? job.status : { progress: 0, snapshot: null, request };
    const status = { ...known, ...news };
    const replaced = news.created < job.status?.created && news.request?.client === job.status.request?.client;
    if (replaced || (job.status && !ended(status) && same(job.status, status))) return;
    job.status = status;
    job.patience ??= Date.now() + 5000;
    clearTimeout(job.timer);
    job.timer = setTimeout(show, 0, statusId, job.patience);
  }

  window.fixedmixJobs = { deliver };
})();
