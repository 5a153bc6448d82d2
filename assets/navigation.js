// The address bar holds the view, so that a link or a reload shows the same thing.
window.dash_clientside = window.dash_clientside || {};
window.dash_clientside.dustplan = {
  // Ask the server to draw the page, unless the cause is a run that this page does not show.
  view(...args) {
    const studyOfPath = args.at(-1);
    const context = window.dash_clientside.callback_context;
    const causes = context.triggered.map((cause) => cause.prop_id);
    const isOtherRun = (cause) => /^(busy|done)-/.test(cause) && !cause.includes(`-${studyOfPath[location.pathname]}.`);
    if (causes.length && causes.every(isOtherRun)) return window.dash_clientside.no_update;
    return { path: location.pathname, search: location.search, at: performance.now() };
  },

  // Go to an address, or draw the present one again.
  go(target) {
    const before = location.href;
    if (target.href) history.pushState({}, "", target.href);
    if (location.href === before) return performance.now();
    window.dispatchEvent(new PopStateEvent("popstate"));
    return performance.now();
  },

  // Note a page's controls in the address without drawing it again.
  remember(values) {
    const query = new URLSearchParams(location.search);
    for (const [name, value] of Object.entries(values)) query.set(name, value);
    history.replaceState({}, "", `${location.pathname}?${query}`);
  },
};
