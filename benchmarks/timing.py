"""Measuring and printing."""

import multiprocessing
import statistics
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import cosim

REPEATS = 3


def table(*headings: str) -> None:
    print()
    row(*headings)
    print("|" + "---|" * len(headings))


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def seconds_of(work: Callable[..., object], *arguments: Any, **keys: Any) -> float:
    start = time.perf_counter()
    work(*arguments, **keys)
    return time.perf_counter() - start


def medians(*measures: Callable[[], float]) -> list[float]:
    """The measures take turns, so that a slow spell of the machine falls on all alike."""
    rounds = [[measure() for measure in measures] for _ in range(REPEATS)]
    return [statistics.median(values) for values in zip(*rounds, strict=True)]


def step_cost(simulation: cosim.Simulation, steps: int, dt: float) -> float:
    """Nanoseconds per person and step of going on with a run, with its policy, sight and result."""
    before = simulation.population - simulation.evacuated
    elapsed = seconds_of(simulation.run, until=simulation.now + steps * dt)
    return 1e9 * elapsed / (steps * (before + simulation.population - simulation.evacuated) / 2)


def in_new_process(work: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()
