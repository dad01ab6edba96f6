"""cosim works once installed: outside the checkout, read-only, under a path with odd characters."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
pytestmark = [pytest.mark.slow, pytest.mark.timeout(900)]
SPAWNING = """
import multiprocessing, cosim

def time_of(seed):
    return cosim.Simulation("starter", seed=seed).run().evacuation_time

if __name__ == "__main__":
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        print(pool.map(time_of, [1, 2]))
"""


def output(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def files_in(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*") if path.is_file()}


def copy_of_checkout(folder):
    """Only what git does not ignore, so that no earlier build can stand in for a missing file."""
    names = output("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in filter(lambda name: (ROOT / name).is_file(), names.split("\0")):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, folder / name)
    return folder


def wheel(source):
    output(sys.executable, "-m", "pip", "wheel", "--no-deps", ".", cwd=source)
    return str(next(source.glob("*.whl")))


def git_url(source):
    output("git", "init", cwd=source)
    output("git", "add", ".", cwd=source)
    output("git", "-c", "user.name=t", "-c", "user.email=t@t", "commit", "-m", "all", cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("packed", [wheel, git_url])
def test_a_clean_install_runs_a_scenario_a_study_and_reports(tmp_path, packed):
    home, work = tmp_path / "mes outils é", tmp_path / "Räumung 1"
    python = home / "bin" / "python"
    requirement = packed(source := copy_of_checkout(tmp_path / "source"))
    output(sys.executable, "-m", "venv", "--without-pip", home)
    output(sys.executable, "-m", "pip", "--python", python, "install", "--no-compile", requirement)
    shutil.rmtree(source)
    package = next(home.glob("lib/*/site-packages/cosim"))
    output(python, "-m", "compileall", package)
    output("chmod", "-R", "a-w", package)
    installed = files_in(package)  # root may write anyway, so this is compared too
    work.mkdir()
    environment = {key: value for key, value in os.environ.items() if not key.startswith("PYTHON")}
    there = {"cwd": work, "env": environment | {"NUMBA_CACHE_DIR": str(tmp_path / "cache é")}}

    def command(*arguments):
        return output(home / "bin" / "cosim", *arguments, **there)

    run = json.loads(command("run", "office-fire", "--out", "première", "--json"))
    command("report", "première")
    study = json.loads(
        command("study", "starter", "--set", "runs=2", "--workers", "2", "--json", "--report")
    )
    (work / "spawning.py").write_text(SPAWNING)
    times = json.loads(output(python, "spawning.py", **there))

    assert run["evacuated"] == run["people"] > 0
    assert study["variants"][0]["time"]["mean"] == pytest.approx(sum(times) / 2, abs=0.01)
    for folder in ("première", "results/starter"):
        assert "<canvas" in (work / folder / "report.html").read_text(encoding="utf-8")
    assert files_in(package) == installed
    output("chmod", "-R", "u+w", package)
