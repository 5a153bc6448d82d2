// The buttons under a chart save it as an image, or its data as CSV with one row a point.
(() => {
  const isList = (values) => Array.isArray(values) || ArrayBuffer.isView(values);

  // Plotly's labels are escaped markup, and a spreadsheet would run one that starts like a formula.
  function words(label) {
    const marked = String(label ?? "").replace(/<br>/g, " ");
    const text = new DOMParser().parseFromString(marked, "text/html").body.textContent.replace(/\s+/g, " ").trim();
    return /^[=+\-@]/.test(text) ? `'${text}` : text;
  }

  function cell(value) {
    if (typeof value === "number") return Number.isFinite(value) ? String(Number(value.toPrecision(8))) : "";
    const text = words(value);
    return /[",;]/.test(text) ? `"${text.replace(/"/g, '""')}"` : text;
  }

  function cellsOf(trace) {
    const values = trace.meta?.values ?? trace.z;
    return Array.from(values).flatMap((row, down) =>
      Array.from(row, (value, across) => [trace.x?.[across] ?? across, trace.y?.[down] ?? down, value]),
    ).filter(([, , value]) => Number.isFinite(value));
  }

  function pointsOf(trace) {
    if (trace.type === "contour") return []; // a line drawn on the heatmap below it
    if (isList(trace.z?.[0])) return cellsOf(trace);
    const [xs, ys] = trace.r ? [trace.theta, trace.r] : [trace.x, trace.y];
    const third = trace.z ?? trace.customdata ?? (typeof trace.marker?.color?.[0] === "number" ? trace.marker.color : []);
    return Array.from(xs ?? [], (x, at) => {
      const base = isList(trace.base) ? trace.base[at] : trace.base;
      return base == null ? [x, ys[at], third[at]] : [base + x, ys[at], base]; // a floating bar's end and start
    });
  }

  function csv(plot) {
    const layout = plot._fullLayout;
    const axis = (name, otherwise) => {
      const own = (layout.scene ?? layout)[name];
      const title = (plot.layout.scene ?? plot.layout)[name]?.title?.text || otherwise;
      return own?.tickprefix ? `${title}, ${own.tickprefix}` : title;
    };
    const bar = plot.data.map((trace) => (trace.colorbar ?? trace.marker?.colorbar)?.title?.text).find(Boolean);
    const rows = plot._fullData.flatMap((trace) => {
      const panel = layout.annotations?.find((note) => note.xref === `${trace.xaxis} domain`)?.text;
      const name = [panel, plot.data[trace.index].name].filter(Boolean).join(": ");
      return pointsOf(trace).map((point) => [name, ...point]);
    });
    const header = ["Series", axis("xaxis", "x"), layout.yaxis2 && !layout.xaxis2 ? "y" : axis("yaxis", "y"), bar || "Value"];
    const width = rows.some((row) => row[3] != null) ? 4 : 3;
    const text = [header, ...rows].map((row) => row.slice(0, width).map(cell).join(",")).join("\r\n");
    return URL.createObjectURL(new Blob(["\ufeff", text, "\r\n"], { type: "text/csv" }));
  }

  function png(plot) {
    const layout = { ...plot.layout, paper_bgcolor: "#fff", font: { ...plot.layout.font, color: "#1d2a2e" } };
    const { width, height } = plot._fullLayout;
    return window.Plotly.toImage({ data: plot.data, layout }, { format: "png", width, height, scale: 2 });
  }

  document.addEventListener("click", async (event) => {
    const button = event.target.closest?.("[data-save]");
    const plot = button?.closest(".chart").querySelector(".js-plotly-plot");
    if (!plot?._fullData) return;
    const kind = button.dataset.save;
    const title = button.closest(":has(h2, h3)").querySelector("h2, h3").textContent;
    const name = title.toLowerCase().match(/[a-z0-9]+/g)?.join("-").slice(0, 60) ?? "chart";
    const href = await { csv, png }[kind](plot);
    Object.assign(document.createElement("a"), { href, download: `${name}.${kind}` }).click();
  });
})();

// Dash draws all of a page's charts before the browser can show any of it. This lets the words go first, and
// then draws one chart a frame.
(() => {
  let plotly;
  let turn = Promise.resolve();
  const painted = () => new Promise((go) => (document.hidden ? go() : requestAnimationFrame(() => setTimeout(go))));
  Object.defineProperty(window, "Plotly", {
    get: () => plotly,
    set(loaded) {
      const draw = loaded.react;
      plotly = loaded;
      plotly.react = (plot, ...rest) => {
        const drawn = turn.then(() => plot.isConnected && painted()).then(() => plot.isConnected && draw(plot, ...rest));
        turn = drawn.catch(() => {});
        return drawn;
      };
    },
  });
})();
