"use strict";

const DAY = 86400;
const TIME_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200];
const PRINTED_WIDTH = 690;
const printing = { isOn: false };

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const whole = (count) => count.toLocaleString("en");
const byId = (id) => document.getElementById(id);
const box = (x, y, width, height) => `M${x.toFixed(2)} ${y.toFixed(2)}h${width.toFixed(2)}v${height.toFixed(2)}h${(-width).toFixed(2)}z`;
const widthOf = (holder) => (printing.isOn ? PRINTED_WIDTH : Math.max(holder.clientWidth, 240));

/** Maps one range onto another. `back` goes the other way. */
function scale(from, to, start, end) {
  const slope = (end - start) / (to - from || 1);
  const map = (value) => start + (value - from) * slope;
  return Object.assign(map, { from, to, start, end, slope, back: (at) => from + (at - start) / slope });
}

function newChart(width, height, label) {
  return svgElement("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label });
}

function text(x, y, words, anchor = "middle", look = "") {
  return svgElement("text", { x, y, "text-anchor": anchor, class: look }, words);
}

/** The least of 1, 2, 5, 10, 20, ... that is at least so large. */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least);
}

function multiples(step, from, to) {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.max(0, Math.floor(to / step) - first + 1) }, (_, n) => (first + n) * step + 0);
}

/** Ticks are pairs of a value and its label, at least `gap` pixels apart. */
function numberTicks(axis, gap, leastStep = 0) {
  const step = roundStep(Math.max(gap / Math.abs(axis.slope), leastStep));
  const notation = axis.to >= 1e9 ? "scientific" : axis.to >= 1e6 ? "compact" : "standard";
  const format = new Intl.NumberFormat("en", { notation, maximumSignificantDigits: 6 });
  return multiples(step, axis.from, axis.to).map((value) => [value, format.format(value)]);
}

function timeTicks(axis) {
  const least = (REPORT.epoch === null ? 76 : 96) / axis.slope;
  const step = TIME_STEPS.find((seconds) => seconds >= least) ?? DAY * roundStep(Math.max(1, least / DAY));
  const shift = REPORT.epoch ?? 0;
  return multiples(step, axis.from + shift, axis.to + shift).map((moment, number) => {
    if (REPORT.epoch === null) return [moment, step >= 3600 ? `${whole(moment / 3600)} h` : clock(moment)];
    const [day, time] = clock(moment - shift).split(" ");
    const hour = step < 60 ? time : time.slice(0, 5);
    if (moment % DAY === 0) return [moment - shift, dayName(day)];
    return [moment - shift, number === 0 && step >= 60 ? `${dayName(day)} ${hour}` : hour];
  });
}

function dayName(day) {
  return new Date(day).toLocaleDateString("en-GB", { day: "numeric", month: "short", timeZone: "UTC" });
}

/** A time stamp if the requests had them, and else hours, minutes and seconds from time 0. */
function clock(time) {
  if (REPORT.epoch !== null) {
    return new Date(Math.round((REPORT.epoch + time) * 1000)).toISOString().slice(0, 19).replace("T", " ");
  }
  const two = (value) => String(Math.floor(value) % 60).padStart(2, "0");
  return `${Math.floor(time / 3600)}:${two(time / 60)}:${two(time)}`;
}

/** Labels below `bottom`, with lines up to `top`. One that would be cut off moves inwards. */
function bottomAxis(axis, ticks, top, bottom, width) {
  const lines = ticks.map(([value]) => `M${axis(value)} ${top}V${bottom + 4}`).join("");
  const labels = ticks.map(([value, label]) => {
    const half = 3.7 * label.length;
    return text(clamp(axis(value), half, width - half), bottom + 17, label);
  });
  return [svgElement("path", { d: lines, class: "grid" }), ...labels];
}

/** Of a long list, the `size` items that include the chosen one. */
function groupWith(items, position, size) {
  const first = size * Math.floor(Math.max(position, 0) / size);
  return items.slice(first, first + size);
}
