"use strict";

const PAGE_ROWS = 25;
const MOST_PRINTED_ROWS = 200;

/** The table of commands, a page at a time. It calls `choose(command)` for a click on a row. */
class Listing {
  constructor(choose) {
    this.choose = choose;
    byId("find").oninput = () => this.list(this.run);
    byId("page-back").onclick = () => this.turn(-PAGE_ROWS);
    byId("page-forth").onclick = () => this.turn(PAGE_ROWS);
  }

  list(run) {
    const wanted = byId("find").value.trim().toLowerCase();
    const matches = (command) =>
      [command.storage, command.retrieval].some((id) => id?.toLowerCase().includes(wanted)) ||
      BINS.some((name) => command[name] && `${binName(command[name])}-`.startsWith(wanted.replace(/-?$/, "-")));
    Object.assign(this, { run, wanted, first: 0, found: wanted ? run.commands.filter(matches) : run.commands });
    this.draw();
  }

  turn(rows) {
    this.first += rows;
    this.draw();
  }

  /** The title, the class and the text of each column that this run has anything for. */
  columns() {
    const { columns, cranes } = this.run;
    const seconds = (name) => (command) => command[name].toFixed(2);
    const isBrief = REPORT.epoch === null && REPORT.closes < 7200;
    const moment = (name) => (isBrief ? seconds(name) : (command) => clock(command[name]));
    const move = (c) => (c.relocation_to ? `${binName(c.relocation_from)} → ${binName(c.relocation_to)}` : "");
    const withDay = (stamp) => stamp.replace(/^\S+(?= )/, dayName);
    return [
      ["#", "number", (c) => whole(c.number)],
      cranes.at(-1) > 1 && ["Crane", "number", (c) => String(c.crane)],
      columns.trip && ["Trip", "number", (c) => whole(c.trip)],
      columns.storage && ["Storage", "id", (c) => c.storage ?? ""],
      columns.storage && ["Into bin", "", (c) => binName(c.storage_bin)],
      columns.retrieval && ["Retrieval", "id", (c) => c.retrieval ?? ""],
      columns.retrieval && ["From bin", "", (c) => binName(c.retrieval_bin)],
      columns.relocation_to && ["Relocation", "", move],
      ["Start", "number", (c) => withDay(moment("start")(c))],
      columns.speed && ["Speed", "number", (c) => `${c.speed || 100}%`],
      columns.t0 && ["t0", "number", seconds("t0")],
      ...["t1", "ts", "t2"].map((name) => [name, "number", seconds(name)]),
      columns.relocation_to && ["tm", "number", seconds("relocation_time")],
      ...["tr", "t3"].map((name) => [name, "number", seconds(name)]),
      columns.t4 && ["t4", "number", seconds("t4")],
      ["End", "number", (c) => moment("end")(c).split(" ").at(-1)],
      columns.late && ["Late by", "number", (c) => (c.late ? c.late.toFixed(2) : "")],
    ].filter(Boolean);
  }

  draw() {
    const { found, wanted } = this;
    const first = printing.isOn && found.length <= MOST_PRINTED_ROWS ? 0 : this.first;
    const shown = found.slice(first, first + (printing.isOn ? MOST_PRINTED_ROWS : PAGE_ROWS));
    const columns = this.columns();
    const header = element("tr", {}, ...columns.map(([title, className]) => element("th", { className }, title)));
    const rows = shown.map((command) => {
      const cells = columns.map(([, className, textOf]) => element("td", { className }, textOf(command)));
      const onclick = () => this.choose(command);
      const onkeydown = (event) => event.key === "Enter" && onclick();
      return element("tr", { tabIndex: 0, onclick, onkeydown }, ...cells);
    });
    byId("commands").replaceChildren(element("thead", {}, header), element("tbody", {}, ...rows));
    byId("page-back").disabled = first === 0;
    byId("page-forth").disabled = first + shown.length >= found.length;
    const range = `Commands ${whole(first + 1)} to ${whole(first + shown.length)} of ${whole(found.length)}`;
    const rest = printing.isOn && shown.length < found.length ? " The report's file has them all." : "";
    byId("page-note").textContent = `${shown.length ? range : "No commands"}${wanted && ` with “${wanted}”`}.${rest}`;
  }
}
