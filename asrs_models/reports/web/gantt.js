"use strict";

const MOST_ROWS = 16;
const LEAST_COMMAND = 6; // pixels; below this, the legs of a span of time are stacked
const SPAN = 3;
const LEAST_DRAG = 6;

/** The legs of each crane over time. It calls `seek(time, crane)` and `zoom(from, to)`. */
class Gantt {
  constructor(holder, note, { seek, zoom }) {
    Object.assign(this, { holder, note, seek, zoom });
    holder.onpointerdown = (event) => {
      if (event.button) return;
      this.anchor = this.pointed(event).x;
      holder.setPointerCapture(event.pointerId);
    };
    holder.onpointermove = (event) => this.move(this.pointed(event));
    holder.onpointerup = (event) => this.release(this.pointed(event));
    holder.onpointercancel = () => this.letGo();
  }

  draw(run, chosenCrane, from, to) {
    const cranes = (this.cranes = groupWith(run.cranes, run.cranes.indexOf(chosenCrane), MOST_ROWS));
    const width = (this.width = widthOf(this.holder));
    const row = (this.row = cranes.length > 6 ? 26 : 42);
    const bottom = row * cranes.length;
    const x = (this.x = scale(from, to, 34 + 8 * String(cranes.at(-1)).length + 22, width - 12));
    const chart = newChart(width, bottom + 24, "A Gantt chart of the legs of each crane");
    chart.append(...bottomAxis(x, timeTicks(x), 0, bottom, width));
    const lists = cranes.map((crane) => commandsBetween(run.byCrane.get(crane), from, to));
    const all = lists.flat();
    const busy = all.reduce((sum, { start, end }) => sum + end - start, 0);
    const isStacked = all.length > MOST_PATHS && (busy / all.length) * x.slope < LEAST_COMMAND;
    const shapes = Object.fromEntries(Object.keys(REPORT.activities).map((activity) => [activity, []]));
    const partings = [];
    lists.forEach((commands, number) => {
      const [top, height] = [number * row + 4, row - 8];
      const look = cranes[number] === chosenCrane && cranes.length > 1 ? "strong" : "";
      chart.append(text(0, top + height / 2 + 4, `Crane ${cranes[number]}`, "start", look));
      chart.append(svgElement("path", { d: box(x.start, top, x.end - x.start, height), fill: "#1f2933", opacity: 0.05 }));
      if (isStacked) return this.stack(commands, top, height, shapes);
      for (const command of commands) {
        for (const [activity, left, right] of this.stretches(command)) shapes[activity].push(box(left, top, right - left, height));
        const isWide = (command.end - command.start) * x.slope >= LEAST_COMMAND;
        if (isWide && command.start > from) partings.push(`M${x(command.start)} ${top}v${height}`);
      }
    });
    for (const [activity, boxes] of Object.entries(shapes)) {
      chart.append(svgElement("path", { d: boxes.join(""), fill: colourOf(activity), "data-activity": activity }));
    }
    this.band = svgElement("rect", { height: bottom, width: 0, fill: "#1f2933", opacity: 0.25 });
    this.cursor = svgElement("path", { d: `M0 0V${bottom + 4}`, stroke: "#1f2933", "stroke-width": 2, class: "moving" });
    chart.append(svgElement("path", { d: partings.join(""), stroke: "white", "stroke-width": 1.5 }), this.band, this.cursor);
    this.holder.replaceChildren(chart);
    this.run = run;
    const notes = [`From ${clock(from)} to ${clock(to)}.`];
    if (isStacked) notes.push("The legs are too short to show one by one, so they are stacked: a full bar is a crane that is always busy.");
    if (cranes.length < run.cranes.length) notes.push(`${cranes.length} of ${whole(run.cranes.length)} cranes are shown: choose a crane to see others.`);
    this.note.textContent = notes.join(" ");
  }

  /** The activity and the two ends, in pixels, of each phase that is in view. */
  stretches(command) {
    const inView = (time) => clamp(this.x(time), this.x.start, this.x.end);
    return phasesOf(command)
      .map(({ activity, start, end }) => [activity, inView(start), inView(end)])
      .filter(([, left, right]) => right > left);
  }

  stack(commands, top, height, shapes) {
    const { start, end } = this.x;
    const count = Math.ceil((end - start) / SPAN);
    const span = (end - start) / count;
    const shares = Object.fromEntries(Object.keys(shapes).map((activity) => [activity, new Float64Array(count + 1)]));
    for (const command of commands) {
      for (const [activity, left, right] of this.stretches(command)) {
        const [from, to] = [(left - start) / span, (right - start) / span];
        for (let n = Math.floor(from); n < to; n++) shares[activity][n] += Math.min(to, n + 1) - Math.max(from, n);
      }
    }
    for (let n = 0; n < count; n++) {
      let level = top + height;
      for (const [activity, share] of Object.entries(shares)) {
        level -= share[n] * height;
        if (share[n]) shapes[activity].push(box(start + n * span, level, span, share[n] * height));
      }
    }
  }

  show(time) {
    const { x, cursor } = this;
    cursor.setAttribute("transform", `translate(${clamp(x(time), x.start, x.end)} 0)`);
    cursor.setAttribute("visibility", time < x.from || time > x.to ? "hidden" : "visible");
  }

  pointed(event) {
    const bounds = this.holder.getBoundingClientRect();
    const ratio = this.width / bounds.width;
    const row = Math.floor(((event.clientY - bounds.top) * ratio) / this.row);
    return { x: clamp((event.clientX - bounds.left) * ratio, this.x.start, this.x.end), crane: this.cranes[row] };
  }

  move({ x, crane }) {
    if (this.anchor === undefined) {
      const { command } = craneAt(this.run.byCrane.get(crane) ?? [], this.x.back(x));
      this.holder.title = command ? describe(command) : "";
    } else {
      this.band.setAttribute("x", Math.min(x, this.anchor));
      this.band.setAttribute("width", Math.abs(x - this.anchor));
    }
  }

  release({ x, crane }) {
    const { anchor } = this;
    if (anchor === undefined) return;
    this.letGo();
    if (Math.abs(x - anchor) < LEAST_DRAG) this.seek(this.x.back(x), crane);
    else this.zoom(this.x.back(Math.min(x, anchor)), this.x.back(Math.max(x, anchor)));
  }

  letGo() {
    this.anchor = undefined;
    this.band.setAttribute("width", 0);
  }
}
