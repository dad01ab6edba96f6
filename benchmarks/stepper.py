"""Runs a scenario a stretch at a time, and waits for a line on its standard input after each.

It uses only the released interface, so that any version of cosim can be put under it.
"""

import json
import resource
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

import cosim


def timed_run(scenario: Any, stretch: float, until: float | None, threads: int) -> dict[str, float]:
    """Set-up is everything up to the end of the first step. The run includes making its result."""
    stretches, due, start = list[float](), 0.0, time.perf_counter()

    def take_turns(simulation: cosim.Simulation) -> None:
        nonlocal due, start
        if simulation.now > due:
            stretches.append(time.perf_counter() - start)
            _tell(None)
            due, start = due + stretch, time.perf_counter()

    simulation = cosim.Simulation(scenario, threads=threads)
    simulation.env.timeout(0.05)
    result = simulation.run(until, progress=take_turns)
    stretches.append(time.perf_counter() - start)
    inside_for = np.nan_to_num(np.asarray(result.people["exit_time"]), nan=simulation.now)
    return {
        "set_up": stretches[0],
        "run": sum(stretches[1:]),
        "each": 1e6 * sum(stretches[1:]) / float(inside_for.sum()),
        "megabytes": peak_megabytes(),
    }


def _tell(answer: Any) -> str:
    print(json.dumps(answer), flush=True)
    return sys.stdin.readline()


def peak_megabytes() -> float:
    """Linux carries `ru_maxrss` over from the parent process, so there it is read from /proc."""
    if sys.platform == "linux":
        kibibytes = int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
        return kibibytes * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


if __name__ == "__main__":
    cosim.Simulation("office-fire").run()  # loads the compiled code
    _tell(timed_run(*json.loads(_tell(None))))
