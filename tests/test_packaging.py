"""An installed copy works away from the checkout, with nowhere to write but its working folder."""

import os
import subprocess
import sys
import sysconfig

import pytest

from tests.support import ROOT


def pip(*words):
    options = ("--quiet", "--no-deps", "--no-build-isolation", "--no-index")
    subprocess.run([sys.executable, "-m", "pip", *words, *options], check=True)


@pytest.mark.wide
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy(source, tmp_path):
    if source == "wheel":
        pip("wheel", ROOT, "--wheel-dir", tmp_path)
        (package,) = tmp_path.glob("*.whl")
    elif (ROOT / ".git").exists():
        package = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("this is not a git checkout")
    site = tmp_path / "site"
    pip("install", package, "--target", site, "--no-compile")
    installed = set(site.rglob("*"))
    # Nobody, not even root, can make a folder inside a file.
    nowhere = str(site / "petri" / "py.typed" / "cache")
    environment = {
        **os.environ,
        "PYTHONPATH": os.pathsep.join([str(site), sysconfig.get_path("purelib")]),
        "PYTHONDONTWRITEBYTECODE": "1",
        "PETRI_CACHE_DIR": nowhere,
    }

    def run(name, *words):
        # -S keeps the editable install of the checkout off the path.
        line = [sys.executable, "-S", site / "bin" / name, *words]
        done = subprocess.run(line, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    assert "923.1375 s" in run("asrs", "demo", "--report", "report.html")
    run("petri", "example", "job-shop", "-o", "shop.yaml")
    run("petri", "replay", "shop.yaml", "-o", "shop.html")
    for page in ("report.html", "shop.html"):
        assert "</script>" in (tmp_path / page).read_text("utf-8")
    if source == "wheel":
        assert run("petri", "--version").startswith("petri-toolkit 0.")
        assert "end_time: 30" in run(
            "petri", "optimize", "shop.yaml", "--order=turns", "--method=fcfs"
        )
        assert "923.1375 s" in run(
            "asrs", "demo", "--method", "iwoa-dp", "--seed", "1"
        )  # native code
    assert set(site.rglob("*")) == installed
    assert all(
        (site / name / "py.typed").exists() for name in ("petri", "optimizers", "asrs_models")
    )
