"""The commands as processes: under signals, and with standard streams that are closed or full."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from tests.support import ROOT, TWO_MACHINES, run_python, start_python

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc and /dev/full")

MODULES = {"petri": "petri", "asrs": "asrs_models"}
ENDLESS = """
places: {p: {tokens: 1}}
transitions: {t: {take: p, put: p, duration: exponential(1)}}
"""


@pytest.fixture
def start(tmp_path):
    """Starts a command line, which may redirect its streams, in a process group of its own."""
    (tmp_path / "n.yaml").write_text(ENDLESS)
    started = []

    def begin(line, stdout=subprocess.PIPE, before=""):
        name, words = line.split(" ", 1)
        script = f'{before}exec "$0" -m {MODULES[name]} {words}'
        process = subprocess.Popen(
            ["sh", "-c", script, sys.executable],
            cwd=tmp_path,
            env={**os.environ, "PYTHONPATH": str(ROOT)},
            stdout=stdout,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        started.append(process)
        return process

    yield begin
    for process in started:
        if group_of(process):
            os.killpg(process.pid, signal.SIGKILL)


def finish(process):
    out, err = process.communicate(timeout=120)
    return process.returncode, out, err


def group_of(process):
    """The living processes of its group, each with the seconds that it has computed."""
    seconds = {}
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            fields = path.read_text().rpartition(")")[2].split()
            if int(fields[2]) == process.pid and fields[0] != "Z":
                seconds[int(path.parent.name)] = int(fields[11]) / os.sysconf("SC_CLK_TCK")
    return seconds


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


TRACING = "petri simulate n.yaml --until 1e12 --backend python --trace t.csv"


@pytest.mark.parametrize(("ending", "code"), [(signal.SIGTERM, 143), (signal.SIGHUP, 129)])
def test_a_signal_leaves_the_old_file_and_no_draft(start, tmp_path, ending, code):
    (tmp_path / "t.csv").write_text("old")
    process = start(TRACING)
    wait_until(lambda: any(draft.stat().st_size for draft in tmp_path.glob(".*.part")))
    if is_ignored(process, ending):
        pytest.skip("the tests run under nohup")
    process.send_signal(ending)
    assert finish(process) == (code, "", "")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["n.yaml", "t.csv"]
    assert (tmp_path / "t.csv").read_text() == "old"


def is_ignored(process, number):
    status = Path(f"/proc/{process.pid}/status").read_text()
    return bool(int(status.split("SigIgn:")[1].split()[0], 16) >> (number - 1) & 1)


def test_nohup_is_respected(start, tmp_path):
    process = start(TRACING, before="trap '' HUP; ")
    wait_until(lambda: list(tmp_path.glob(".*.part")))
    assert is_ignored(process, signal.SIGHUP)


def test_sigterm_ends_the_workers(start):
    process = start("petri simulate n.yaml --until 1e12 --backend python --replications 4 --jobs 2")
    wait_until(lambda: sum(seconds > 0.3 for seconds in group_of(process).values()) >= 3)
    process.terminate()
    assert finish(process) == (143, "", "")
    wait_until(lambda: not group_of(process))


def test_sigterm_keeps_the_best_schedule_so_far(command, tmp_path, monkeypatch):
    from optimizers.search import Search

    evaluate = Search.evaluate

    def evaluate_and_signal(*given):
        evaluate(*given)
        signal.raise_signal(signal.SIGTERM)

    monkeypatch.setattr(Search, "evaluate", evaluate_and_signal)
    result = command("asrs", "demo", "--method", "random", "-o", "s.csv", "--json")
    assert result.code == 143
    assert json.loads(result.out)["searches"][0]["interrupted"]
    assert len((tmp_path / "s.csv").read_text().splitlines()) == 1 + 15
    assert signal.getsignal(signal.SIGTERM) is signal.SIG_DFL


@pytest.mark.parametrize(
    "signalling",
    [
        "try: terminate()\nfinally: terminate(); print('cleaned')",
        "class Dropped: __del__ = terminate\ntry: Dropped(); spin()\nfinally: print('cleaned')",
    ],
    ids=["twice", "in a finaliser"],
)
def test_a_signal_at_an_awkward_moment(signalling):
    process = start_python(f"""
        import signal, time
        from petri.cli.signals import ending_on_signals
        def terminate(*_): signal.raise_signal(signal.SIGTERM)
        def spin():
            for _ in range(2000): time.sleep(0.01)
            print("went on")
        with ending_on_signals(): exec({signalling!r})
    """)
    assert finish(process) == (143, "cleaned\n", None)


@pytest.mark.parametrize("line", ["petri --help", "petri schema", "asrs cycle-times --json"])
def test_a_full_standard_output_gives_one_line(start, line):
    message = "cannot write the standard output: no space left on device.\n"
    assert finish(start(f"{line} >/dev/full")) == (2, "", message)


@contextmanager
def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    yield writer
    os.close(writer)


@pytest.mark.parametrize("line", ["asrs solve --help", "asrs generate --pairs 900 --seed 1"])
def test_a_closed_pipe_gives_no_line(start, line):
    with closed_pipe() as pipe:
        assert finish(start(line, stdout=pipe)) == (141, None, "")


@pytest.mark.parametrize("streams", ["2>&-", "<&- >&- 2>&-"])
def test_drawing_with_closed_streams(start, tmp_path, streams):
    assert finish(start(f"petri draw n.yaml -o n.svg {streams}"))[0] == 0
    assert (tmp_path / "n.svg").read_text().rstrip().endswith("</svg>")


def test_drawing_from_python_with_standard_error_closed(tmp_path):
    code = f"""
        import os, petri
        os.close(2)
        petri.draw_net(petri.load_net({str(TWO_MACHINES)!r}), {str(tmp_path / "n.png")!r})
    """
    run_python(code)
    assert (tmp_path / "n.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("streams", ["2>&-", "2>/dev/full"])
def test_a_note_that_cannot_be_shown_spoils_no_result(start, tmp_path, streams):
    (tmp_path / "w.yaml").write_text("crane: {speed_x: 180}")
    code, out, _ = finish(start(f"asrs cycle-times w.yaml --json {streams}"))
    assert (code, list(json.loads(out))) == (
        0,
        ["fem", "bozer_white", "all_bins", "from_rest", "mixed"],
    )
