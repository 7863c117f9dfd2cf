// Carries the page through a lost connection. Dash gives up on a callback whose request fails, and with it on
// any job that it was polling; here the request waits for the server, with a word in the banner, and goes again.
(() => {
  const LOST = "The connection to the server is lost. Your inputs are still here, and the page will carry on when it is back.";
  const SIGNED_OUT = "You have been signed out. Your inputs are still here: sign in from another tab, and this one will carry on.";
  const FAILED = "The server did not answer that request. Your inputs are unchanged. Try again, or reload the page.";
  const ATTEMPTS = 3; // A request that itself brings the server down must not be sent for ever.
  const SILENCE_MS = 10000;

  const send = window.fetch.bind(window);
  const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const banner = () => document.getElementById("banner");
  const nothing = () => new Response(null, { status: 204 });
  let outage = null;

  function say(message) {
    if (!banner()) return;
    window.dash_clientside.set_props("banner-text", { children: message });
    window.dash_clientside.set_props("banner", { hidden: !message });
  }

  // What stands between the page and the server, or "" if nothing does.
  async function obstacle(url) {
    const probe = url.replace(/_dash-update-component.*/, "signed-in");
    const options = { redirect: "manual", signal: AbortSignal.timeout(SILENCE_MS) };
    const response = await send(probe, options).catch(() => null);
    if (response?.ok) return "";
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
  function refuseUpload(body) {
    for (const [, id] of body.match(/"changedPropIds":\[.*?\]/)[0].matchAll(/"([\w-]+)\.contents"/g)) {
      window.dash_clientside.set_props(id, { contents: null });
    }
    say(banner()?.dataset.tooLarge);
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

  async function callback(url, options) {
    for (let left = ATTEMPTS; left > 0; left--) {
      const response = tooLarge(options.body) ? { status: 413 } : await attempt(url, options);
      if (response?.ok) {
        const ms = response.headers.get("Fixedmix-Pause"); // asked of a tab whose job is in the queue
        if (ms) await pause(ms);
        return response;
      }
      if (response) {
        if (response.status === 413) refuseUpload(options.body);
        else say(FAILED);
        return nothing();
      }
      await untilBack(url);
    }
    say(FAILED);
    return nothing();
  }

  window.fetch = (url, options) =>
    typeof url === "string" && url.includes("_dash-update-component") ? callback(url, options) : send(url, options);

  document.addEventListener("click", ({ target }) => target.id === "banner-dismiss" && say(""));
})();
