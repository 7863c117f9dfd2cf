// A client's address, and which clients the browser's other tabs have open.
// That is only for a word of warning: it is the server that keeps two tabs from overwriting each other.
(() => {
  const ANSWER_MS = 150;
  const tabs = new BroadcastChannel(`fixedmix ${location.pathname}`);
  const listeners = new Set();
  let own = null;

  tabs.onmessage = ({ data }) => {
    if (data.asking && own) tabs.postMessage({ open: own.id });
    for (const heard of listeners) if (data.open) heard.add(data.open);
  };

  // Starts asking. The function returned gives the answers, once they have had time to come.
  function ask() {
    const heard = new Set();
    const waited = new Promise((resolve) => setTimeout(resolve, ANSWER_MS));
    listeners.add(heard);
    tabs.postMessage({ asking: true });
    return () => waited.then(() => (listeners.delete(heard), [...heard]));
  }
  // The first answers come while the page is still loading.
  let first = ask();

  (window.dash_clientside ??= {}).clients = {
    async find(_page, wanted) {
      const answers = first ?? ask();
      first = null;
      return { client: wanted ? wanted.client : new URLSearchParams(location.search).get("client"), taken: await answers(), at: Date.now() };
    },

    // Returns the client that this tab has left.
    showAddress(client) {
      const [left, { id }] = [own, client];
      own = client;
      tabs.postMessage({ open: id });
      const address = new URL(location);
      address.searchParams.set("client", id);
      history.replaceState(null, "", address);
      return left && left.id !== id ? left : window.dash_clientside.no_update;
    },

    // A solve's recommendation comes after its frontier, or never if the job is stopped in between.
    followAdvice(status, result) {
      if (!result?.advising || !status) return;
      const own = status.request?.result === result.id ? status.snapshot?.result : null;
      const { advice = null, review = null, advising } = own ?? result;
      if (advising && ["waiting", "running"].includes(status.state)) return;
      window.dash_clientside.set_props("result", { data: { ...result, advice, review, advising: false } });
    },

    showTitle(title) {
      document.title = `${title} · fixedmix`;
    },
  };
})();
