"use strict";

const DASHES = ["none", "7 3", "2 2"];
const MOST_SEARCHES = 6;

/** Step lines. Each series has a `name` and `points`; `levels` are named horizontal lines.
 * Of counts, the first series is a grey area, against which the others are seen. */
function drawLines(holder, { series, levels = {}, from, to, yLabel, xLabel, isCount }) {
  const [width, height, left, top] = [widthOf(holder), 240, 62, 26];
  const bottom = height - (xLabel ? 40 : 24);
  const values = [...series.flatMap(({ points }) => points.map(([, y]) => y)), ...Object.values(levels)];
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const room = 0.08 * (most - least || most || 1);
  const x = scale(from, to, left, width - 8);
  const y = scale(isCount ? 0 : Math.max(0, least - room), Math.max(most + room, isCount ? 1 : 0), bottom, top);
  const chart = newChart(width, height, yLabel);
  chart.append(text(0, 13, yLabel, "start"));
  chart.append(...bottomAxis(x, xLabel ? numberTicks(x, 70, 1) : timeTicks(x), top, bottom, width));
  if (xLabel) chart.append(text((left + width) / 2, height - 4, xLabel));
  for (const [value, label] of numberTicks(y, 28, isCount ? 1 : 0)) {
    chart.append(svgElement("path", { d: `M${left} ${y(value)}H${x.end}`, class: "grid" }));
    chart.append(text(left - 6, y(value) + 4, label, "end"));
  }
  const legend = element("ul", { className: "legend" });
  function add(name, d, look, sampleLook = look) {
    chart.append(svgElement("path", { d, fill: "none", ...look }));
    const sample = svgElement("svg", {}, svgElement("path", { d: "M0 4H26", ...sampleLook }));
    legend.append(element("li", {}, sample, name));
  }
  Object.entries(levels).forEach(([name, value], number) => {
    const look = { stroke: "#52606d", "stroke-dasharray": DASHES[number + 1], "stroke-width": 1.3 };
    add(name, `M${left} ${y(value)}H${x.end}`, look);
  });
  series.forEach(({ name, points }, number) => {
    const d = points.map(([a, b], n) => (n ? `H${x(a)}V${y(b)}` : `M${x(a)} ${y(b)}`)).join("");
    if (isCount && number === 0) {
      const sample = { stroke: "#b8c2cc", "stroke-width": 8 };
      return add(name, `${d}V${bottom}H${left}z`, { fill: sample.stroke }, sample);
    }
    const stroke = REPORT.colours[(isCount ? number - 1 : number) % REPORT.colours.length];
    add(name, d, { stroke, "stroke-width": isCount ? 1.3 : 2, "stroke-linecap": "round" });
  });
  holder.replaceChildren(chart, legend);
}

function drawWaiting(holder) {
  const { opens, closes } = REPORT;
  const series = REPORT.runs.map(({ name, waiting }) => {
    const time = scale(0, waiting.length, opens, closes);
    return { name, points: [...waiting, waiting.at(-1)].map((count, span) => [time(span), count]) };
  });
  drawLines(holder, { series, from: opens, to: closes, yLabel: "most waiting at once, at all cranes", isCount: true });
}

function drawConvergence(holder, chosenCrane) {
  const { searches, levels, label } = REPORT.convergence;
  const shown = groupWith(searches, searches.findIndex(({ crane }) => crane === chosenCrane), MOST_SEARCHES);
  const series = shown.map(({ crane, points }) => ({ name: `Crane ${crane}`, points }));
  const to = Math.max(1, ...series.map(({ points }) => points.at(-1)[0]));
  drawLines(holder, { series, levels, from: 0, to, yLabel: label, xLabel: "schedules tried" });
}
