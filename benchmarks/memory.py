"""Peak memory of a cyclic net with no trace, in MB"""

import re
import subprocess
import sys
from pathlib import Path

import petri
from benchmarks.timing import print_markdown, verdict

FIRINGS = (10**5, 10**6, 10**7)
FLAT = 1.05


def cyclic_net() -> petri.Net:
    """Jobs get a new id at each lap, so that a leak in the hash index would show too."""
    net = petri.NetBuilder()
    idle = net.place("idle", attributes={"id": int}, tokens=[{"id": i} for i in range(100)])
    jobs, tickets = (net.place(name, attributes={"id": int}) for name in ("jobs", "tickets"))
    split = net.transition("split").take(idle, "job").duration("1 + job.id % 7")
    split.put(jobs, "job").put(tickets, "job")
    merge = net.transition("merge").take(jobs, "job").take(tickets, "ticket")
    merge.guard("job.id == ticket.id").duration(1).put(idle, {"id": "job.id + 100"})
    return net.build()


def peak(backend: str, firings: int) -> float:
    """Each run has a process of its own, since a peak never falls."""
    command = [sys.executable, "-m", __name__, backend, str(firings)]
    return float(subprocess.run(command, check=True, capture_output=True, text=True).stdout)


def main() -> None:
    petri.simulate(cyclic_net(), max_firings=1, backend="native")  # fills the cache
    rows = []
    for backend in ("python", "native"):
        peaks = [peak(backend, firings) for firings in FIRINGS]
        ratio = peaks[-1] / peaks[0]
        figures = (f"{megabytes:.1f}" for megabytes in peaks)
        rows.append([backend, *figures, f"{ratio:.3f}", verdict("flat", ratio < FLAT)])
    counts = (f"{firings:,} firings" for firings in FIRINGS)
    print_markdown(["back end", *counts, "last over first", "target"], rows)


if __name__ == "__main__":
    run = petri.simulate(cyclic_net(), backend=sys.argv[1], max_firings=int(sys.argv[2]))
    assert run.stopped == "max_firings"
    # Linux only. Unlike getrusage, this does not inherit the peak of the parent process.
    print(int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024)
