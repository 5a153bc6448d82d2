// The address bar holds the view, so that a link or a reload shows the same thing.
window.dash_clientside = window.dash_clientside || {};
window.dash_clientside.dustplan = {
  // Ask the server to draw the page.
  view() {
    return { path: location.pathname, search: location.search, at: performance.now() };
  },

  // A run has started or ended: draw the page again, if it shows that study. Drawing resets the controls, so a
  // page that has its result is left alone, unless it was run again or the run brings other sites' too.
  ran(_, shownStudy, settled, request) {
    const cause = window.dash_clientside.callback_context.triggered[0].prop_id;
    if (!cause.includes(`-${shownStudy}.`) || (settled && !request?.again && !request?.every_site)) return;
    window.dash_clientside.set_props("redraw", { data: performance.now() });
  },

  // Go to an address, or draw the present one again.
  go(target) {
    const before = location.href;
    if (target.href) history.pushState({}, "", target.href);
    if (location.href === before) return performance.now();
    window.dispatchEvent(new PopStateEvent("popstate"));
    return performance.now();
  },

  // The picker is no output of the page's callback, or Dash would hold back a choice made while a page loads.
  offerSites(choice, data, value) {
    if (choice.value === value && JSON.stringify(choice.data) === JSON.stringify(data)) return;
    window.dash_clientside.set_props("site-choice", choice);
  },

  // Note a page's controls in the address without drawing it again.
  remember(values) {
    const query = new URLSearchParams(location.search);
    for (const [name, value] of Object.entries(values)) query.set(name, value);
    history.replaceState({}, "", `${location.pathname}?${query}`);
  },
};

document.addEventListener("click", (event) => event.target.closest?.("[data-print]") && window.print());

(() => {
  // What the figures at an address are about.
  function subject(address) {
    const { pathname, searchParams } = new URL(location.origin + address);
    return JSON.stringify([pathname, ...["site", "scenario", "preset"].map((name) => searchParams.get(name))]);
  }

  const plainFetch = window.fetch;
  window.fetch = async (...request) => {
    const askedFrom = document.querySelector("#page > [data-address]")?.dataset.address ?? "";
    const response = await plainFetch(...request);
    // Dash says nothing when a session has run out. A reload leads through the sign-in page and back here.
    if (response.status === 401) location.reload();
    // Every site's page has the same ids, so Dash would put one site's late figures on the next one's page.
    const left = subject(askedFrom) !== subject(location.pathname + location.search);
    if (!left || response.headers.get("X-Dustplan") !== "shows") return response;
    await response.blob(); // an unread answer would keep its request open
    return new Response(null, { status: 204 });
  };
})();
