"""The time and memory of reading and writing files, at a usual size and at ten times that"""

import subprocess
import sys
import tempfile
import warnings
from pathlib import Path
from time import process_time

import asrs_models as asrs
import petri
from benchmarks.memory import peak_megabytes
from benchmarks.timing import print_markdown, rounded, verdict

ROWS, TRANSITIONS = 10_000, 1_000
SIZES = {
    **dict.fromkeys(("requests.csv", "requests.xlsx", "stock.csv", "schedule.csv"), ROWS),
    "tokens.csv": ROWS,
    **dict.fromkeys(("net.yaml", "net.json", "net.pnml", "net.net"), TRANSITIONS),
}
LINEAR = 15  # the most that ten times the size may cost
WAREHOUSE = asrs.Warehouse(aisles=100)


def write(path: Path, size: int) -> float | None:
    """Make a file. Gives the CPU seconds of writing it, if the toolkit writes its kind."""
    if path.stem == "tokens":
        path.write_text("id,work\n" + "".join(f"j{n},{n % 97}.125\n" for n in range(size)))
        return None
    if path.stem == "net":
        ring = "".join(f"tr t{n} p{n} -> p{(n + 1) % size}\n" for n in range(size))
        path.with_suffix(".net").write_text(f"pl p0 (1)\n{ring}")
        if path.suffix == ".net":
            return None
        save, content = petri.save_net, petri.load_net(path.with_suffix(".net"))
    elif path.stem == "requests":
        save, content = asrs.save_requests, asrs.generate_requests(size // 2, WAREHOUSE, seed=1)
    elif path.stem == "stock":
        bins = ((n // 1200 + 1, n % 40 + 1, n // 40 % 30 + 1) for n in range(size))
        content = [asrs.Load(rack=r, column=c, tier=t, depth=2, sku="a") for r, c, t in bins]
        save = asrs.save_stock
    else:
        save, content = asrs.save_schedule, [(f"s{n}", f"r{n}") for n in range(size)]
    began = process_time()
    save(content, path)
    return process_time() - began


def read(path: Path) -> int:
    if path.stem == "tokens":
        place = "{attributes: {id: str, work: float}, tokens: {file: tokens.csv}}"
        path.with_suffix(".yaml").write_text(f"places: {{p: {place}}}")
        return len(petri.load_net(path.with_suffix(".yaml")).places["p"].tokens)
    if path.stem == "net":
        return len(petri.load_net(path).transitions)
    if path.stem == "schedule":
        return len(asrs.load_schedule(path))
    return len(
        {"requests": asrs.load_requests, "stock": asrs.load_stock}[path.stem](path, WAREHOUSE)
    )


def measure(name: str, size: int) -> list[float | None]:
    """Reading has a process of its own, which first reads a tiny file to load its libraries."""
    with tempfile.TemporaryDirectory() as small, tempfile.TemporaryDirectory() as large:
        write(Path(small, name), 2)
        writing = write(Path(large, name), size)
        words = [sys.executable, "-m", __name__, Path(small, name), Path(large, name)]
        count, *figures = map(float, subprocess.check_output(words).split())
    if count != size:
        raise SystemExit(f"{name} gave {count:g} items, not {size}")
    return [*figures, writing]


def main() -> None:
    def row(name: str, size: int) -> list[str]:
        pairs = list(zip(measure(name, size), measure(name, 10 * size), strict=True))
        cells = ["" if a is None else f"{rounded(a)}; {rounded(b)}" for a, b in pairs]
        floors = (0.02, 2.0, 0.02)  # smaller figures are mostly noise
        is_linear = all(
            a is None or b < LINEAR * max(a, floor)
            for (a, b), floor in zip(pairs, floors, strict=True)
        )
        return [name, f"{size:,}; {10 * size:,}", *cells, verdict("linear", is_linear)]

    header = [
        "file",
        "rows or transitions",
        "CPU s to read",
        "MB added",
        "CPU s to write",
        "target",
    ]
    with warnings.catch_warnings(action="ignore"):
        print_markdown(header, (row(*case) for case in SIZES.items()))


if __name__ == "__main__":
    read(Path(sys.argv[1]))
    before, began = peak_megabytes(), process_time()
    items = read(Path(sys.argv[2]))
    print(items, process_time() - began, peak_megabytes() - before)
