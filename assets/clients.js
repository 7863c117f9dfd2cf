// A client's address, and which clients the browser's other tabs have open.
// A tab that is frozen cannot answer. The server catches that case when the tab next writes: see clients/keeping.py.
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

    showTitle(title) {
      document.title = `${title} · fixedmix`;
    },
  };
})();
