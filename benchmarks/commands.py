"""What a new process takes: the commands, compilation, and setting a building up."""

import os
import subprocess
import sys
import tempfile
import time

import cosim
from benchmarks.stepper import peak_megabytes
from benchmarks.timing import in_new_process, medians, row, seconds_of, table


def start_up() -> None:
    table("command", "s")
    with tempfile.TemporaryDirectory() as folder:

        def seconds(*arguments: str) -> float:
            return seconds_of(
                subprocess.run,
                [sys.executable, "-m", "cosim", *arguments],
                cwd=folder,
                env=os.environ | {"NUMBA_CACHE_DIR": folder, "PYTHONDONTWRITEBYTECODE": ""},
                check=True,
                capture_output=True,
            )

        row("the first `cosim run office-fire`", f"{seconds('run', 'office-fire'):.1f}")
        run, helping = medians(lambda: seconds("run", "office-fire"), lambda: seconds("--help"))
    row("later ones", f"{run:.2f}")
    row("`cosim --help`", f"{helping:.2f}")


def set_up(files: list[str]) -> None:
    """From starting Python to the first step. A bare plan gets 200 people."""
    table("file", "s", "peak MB")
    for file in files:
        start = time.perf_counter()
        megabytes = in_new_process(_first_step, file)
        row(file, f"{time.perf_counter() - start:.1f}", f"{megabytes:.0f}")


def _first_step(name: str) -> float:
    scenario = {"building": {"plan": name}, "people": {"all": {"count": 200}}}
    is_plan = name.lower().endswith((".dxf", ".geojson"))
    cosim.Simulation(scenario if is_plan else name).run(until=0.05)
    return peak_megabytes()
