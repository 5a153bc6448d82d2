// The buttons under a chart save it as an image, or its data as CSV with one row a point.
(() => {
  const isList = (values) => Array.isArray(values) || ArrayBuffer.isView(values);

  // Plotly's labels are escaped markup, and a spreadsheet would run one that starts like a formula.
  function plainText(label) {
    const markup = String(label ?? "").replace(/<br>/g, " ");
    const text = new DOMParser().parseFromString(markup, "text/html").body.textContent.replace(/\s+/g, " ").trim();
    return /^[=+\-@]/.test(text) ? `'${text}` : text;
  }

  function csvCell(value) {
    if (typeof value === "number") return Number.isFinite(value) ? String(Number(value.toPrecision(8))) : "";
    const text = plainText(value);
    return /[",;]/.test(text) ? `"${text.replace(/"/g, '""')}"` : text;
  }

  // A heatmap or a surface gives one [x, y, value] for each cell that holds a number.
  function gridPoints(trace) {
    const grid = trace.meta?.values ?? trace.z;
    const points = [];
    Array.from(grid).forEach((row, rowIndex) => {
      Array.from(row).forEach((value, columnIndex) => {
        if (!Number.isFinite(value)) return;
        points.push([trace.x?.[columnIndex] ?? columnIndex, trace.y?.[rowIndex] ?? rowIndex, value]);
      });
    });
    return points;
  }

  // A point's third value is its height, its custom data, or the number behind its colour.
  function thirdValues(trace) {
    const colours = trace.marker?.color;
    const colourValues = typeof colours?.[0] === "number" ? colours : [];
    return trace.z ?? trace.customdata ?? colourValues;
  }

  function tracePoints(trace) {
    if (trace.type === "contour") return []; // a line drawn on the heatmap below it
    if (isList(trace.z?.[0])) return gridPoints(trace);
    const isPolar = Boolean(trace.r);
    const xs = isPolar ? trace.theta : trace.x;
    const ys = isPolar ? trace.r : trace.y;
    const values = thirdValues(trace);
    return Array.from(xs ?? [], (x, index) => {
      const base = isList(trace.base) ? trace.base[index] : trace.base;
      if (base == null) return [x, ys[index], values[index]];
      return [base + x, ys[index], base]; // a floating bar's end and start
    });
  }

  // The axis's title, with the currency that its ticks show.
  function axisTitle(plot, axisName, defaultTitle) {
    const givenAxis = (plot.layout.scene ?? plot.layout)[axisName];
    const drawnAxis = (plot._fullLayout.scene ?? plot._fullLayout)[axisName];
    const title = givenAxis?.title?.text || defaultTitle;
    return drawnAxis?.tickprefix ? `${title}, ${drawnAxis.tickprefix}` : title;
  }

  function csvHeader(plot) {
    const hasTwoYAxes = plot._fullLayout.yaxis2 && !plot._fullLayout.xaxis2;
    const yTitle = hasTwoYAxes ? "y" : axisTitle(plot, "yaxis", "y");
    const colourBarTitles = plot.data.map((trace) => (trace.colorbar ?? trace.marker?.colorbar)?.title?.text);
    return ["Series", axisTitle(plot, "xaxis", "x"), yTitle, colourBarTitles.find(Boolean) || "Value"];
  }

  // The trace's name, after its panel's title if the chart has panels.
  function seriesName(plot, trace) {
    const panelTitle = plot._fullLayout.annotations?.find((note) => note.xref === `${trace.xaxis} domain`)?.text;
    return [panelTitle, plot.data[trace.index].name].filter(Boolean).join(": ");
  }

  function csvUrl(plot) {
    const rows = plot._fullData.flatMap((trace) => {
      const name = seriesName(plot, trace);
      return tracePoints(trace).map((point) => [name, ...point]);
    });
    const hasValues = rows.some(([_series, _x, _y, value]) => value != null);
    const columnCount = hasValues ? 4 : 3;
    const lines = [csvHeader(plot), ...rows].map((row) => row.slice(0, columnCount).map(csvCell).join(","));
    const byteOrderMark = "\ufeff"; // tells Excel that the file is UTF-8
    return URL.createObjectURL(new Blob([byteOrderMark, lines.join("\r\n"), "\r\n"], { type: "text/csv" }));
  }

  // The image is dark on white, whatever the page's theme.
  function pngUrl(plot) {
    const layout = { ...plot.layout, paper_bgcolor: "#fff", font: { ...plot.layout.font, color: "#1d2a2e" } };
    const { width, height } = plot._fullLayout;
    return window.Plotly.toImage({ data: plot.data, layout }, { format: "png", width, height, scale: 2 });
  }

  document.addEventListener("click", async (event) => {
    const button = event.target.closest?.("[data-save]");
    const plot = button?.closest(".chart").querySelector(".js-plotly-plot");
    if (!plot?._fullData) return;
    const extension = button.dataset.save;
    const title = button.closest(":has(h2, h3)").querySelector("h2, h3").textContent;
    const name = title.toLowerCase().match(/[a-z0-9]+/g)?.join("-").slice(0, 60) ?? "chart";
    const href = await (extension === "csv" ? csvUrl(plot) : pngUrl(plot));
    Object.assign(document.createElement("a"), { href, download: `${name}.${extension}` }).click();
  });
})();

// Dash draws all of a page's charts before the browser can show any of it. This lets the words go first, and
// then draws one chart a frame.
(() => {
  let plotly;
  let queue = Promise.resolve();

  function afterNextPaint() {
    if (document.hidden) return Promise.resolve(); // a hidden tab paints nothing
    return new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  }

  // Dash loads Plotly late, so its drawing function is wrapped at the moment that it arrives.
  Object.defineProperty(window, "Plotly", {
    get: () => plotly,
    set(loaded) {
      const draw = loaded.react;
      plotly = loaded;
      plotly.react = (plot, ...rest) => {
        const drawn = queue.then(async () => {
          if (plot.isConnected) await afterNextPaint();
          if (!plot.isConnected) return false; // the user has left the page
          return draw(plot, ...rest);
        });
        queue = drawn.catch(() => {}); // one chart's failure must not stop the next
        return drawn;
      };
    },
  });
})();
