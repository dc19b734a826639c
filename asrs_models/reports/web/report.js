"use strict";

const SHORTEST_VIEW = 10; // seconds
const COMMANDS_IN_VIEW = 12; // after a jump to one of very many

const state = { run: null, crane: null, time: REPORT.opens, from: REPORT.opens, to: REPORT.closes, frame: null };
const rack = new RackFace(byId("rack"), byId("rack-note"), byId("zones"));
const gantt = new Gantt(byId("gantt"), byId("gantt-note"), { seek, zoom });
const listing = new Listing(jumpTo);

const ownCommands = () => state.run.byCrane.get(state.crane) ?? [];

function chooseRun() {
  const run = (state.run = unpacked(REPORT.runs[byId("run").selectedIndex]));
  if (!run.byCrane.has(state.crane)) state.crane = run.cranes[0];
  byId("crane").replaceChildren(...run.cranes.map((crane) => new Option(crane)));
  byId("crane").parentElement.hidden = run.cranes.length < 2;
  for (const section of document.querySelectorAll("[data-run]")) section.hidden = section.dataset.run !== run.name;
  listing.list(run);
}

function drawView() {
  const { run, crane, from, to } = state;
  const policy = REPORT.runs.length > 1 ? ` under ${run.name}` : "";
  byId("rack-title").textContent = `The rack face${run.cranes.at(-1) > 1 ? ` of crane ${crane}` : ""}${policy}`;
  byId("gantt-title").textContent = `The legs of each command${policy}`;
  byId("commands-title").textContent = `The schedule${policy}`;
  byId("crane").value = crane;
  byId("earlier").disabled = from <= REPORT.opens;
  byId("later").disabled = to >= REPORT.closes;
  byId("zoom-in").disabled = to - from <= SHORTEST_VIEW * 1.01;
  byId("zoom-out").disabled = byId("whole").disabled = byId("earlier").disabled && byId("later").disabled;
  rack.draw(commandsBetween(ownCommands(), from, to), run.zones);
  gantt.draw(run, crane, from, to);
  if (REPORT.front) drawFront(byId("front"));
  if (REPORT.convergence) drawConvergence(byId("convergence"), crane);
  drawMoment();
}

function drawMoment() {
  const now = craneAt(ownCommands(), state.time);
  rack.show(now);
  gantt.show(state.time);
  byId("time").value = state.time;
  byId("time").ariaValueText = byId("clock").textContent = clock(state.time);
  const doing = now.command ? REPORT.activities[now.phase.activity].label : "Idle";
  const isAtTheStation = now.spot.every((position, axis) => position === STATION[axis]);
  const waiting = isAtTheStation ? "At the station. " : `At column ${now.spot[0]}, tier ${now.spot[1]}. `;
  byId("status").replaceChildren(now.command ? `${describe(now.command)}. ` : waiting, element("b", {}, doing));
}

function drawAll() {
  if (byId("waiting")) drawWaiting(byId("waiting"));
  listing.draw();
  drawView();
}

function zoom(from, to) {
  const { opens, closes } = REPORT;
  const length = Math.max(to - from, SHORTEST_VIEW);
  state.from = Math.max(opens, Math.min(from, closes - length));
  state.to = from + length >= closes ? closes : Math.min(closes, state.from + length);
  drawView();
}

/** The moment that is shown stays where it is, if it is in view. */
function zoomBy(factor) {
  const { from, to, time } = state;
  const pivot = time >= from && time <= to ? time : (from + to) / 2;
  zoom(pivot - (pivot - from) * factor, pivot + (to - pivot) * factor);
}

function pan(share) {
  const shift = share * (state.to - state.from);
  zoom(state.from + shift, state.to + shift);
}

/** Go to a moment. The view follows. */
function seek(time, crane = state.crane) {
  const isOtherCrane = crane !== state.crane;
  Object.assign(state, { crane, time: clamp(time, REPORT.opens, REPORT.closes) });
  const { from, to } = state;
  const lead = state.time - (to - from) / 10;
  if (state.time < from || state.time > to) zoom(lead, lead + to - from);
  else if (isOtherCrane) drawView();
  else drawMoment();
}

function jumpTo(command) {
  pause();
  seek(command.start, command.crane);
  if (commandsBetween(ownCommands(), state.from, state.to).length > MOST_PATHS) {
    const half = ((command.end - command.start) * COMMANDS_IN_VIEW) / 2;
    zoom(command.start - half, command.start + half);
  }
  byId("player").scrollIntoView();
}

function step(direction) {
  pause();
  const commands = ownCommands();
  const started = startedBy(commands, direction > 0 ? state.time : state.time - 0.005);
  seek(direction > 0 ? (commands[started]?.start ?? REPORT.closes) : (commands[started - 1]?.start ?? REPORT.opens));
}

function play() {
  if (state.time >= REPORT.closes) seek(REPORT.opens);
  let before = null;
  function advance(now) {
    const speed = Number(byId("speed").value);
    let time = state.time + (Math.min(now - (before ?? now), 250) / 1000) * speed;
    before = now;
    // No one should have to watch an idle crane for more than a second.
    const commands = ownCommands();
    if (!craneAt(commands, time).command) {
      time = Math.max(time, (commands[startedBy(commands, time)]?.start ?? REPORT.closes) - speed);
    }
    seek(time);
    if (time >= REPORT.closes) pause();
    else state.frame = requestAnimationFrame(advance);
  }
  state.frame = requestAnimationFrame(advance);
  byId("play").textContent = "Pause";
}

function pause() {
  cancelAnimationFrame(state.frame);
  state.frame = null;
  byId("play").textContent = "Play";
}

Object.assign(byId("time"), { min: REPORT.opens, max: REPORT.closes });
byId("time").oninput = (event) => seek(Number(event.target.value));
byId("run").onchange = () => {
  chooseRun();
  drawView();
};
byId("crane").onchange = (event) => seek(state.time, Number(event.target.value));
byId("play").onclick = () => (state.frame === null ? play() : pause());
byId("back").onclick = () => step(-1);
byId("forth").onclick = () => step(1);
byId("earlier").onclick = () => pan(-0.5);
byId("later").onclick = () => pan(0.5);
byId("zoom-in").onclick = () => zoomBy(1 / 3);
byId("zoom-out").onclick = () => zoomBy(3);
byId("whole").onclick = () => zoom(REPORT.opens, REPORT.closes);
for (const [name, isOn] of [["beforeprint", true], ["afterprint", false]]) {
  addEventListener(name, () => {
    printing.isOn = isOn;
    drawAll();
  });
}
addEventListener("resize", () => widthOf(byId("gantt")) !== gantt.width && drawAll());
chooseRun();
state.time = ownCommands()[0]?.start ?? REPORT.opens;
drawAll();
