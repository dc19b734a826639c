"""A result as text for the terminal."""

from collections import defaultdict
from collections.abc import Iterable

from asrs_models.planning import MOST_PAIRS_AGAINST_OPTIMUM, Result
from asrs_models.requests import Request
from asrs_models.schedules import Command
from petri.cli.support import print_table
from petri.errors import counted

_MOST_ROWS = 50
_ROWS_AT_EACH_END = 15
_HEADER = ("#", "storage", "retrieval", "start", "t1", "ts", "t2", "tr", "t3", "end")
_LEGEND = "Seconds. t1: to the storage bin, ts: store, t2: empty leg, tr: retrieve, t3: return."


def print_result(result: Result) -> None:
    rows = [_row(number, command) for number, command in enumerate(result.commands, start=1)]
    if is_long := len(rows) > _MOST_ROWS:
        rows[_ROWS_AT_EACH_END:-_ROWS_AT_EACH_END] = [["..."] * len(_HEADER)]
    print_table(_HEADER, rows, names=(1, 2))
    print(_LEGEND + ("\nUse -o or --json for all the commands." if is_long else "") + "\n")

    lines = {
        "Method": f"{result.method}, {counted(len(result.commands), 'dual command')}",
        "Total time": f"{_seconds(result.total_time)} s",
    }
    fcfs = result.fcfs
    is_timed = any(run.tardiness or run.makespan != run.total_time for run in (result, fcfs))
    if is_timed:
        lines["Makespan"] = f"{_seconds(result.makespan)} s (FCFS: {_seconds(fcfs.makespan)} s)"
        lines["Tardiness"] = f"{_seconds(result.tardiness)} s (FCFS: {_seconds(fcfs.tardiness)} s)"
    lines["Energy cost"] = f"{result.energy_cost:.3e} (the paper's index Z, not kWh or money)"
    lines["Against FCFS"] = _saving(result)
    lines["Optimal"] = _verdict(result)
    for name, text in lines.items():
        print(f"{name:<14}{text}")
    if is_timed:
        print("\nThe saving and the optimum concern busy time only, not makespan or tardiness.")


def shared_bins_note(requests: Iterable[Request]) -> str | None:
    """The paper's own instance names one bin twice, so this is worth a note but no refusal."""
    by_bin = defaultdict(list)
    for request in requests:
        by_bin[request.bin].append(f"{request.type} {request.id}")
    shared = [names for names in by_bin.values() if len(names) > 1]
    if not shared:
        return None
    more = f", one of {len(shared):,} that are named more than once" if shared[1:] else ""
    return (
        f"{' and '.join(shared[0][:2])} name the same bin{more}. "
        "The schedule does not track which bins are full."
    )


def _row(number: int, command: Command) -> list[str]:
    times = (f"{getattr(command, name):.2f}" for name in _HEADER[3:])
    return [str(number), command.storage, command.retrieval, *times]


def _seconds(value: float) -> str:
    return f"{value:.4f}".rstrip("0").rstrip(".")


def _amount(result: Result, value: float) -> str:
    return f"{_seconds(value)} s" if result.objective == "time" else f"{value:.3e}"


def _saving(result: Result) -> str:
    fcfs = result.fcfs.value(result.objective)
    saved = fcfs - result.value(result.objective)
    share = abs(saved) / fcfs if fcfs else 0.0
    if share < 1e-9:
        return "no saving"
    return (
        f"{'saves' if saved > 0 else 'loses'} {_amount(result, abs(saved))}, "
        f"{share:.1%} of its {_amount(result, fcfs)}"
    )


def _verdict(result: Result) -> str:
    what = "total time" if result.objective == "time" else "energy cost"
    if result.optimal:
        return f"yes, proven: no schedule of dual commands has a lower {what}"
    gap = result.value(result.objective) / result.lower_bound - 1
    bound = _amount(result, result.lower_bound)
    if len(result.commands) <= MOST_PAIRS_AGAINST_OPTIMUM:
        return f"no: {gap:.2%} above the optimum of {bound}"
    return f"not proven: {gap:.2%} above a lower bound of {bound}"
