"use strict";

const REPORT = readData("charts");
const TIMES = ["start", "t0", "t1", "ts", "t2", "relocation_time", "tr", "t3", "t4", "end", "hop", "late"];
const BINS = ["storage_bin", "retrieval_bin", "relocation_from", "relocation_to"];
const POINTS = ["origin_point", "start_point", "stop_point", "rest_point"];
const STATION = [REPORT.station.column, REPORT.station.tier];

/** A run's commands as objects, all of them and by crane. They are unpacked on first use. */
function unpacked(run) {
  if (run.commands) return run;
  const { columns } = run;
  run.byCrane = new Map();
  run.commands = (columns.crane ?? []).map((crane, row) => {
    const command = { number: row + 1, crane };
    for (const name of TIMES) command[name] = (columns[name]?.[row] ?? 0) / 100;
    for (const name of BINS) command[name] = REPORT.bins[columns[name]?.[row] ?? 0];
    for (const name of ["storage", "retrieval"]) command[name] = REPORT.ids[columns[name]?.[row] ?? 0];
    for (const name of POINTS) command[name] = REPORT.points[columns[name]?.[row] ?? 0];
    for (const name of ["second_leg", "third_leg"]) command[name] = Object.keys(REPORT.activities)[columns[name]?.[row] ?? 0];
    for (const name of ["trip", "speed"]) command[name] = columns[name]?.[row] ?? 0;
    if (!run.byCrane.has(crane)) run.byCrane.set(crane, []);
    run.byCrane.get(crane).push(command);
    return command;
  });
  run.cranes = [...run.byCrane.keys()].sort((a, b) => a - b);
  return run;
}

const spotOf = (bin) => [bin[1], bin[2]];
const binName = (bin) => (bin ? bin.join("-") : "");
const colourOf = (activity) => REPORT.activities[activity].colour;

/** What the crane does in a command, in running order. `load` is the activity that it carries for. */
function phasesOf(command) {
  const phases = [];
  let here = command.origin_point;
  let time = command.start;
  function add(activity, seconds, to = here, load = null) {
    phases.push({ activity, from: here, to, load, start: time, end: time + seconds });
    here = to;
    time += seconds;
  }
  const { storage_bin: stored, retrieval_bin: retrieved, relocation_from: blocker, hop } = command;
  const carrying = (activity) => (activity === "empty" ? null : activity);
  if (command.t0) add("empty", command.t0, command.start_point);
  if (stored) {
    add("in", command.t1, spotOf(stored), "in");
    add("store", command.ts, here, "store");
  }
  if (blocker || retrieved) add(command.second_leg, command.t2, spotOf(blocker ?? retrieved), carrying(command.second_leg));
  if (blocker) {
    const fork = (command.relocation_time - hop * (retrieved ? 2 : 1)) / 2;
    add("relocate", fork, here, "relocate");
    add("relocate", hop, spotOf(command.relocation_to), "relocate");
    add("relocate", fork, here, "relocate");
    if (retrieved) add("relocate", hop, spotOf(retrieved));
  }
  if (retrieved) add("retrieve", command.tr, here, "retrieve");
  if (command.t3) add(command.third_leg, command.t3, command.stop_point, carrying(command.third_leg));
  if (command.t4) add("empty", command.t4, command.rest_point);
  return phases;
}

/** How many of a crane's commands have started by a time. */
function startedBy(commands, time) {
  let [low, high] = [0, commands.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (commands[middle].start <= time) low = middle + 1;
    else high = middle;
  }
  return low;
}

function commandsBetween(commands, from, to) {
  const first = Math.max(0, startedBy(commands, from) - 1);
  return commands.slice(first, startedBy(commands, to)).filter((command) => command.end > from);
}

/** Where a crane is, with its command and phase unless it is idle. */
function craneAt(commands, time) {
  const command = commands[startedBy(commands, time) - 1];
  if (!command || time >= command.end) return { spot: command?.rest_point ?? REPORT.dwell ?? STATION };
  const phases = phasesOf(command);
  const phase = phases.find(({ end }) => time < end) ?? phases.at(-1);
  const share = clamp((time - phase.start) / (phase.end - phase.start || 1), 0, 1);
  const spot = phase.from.map((from, axis) => from + share * (phase.to[axis] - from));
  return { spot, command, phase };
}

function describe(command) {
  const parts = [];
  if (command.storage_bin) parts.push(`store ${command.storage} in ${binName(command.storage_bin)}`);
  if (command.relocation_to) {
    parts.push(`relocate ${binName(command.relocation_from)} to ${binName(command.relocation_to)}`);
  }
  if (command.retrieval_bin) {
    parts.push(`retrieve ${command.retrieval} from ${binName(command.retrieval_bin)}`);
  }
  if (command.speed) parts.push(`at ${command.speed}% of the speed`);
  const trip = command.trip ? `, of trip ${whole(command.trip)}` : "";
  return `Command ${whole(command.number)}${trip}: ${parts.join(", ")}`;
}
