// Carries the page through a lost connection. Dash gives up on a callback whose request fails, and with it on
// any job that it was polling; here the request waits for the server, with a word in the banner, and goes again.
// The server does not run one that it had begun, which may be what brought it down: see server/resending.py.
(() => {
  const LOST = "The connection to the server is lost. Your inputs are still here, and the page will carry on when it is back.";
  const SIGNED_OUT = "You have been signed out. Your inputs are still here: sign in from another tab, and this one will carry on.";
  const OTHER_USER = "This browser is now signed in as someone else. Reload the page to work as them; this tab saves nothing meanwhile.";
  const FAILED = "The server did not answer that request. Your inputs are unchanged. Try again, or reload the page.";
  const BEGUN = "The server stopped in the middle of your last step, so that was not tried again. Your inputs are unchanged. Repeat it if you wish.";
  const FINISHING = "Finishing your last step for this client, before the next is opened.";
  const QUIET_LOOKS = 5;
  const SLOW_LOOKS = 50;
  const ATTEMPTS = 3;
  const SILENCE_MS = 10000;

  const send = window.fetch.bind(window);
  const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const banner = () => document.getElementById("banner");
  const nothing = () => new Response(null, { status: 204 });
  // crypto.randomUUID is missing on a page served over plain HTTP.
  const newId = () => [...crypto.getRandomValues(new Uint32Array(4))].map((n) => n.toString(16).padStart(8, "0")).join("");
  const triggers = (body) => body.match(/"changedPropIds":\[.*?\]/)?.[0] ?? "";
  const underWay = new Set(); // {triggers} of each request that has no answer yet, but for polls
  let outage = null;
  // Whose page this is, from the server's first answer. It refuses this tab's work under anyone else's name.
  const owner = {};

  function say(message) {
    if (!banner()) return;
    window.dash_clientside.set_props("banner-text", { children: message });
    window.dash_clientside.set_props("banner", { hidden: !message });
  }

  // What stands between the page and the server, or "" if nothing does.
  async function obstacle(url) {
    const probe = url.replace(/_dash-update-component.*/, "signed-in");
    const options = { headers: owner, redirect: "manual", signal: AbortSignal.timeout(SILENCE_MS) };
    const response = await send(probe, options).catch(() => null);
    if (response?.ok) return "";
    if (response?.status === 401 && response.headers.get("Fixedmix-Owner")?.startsWith("user")) return OTHER_USER;
    return response?.status === 401 || response?.type === "opaqueredirect" ? SIGNED_OUT : LOST;
  }

  function untilBack(url) {
    outage ??= (async () => {
      let said = "";
      for (let message; (message = await obstacle(url)); await pause(1000)) {
        if (message !== said) say((said = message));
      }
      if (said) say("");
      outage = null;
    })();
    return outage;
  }

  function tooLarge(body) {
    const { maxFile, maxRequest } = banner()?.dataset ?? {};
    if (!(body.length > maxFile)) return false;
    return body.length > maxRequest || body.split('"').some((text) => text.length > maxFile);
  }

  // An upload control would otherwise send its refused files again with each later callback that reads it.
  function giveUp(body, message) {
    for (const [, id] of triggers(body).matchAll(/"([\w-]+)\.contents"/g)) {
      window.dash_clientside.set_props(id, { contents: null });
    }
    say(message);
    return nothing();
  }

  // The whole answer, or null if it never came. A cable pulled out gives no error, only silence.
  async function attempt(url, options) {
    const watch = setInterval(untilBack, SILENCE_MS, url);
    try {
      const response = await send(url, options);
      await response.clone().arrayBuffer();
      return [401, 502, 503, 504].includes(response.status) ? null : response;
    } catch {
      return null;
    } finally {
      clearInterval(watch);
    }
  }

  // A poll has no id: it only asks after a job, and can always go again.
  async function deliver(url, options, id) {
    for (let tried = 0; tried < ATTEMPTS; tried++) {
      const headers = { ...options.headers, ...owner, ...(id && { "Fixedmix-Request": tried ? `${id} again` : id }) };
      const response = tooLarge(options.body) ? { status: 413 } : await attempt(url, { ...options, headers });
      if (response?.ok) {
        owner["Fixedmix-Owner"] ??= response.headers.get("Fixedmix-Owner") ?? "";
        const ms = response.headers.get("Fixedmix-Pause"); // asked of a tab whose poll found no news
        if (ms) await pause(ms);
        return response;
      }
      if (response) return giveUp(options.body, { 409: BEGUN, 413: banner()?.dataset.tooLarge }[response.status] ?? FAILED);
      await untilBack(url);
    }
    return giveUp(options.body, FAILED);
  }

  // An answer that opens a client waits until the page is done with the one before. Otherwise a late answer, such as
  // a file that was still being read, would land in the new client and be kept there.
  let opening = Promise.resolve();
  let editor = null;

  async function editorOpenedBy(response) {
    if (response.status !== 200) return null;
    const text = await response.clone().text();
    const opened = text.includes('"editor"') && JSON.parse(text).sideUpdate?.client?.data?.editor;
    return opened && opened !== editor ? opened : null;
  }

  // One answer sets off the next request, so only a lull of several looks shows that none is to come.
  async function untilQuiet() {
    for (let quiet = 0, looks = 0; quiet < QUIET_LOOKS; looks++) {
      if (looks === SLOW_LOOKS) say(FINISHING);
      await pause(20);
      quiet = underWay.size ? 0 : quiet + 1;
    }
    say("");
  }

  async function callback(url, options) {
    if (url.includes("cacheKey=")) return deliver(url, options);
    const request = { triggers: triggers(options.body) };
    underWay.add(request);
    try {
      const response = await deliver(url, options, newId());
      const opened = await editorOpenedBy(response);
      if (opened && editor) {
        underWay.delete(request);
        await (opening = opening.then(untilQuiet).then(() => underWay.add(request)));
      }
      editor = opened ?? editor;
      return response;
    } finally {
      setTimeout(() => underWay.delete(request), 20); // Dash has yet to take the answer in.
    }
  }

  window.fixedmixConnection = {
    awaitsAnswerTo: (id) => [...underWay].some((request) => request.triggers.includes(`"${id}.`)),
  };

  window.fetch = (url, options) =>
    typeof url === "string" && url.includes("_dash-update-component") ? callback(url, options) : send(url, options);

  document.addEventListener("click", ({ target }) => target.id === "banner-dismiss" && say(""));
})();
