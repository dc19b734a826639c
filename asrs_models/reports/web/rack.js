"use strict";

const MOST_PATHS = 120;
const LEAST_CELL = 5; // pixels; smaller bins are shaded in groups, and get no grid
const SHADES = 6;
const ZONE_COLOURS = ["#f9d9a8", "#d5e8c4", "#dfe6ee", "#ead9ee", "#f6f0b8"];

/** Both racks of an aisle, one behind the other, with the crane and its paths. */
class RackFace {
  constructor(holder, note, legend) {
    Object.assign(this, { holder, note, legend });
  }

  draw(commands, zones) {
    const { columns, tiers } = REPORT.rack;
    const width = widthOf(this.holder);
    const height = Math.round(clamp(tiers * 30 + 70, 150, clamp(width * 0.52, 280, 400)));
    const places = [[1, 1], [columns, tiers], STATION, REPORT.output, REPORT.dwell].filter(Boolean);
    const span = (axis) => [Math.min(...places.map((at) => at[axis])) - 0.5, Math.max(...places.map((at) => at[axis])) + 0.5];
    const x = (this.x = scale(...span(0), 44, width - (REPORT.output ? 24 : 12)));
    const y = (this.y = scale(...span(1), height - 40, 12));
    this.size = clamp(Math.min(x.slope, -y.slope) * 0.45, 3.5, 7);
    this.trail = svgElement("g", { class: "moving" });
    this.mast = svgElement("path", { d: `M0 ${y.end - 6}V${y.start + 2}m-11 0h22`, stroke: "#1f2933", "stroke-width": 3 });
    this.lift = svgElement("rect", { id: "lift", x: -9, y: -7, width: 18, height: 14, rx: 2, stroke: "#1f2933", "stroke-width": 2 });
    const chart = newChart(width, height, "The rack face, with the paths of the crane");
    const [face, ...axes] = this.frame(height);
    chart.append(face, ...this.zones(zones), ...axes);
    if (commands.length > MOST_PATHS) {
      const most = this.shade(chart, commands, Boolean(zones));
      this.note.textContent =
        `These ${whole(commands.length)} commands are too many for their paths. The darker a spot, the more ` +
        `often the crane stops there: up to ${whole(most)} times. Zoom in on the chart of the legs for the paths.`;
    } else {
      const opacity = clamp(16 / commands.length, 0.22, 0.7);
      chart.append(svgElement("g", { id: "paths" }, ...commands.flatMap((command) => this.path(command, 1.2, opacity))));
      const relocated = commands.some((command) => command.relocation_to) ? ", ◆ relocated load" : "";
      this.note.textContent =
        `■ storage, ● retrieval${relocated}. Blue lines carry a load in, orange ones carry one out, ` +
        "and dashed ones are empty. Both racks of the aisle share this face.";
    }
    const marked = [[STATION, REPORT.output ? "In" : "I/O"], [REPORT.output, "Out"], [REPORT.dwell, "Dwell"]];
    const stations = marked.filter(([at]) => at).map(([at, name]) => this.station(at, name));
    const crane = svgElement("g", { class: "moving" }, this.mast, this.lift);
    chart.append(this.trail, ...stations.map(([dot]) => dot), crane, ...stations.map(([, label]) => label));
    this.holder.replaceChildren(chart);
    this.traced = null;
  }

  frame(height) {
    const { x, y } = this;
    const { columns, tiers } = REPORT.rack;
    const [left, right, top, bottom] = [x(0.5), x(columns + 0.5), y(tiers + 0.5), y(0.5)];
    const grid = [];
    if (x.slope >= LEAST_CELL) for (let n = 1; n < columns; n++) grid.push(`M${x(n + 0.5)} ${top}V${bottom}`);
    if (-y.slope >= LEAST_CELL) for (let n = 1; n < tiers; n++) grid.push(`M${left} ${y(n + 0.5)}H${right}`);
    const upTo = (most) => ([value]) => value >= 1 && value <= most;
    const tierLabel = text(0, 0, "tier");
    tierLabel.setAttribute("transform", `translate(11 ${(y.start + y.end) / 2}) rotate(-90)`);
    return [
      svgElement("path", { d: box(left, top, right - left, bottom - top), fill: "#fafbfc", stroke: "#9aa5b1" }),
      svgElement("path", { d: grid.join(""), class: "grid" }),
      ...numberTicks(x, 56, 1).filter(upTo(columns)).map(([n, label]) => text(x(n), y.start + 18, label)),
      ...numberTicks(y, 26, 1).filter(upTo(tiers)).map(([n, label]) => text(x.start - 8, y(n) + 4, label, "end")),
      text((x.start + x.end) / 2, height - 5, "column"),
      tierLabel,
    ];
  }

