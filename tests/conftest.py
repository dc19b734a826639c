import gc
import os
import sys
from types import SimpleNamespace

import pytest

import asrs_models.cli
import petri.cli

# Numba leaves millions of objects behind, which frequent full collections would walk.
gc.set_threshold(100_000, 20, 100)


@pytest.fixture(scope="session", autouse=True)
def shared_native_code(request, tmp_path_factory):
    """All workers and runs share compiled nets, and leave the user's cache alone.

    The key of an entry covers all that its code depends on. `pytest --cache-clear` starts afresh.
    """
    cache = getattr(request.config, "cache", None)  # `-p no:cacheprovider` takes it away
    folder = cache.mkdir("native") if cache else tmp_path_factory.mktemp("native")
    os.environ["PETRI_CACHE_DIR"] = str(folder)


@pytest.fixture(params=["interpreter", "python", pytest.param("native", marks=pytest.mark.wide)])
def backend(request):
    """Each net must be compiled, so the native back end is left to `make test-wide`."""
    return request.param


@pytest.fixture
def command(tmp_path, monkeypatch, capfd):
    """Runs `petri ...` or `asrs ...` in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        monkeypatch.setattr(sys, "argv", list(map(str, words)))
        with pytest.raises(SystemExit) as exit_:
            {"petri": petri.cli, "asrs": asrs_models.cli}[words[0]].main()
        out, err = capfd.readouterr()
        return SimpleNamespace(code=exit_.value.code or 0, out=out, err=err)

    return run


@pytest.fixture
def search_alone(monkeypatch):
    """For tests of what the states found prove, with no portfolio to fill in the rest."""
    monkeypatch.setattr("petri.analysis.inquiry.Inquiry._start_portfolio", lambda self: None)
