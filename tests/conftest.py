import os
import sys
from types import SimpleNamespace

import pytest

import asrs_models.cli
import petri.cli


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """Each test run compiles afresh, and leaves the user's cache alone."""
    os.environ["PETRI_CACHE_DIR"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(params=["interpreter", "python", "native"])
def backend(request):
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
