// Plots as SVG, from their data.

const SERIES_COLORS = ["#0072b2", "#e69f00", "#009e73", "#000000", "#56b4e9", "#d55e00"];

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least);
}

function drawPlot(plot, overlapColor) {
  const make = (parent, tag, attributes, text = "") => {
    const element = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
    for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
    element.textContent = text;
    return element;
  };
  const figure = document.createElement("figure");
  figure.appendChild(document.createElement("figcaption")).textContent = plot.title;
  const ends = (series) => [Math.min(...series.y), Math.max(...series.y)];
  const isFlat = (series) => ends(series)[1] - ends(series)[0] <= Math.max(2e-3 * Math.abs(series.y[0]), 0.02 * (plot.least_span ?? 0), 1e-6);
  if (!plot.grid && plot.series.every((series) => series.y.length > 2 && isFlat(series))) {  // A level line is one number.
    for (const series of plot.series) {
      const value = Math.abs(series.y[0]) < 0.02 * (plot.least_span ?? 0) + 1e-6 ? 0 : +series.y[0].toPrecision(3);
      const words = `${plot.y_label}: ${value} throughout${series.name ? `, for ${series.name}` : ""}`;
      figure.appendChild(document.createElement("p")).textContent = words;
    }
    return figure;
  }
  const svg = make(figure, "svg", { viewBox: "0 0 440 290", role: "img", "aria-label": plot.title });
  const box = { left: 62, right: 428, top: 28, bottom: 246 }, grid = plot.grid;

  function scale(key, from, to) {
    const values = grid ? grid[key] : plot.series.flatMap((series) => series[key]);
    let low = values.reduce((a, b) => Math.min(a, b)), high = values.reduce((a, b) => Math.max(a, b));
    if (key === "y" && plot.from_zero) [low, high] = [Math.min(low, 0), Math.max(high, 0)];
    const least = key === "y" ? plot.least_span || 1e-6 : 1e-6;
    const spare = Math.max((least - high + low) / 2, key === "y" && !grid ? 0.08 * (high - low) : 0);
    [low, high] = [low - spare, high + spare];
    const step = roundStep((high - low) / 7), ticks = [];
    for (let n = Math.ceil(low / step); n * step <= high + step * 1e-9; n++) ticks.push(+(n * step).toPrecision(10));
    return Object.assign((value) => from + (to - from) * (value - low) / (high - low), { ticks });
  }
  const x = scale("x", box.left, box.right), y = scale("y", box.bottom, box.top);

  for (const tick of x.ticks) make(svg, "text", { x: x(tick), y: box.bottom + 16, "text-anchor": "middle" }, tick);
  for (const tick of y.ticks) {
    make(svg, "line", { x1: box.left, x2: box.right, y1: y(tick), y2: y(tick), stroke: tick ? "#e6eaee" : "#9aa7b3" });
    make(svg, "text", { x: box.left - 6, y: y(tick) + 4, "text-anchor": "end" }, tick);
  }
  make(svg, "text", { x: (box.left + box.right) / 2, y: 284, "text-anchor": "middle" }, plot.x_label);
  make(svg, "text", { transform: "translate(12 137) rotate(-90)", "text-anchor": "middle" }, plot.y_label);

  if (grid) {
    const color = (share) => `rgb(${rampColor(grid.is_gap ? share : 1 - share)})`;
    const edge = (values, i) => (values[Math.max(i - 1, 0)] + values[Math.min(i, values.length - 1)]) / 2;
    const cell = (left, top, width, height, fill) => make(svg, "rect", { x: left, y: top, width, height, fill, "shape-rendering": "crispEdges" });
    grid.values.forEach((row, j) => row.forEach((value, i) => {
      const left = x(edge(grid.x, i)), top = y(edge(grid.y, j + 1));
      const fill = value < 0 ? overlapColor : color(value / grid.top);
      make(cell(left, top, x(edge(grid.x, i + 1)) - left, y(edge(grid.y, j)) - top, fill), "title", {}, `${grid.label}: ${value}`);
    }));
    if (grid.is_gap) {
      cell(box.left, 8, 11, 11, overlapColor);
      make(svg, "text", { x: box.left + 15, y: 18 }, "Overlap");
    }
    make(svg, "text", { x: 246, y: 18, "text-anchor": "end" }, `${grid.label}: 0`);
    for (let i = 0; i < 40; i++) cell(250 + 3 * i, 8, 3, 11, color(i / 39));
    make(svg, "text", { x: 374, y: 18 }, `≥ ${+grid.top.toPrecision(3)}`);
    return figure;
  }
  let legendX = box.left;
  plot.series.forEach((series, i) => {
    const color = SERIES_COLORS[(series.color ?? i) % SERIES_COLORS.length], points = series.x.map((value, n) => [x(value), y(series.y[n])]);
    if (series.dots) points.forEach(([cx, cy]) => make(svg, "circle", { cx, cy, r: 2.4, fill: color }));
    else make(svg, "polyline", { points: points.join(" "), fill: "none", stroke: color, "stroke-width": 2 });
    if (series.name) {
      make(svg, "rect", { x: legendX, y: 10, width: 9, height: 9, fill: color });
      make(svg, "text", { x: legendX + 13, y: 18 }, series.name);
      legendX += 24 + 6.6 * series.name.length;
    }
  });
  return figure;
}
