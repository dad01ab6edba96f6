"""cosim works once installed: outside the checkout, read-only, under a path with odd characters."""

import json
import shutil

import pytest
from support.installing import (
    copy_of_checkout,
    git_url,
    install,
    output,
    wheel,
    without_pythons_settings,
)

pytestmark = [pytest.mark.slow, pytest.mark.timeout(900)]
SPAWNING = """
import multiprocessing, cosim

def time_of(seed):
    return cosim.Simulation("starter", seed=seed).run().evacuation_time

if __name__ == "__main__":
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        print(pool.map(time_of, [1, 2]))
"""


def files_in(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("packed", [wheel, git_url])
def test_a_clean_install_runs_a_scenario_a_study_and_reports(tmp_path, packed):
    home, work = tmp_path / "mes outils é", tmp_path / "Räumung 1"
    python = home / "bin" / "python"
    install(packed(source := copy_of_checkout(tmp_path / "source")), home)
    shutil.rmtree(source)
    package = next(home.glob("lib/*/site-packages/cosim"))
    output(python, "-m", "compileall", package)
    output("chmod", "-R", "a-w", package)
    installed = files_in(package)  # root may write anyway, so this is compared too
    work.mkdir()
    environment = without_pythons_settings() | {"NUMBA_CACHE_DIR": str(tmp_path / "cache é")}
    there = {"cwd": work, "env": environment}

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
