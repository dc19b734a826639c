"use strict";

/* The lists beside the diagram. */

const MOST_RUNNING_LISTED = 6,
  MOST_EVENTS_LISTED = 6;

function fill(id, ...children) {
  document.getElementById(id).replaceChildren(...children);
}

function muted(text) {
  return element("p", { className: "muted" }, text);
}

function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

function spellTime(time) {
  const digits =
    Math.abs(time) < 1 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 3 };
  return time.toLocaleString("en", digits);
}

function listItem(left, right, firing, ...more) {
  const row = element(
    "div",
    { className: "row" },
    left,
    element("span", { className: "muted" }, right),
  );
  const binding = firing?.text
    ? [element("div", { className: "binding", title: firing.text }, firing.text)]
    : [];
  return element("li", {}, row, ...binding, ...more);
}

/** `firings` are those that end first, of `total`. */
function showRunning(net, firings, total, time) {
  const items = firings
    .slice(0, MOST_RUNNING_LISTED)
    .map((firing) =>
      listItem(
        element("b", {}, net.transitions[firing.transition]),
        `until ${spellTime(firing.end)}`,
        firing,
        element("progress", { value: (time - firing.start) / (firing.end - firing.start) }),
      ),
    );
  const others =
    total > items.length ? [muted(`and ${(total - items.length).toLocaleString("en")} more`)] : [];
  fill("running", total ? element("ul", {}, ...items) : muted("No firing is running."), ...others);
}

function verbOf(starts, ends) {
  if (starts && ends) return "fires";
  return starts ? "starts" : "ends";
}

function showLog(net, events) {
  const items = events
    .slice(-MOST_EVENTS_LISTED)
    .reverse()
    .map(({ time, firing, starts, ends, moves }) => {
      const name = firing ? net.transitions[firing.transition] : net.places[moves[0][0]].name;
      const verb = firing ? verbOf(starts, ends) : "has a token due";
      return listItem(
        element("span", {}, element("b", {}, name), ` ${verb}`),
        spellTime(time),
        firing,
      );
    });
  fill("log", items.length ? element("ul", {}, ...items) : muted("Nothing has happened yet."));
}

/** `lots` are the first of a place's tokens, as `{values, at, count}`. `showMore` may be null. */
function showPlace(place, total, lots, showMore) {
  const hasCopies = !place.attributes.length || lots.some((lot) => lot.count > 1);
  const hasLate = lots.some((lot) => lot.at !== undefined);
  const row = (tag, copies, values, at) =>
    element(
      "tr",
      {},
      ...[...(hasCopies ? [copies] : []), ...values, ...(hasLate ? [at] : [])].map((text) =>
        element(tag, {}, text),
      ),
    );
  const parts = [element("h2", {}, place.name), muted(counted(total, "token"))];
  if (lots.length && (place.attributes.length || hasLate)) {
    parts.push(
      element(
        "div",
        { className: "scroller" },
        element(
          "table",
          {},
          row("th", "tokens", place.attributes, "available"),
          ...lots.map((lot) =>
            row(
              "td",
              lot.count.toLocaleString("en"),
              lot.values,
              lot.at === undefined ? "now" : `at ${spellTime(lot.at)}`,
            ),
          ),
        ),
      ),
    );
  }
  const others = total - lots.reduce((sum, lot) => sum + lot.count, 0);
  if (others) parts.push(muted(`and ${others.toLocaleString("en")} more`));
  if (others && showMore) parts.push(element("button", { onclick: showMore }, "Show more"));
  showDetail(...parts);
}

/** Keeps the scroll position of a list. */
function showDetail(...parts) {
  const detail = document.getElementById("detail"),
    before = detail.querySelector(".scroller");
  const [left, top] = [before?.scrollLeft ?? 0, before?.scrollTop ?? 0];
  detail.replaceChildren(...parts);
  detail.querySelector(".scroller")?.scrollTo(left, top);
}
