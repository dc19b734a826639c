"""Whether a net passes what was asked of it, for the exit code, and which witness shows why not."""

from petri.analysis.findings import Analysis
from petri.analysis.witness import Witness
from petri.errors import InputError, brief, suggest

PASSED, FAILED, UNKNOWN = 0, 1, 3  # 2 is for bad input


def properties(found: Analysis) -> dict[str, bool | None]:
    """Whether each question, and each verdict in `only`, passes. With neither, deadlock counts."""
    passes = {name: answer.holds for name, answer in found.answers.items()}
    for name in found._task.only or (() if passes else ("deadlock",)):
        verdict = getattr(found, "bounded" if name == "bounds" else name)
        is_fault = name in ("deadlock", "dead_transitions")
        passes[name] = not verdict if is_fault and verdict is not None else verdict
    return passes


def exit_code(found: Analysis) -> int:
    results = properties(found).values()
    if False in results:
        return FAILED
    return UNKNOWN if None in results else PASSED


def check_witness_name(name: str, known: list[str]) -> None:
    if name not in known:
        raise InputError(f"no verdict or question is called {brief(name)}.{suggest(name, known)}")


def pick_witness(found: Analysis, name: str | None) -> tuple[str, Witness] | None:
    """The witness of this name. By default, that of the first failure, or else the first."""
    witnesses = {key: answer.witness for key, answer in found.answers.items() if answer.witness}
    witnesses |= found.witnesses
    failures = [key for key, passes in properties(found).items() if passes is False]
    for key in [*failures, *witnesses] if name is None else [name]:
        if key in witnesses:
            return key, witnesses[key]
    return None