  /** A shape for each storage class's zone. This also fills in their legend. */
  zones(zones) {
    const { x, y } = this;
    const shares = zones?.shares ?? [];
    const colour = (zone) => ZONE_COLOURS[zone % ZONE_COLOURS.length];
    this.legend.replaceChildren(
      ...shares.map(([name, share], zone) =>
        element("li", {}, element("i", { style: `background: ${colour(zone)}` }), `Zone ${name}: ${Math.round(100 * share)}% of the bins`),
      ),
    );
    const shapes = shares.map(() => "");
    zones?.columns.forEach((stretches, column) => {
      for (const [zone, from, to] of stretches) shapes[zone] += box(x(column + 0.5), y(from + 0.5), x.slope, (to - from) * y.slope);
    });
    return shapes.map((d, zone) => svgElement("path", { d, fill: colour(zone), class: "zone" }));
  }

  station(at, name) {
    const [x, y] = [this.x(at[0]), this.y(at[1])];
    const label = text(x, y + 22, name, "middle", "strong haloed");
    return [svgElement("circle", { cx: x, cy: y, r: 6, fill: "#1f2933", stroke: "white" }), label];
  }

  path(command, thickness, opacity) {
    const { x, y, size } = this;
    const lines = phasesOf(command)
      .filter(({ from, to }) => from !== to)
      .map(({ activity, from, to, load }) =>
        svgElement("line", {
          x1: x(from[0]), y1: y(from[1]), x2: x(to[0]), y2: y(to[1]),
          stroke: colourOf(activity), "stroke-width": thickness, opacity, "stroke-dasharray": load ? "none" : "5 4",
        }),
      );
    const stops = [
      [command.storage_bin, "in", `m${-size} ${-size}h${2 * size}v${2 * size}h${-2 * size}z`],
      [command.relocation_to, "relocate", `m0 ${-size - 1}l${size + 1} ${size + 1}l${-size - 1} ${size + 1}l${-size - 1} ${-size - 1}z`],
      [command.retrieval_bin, "out", `m${-size} 0a${size} ${size} 0 1 0 ${2 * size} 0a${size} ${size} 0 1 0 ${-2 * size} 0`],
    ];
    const marks = stops.filter(([bin]) => bin).map(([bin, activity, shape]) => {
      const look = { d: `M${x(bin[1])} ${y(bin[2])}${shape}`, fill: colourOf(activity), stroke: "white" };
      return svgElement("path", look, svgElement("title", {}, describe(command)));
    });
    return [...lines, ...marks];
  }

  /** Shades each spot by its stops, and returns the most that any has. */
  shade(chart, commands, hasZones) {
    const { x, y } = this;
    const { columns, tiers } = REPORT.rack;
    const [wide, high] = [x.slope, -y.slope].map((pixels) => Math.ceil(LEAST_CELL / pixels));
    const stops = new Map();
    let most = 0;
    for (const command of commands) {
      for (const bin of [command.storage_bin, command.retrieval_bin ?? command.relocation_from, command.relocation_to]) {
        if (!bin) continue;
        const key = Math.floor((bin[1] - 1) / wide) * tiers + Math.floor((bin[2] - 1) / high);
        stops.set(key, (stops.get(key) ?? 0) + 1);
        most = Math.max(most, stops.get(key));
      }
    }
    const shades = Array(SHADES).fill("");
    const inset = hasZones ? 0.25 : 0; // of a spot on each side, so that its zone shows around it
    for (const [key, count] of stops) {
      const [column, tier] = [Math.floor(key / tiers) * wide, (key % tiers) * high];
      const [across, up] = [Math.min(wide, columns - column), Math.min(high, tiers - tier)];
      const size = 1 - 2 * inset;
      const shade = Math.ceil((SHADES * count) / most) - 1;
      shades[shade] += box(x(column + 0.5 + inset * across), y(tier + 0.5 + inset * up), size * across * x.slope, size * up * y.slope);
    }
    const opacity = (shade) => 0.12 + (0.7 * shade) / (SHADES - 1);
    chart.append(...shades.map((d, shade) => svgElement("path", { d, fill: REPORT.colours[2], opacity: opacity(shade) })));
    return most;
  }

  /** Puts the crane where `craneAt` says that it is. */
  show({ spot, command, phase }) {
    const [x, y] = [this.x(spot[0]), this.y(spot[1])];
    this.mast.setAttribute("transform", `translate(${x} 0)`);
    this.lift.setAttribute("transform", `translate(${x} ${y})`);
    this.lift.setAttribute("fill", phase?.load ? colourOf(phase.load) : "white");
    Object.assign(this.lift.dataset, { column: spot[0], tier: spot[1] });
    if (command !== this.traced) this.trail.replaceChildren(...(command ? this.path(command, 3, 1) : []));
    this.traced = command;
  }
}
