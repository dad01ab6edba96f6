"""Comparisons with crowds that were measured in laboratories."""

from collections.abc import Callable
from typing import Any

import numpy as np

from cosim.engine.scenario import load
from cosim.results.result import Result
from cosim.verification.bench import Bench, Series, figures, rises, time_of
from cosim.verification.standard import speed_in

# From the Pedestrian Dynamics Data Archive of Forschungszentrum Jülich, computed with PedPy.
ENTRANCE_FLOW = 1.16  # persons/s
CORRIDOR = {0.5: 1.34, 0.67: 1.34, 1.14: 1.2, 1.56: 0.99, 1.68: 0.96, 2.06: 0.66, 3.06: 0.34}
COUNTERFLOW = {"middle": (1.01, 1.02)}  # per m², m/s
COUNTERFLOW_INFLOW = 4.08  # persons/s
CORNER = {"before": (1.08, 1.01), "after": (0.91, 1.15)}
SINGLE_FILE = {1.23: 0.45, 2.0: 0.14}  # persons a metre; m/s
# From the validation data of JuPedSim's jpscore: the length in m, and persons/s by width.
BOTTLENECKS = {
    "Kretz 2006": (
        0.4,
        {0.4: 0.89, 0.5: 1.02, 0.6: 1.12, 0.7: 1.24, 0.8: 1.42, 0.9: 1.58, 1: 1.71},
    ),
    "Seyfried 2009": (2.8, {0.8: 1.29, 0.9: 1.67, 1: 1.9, 1.1: 2.12, 1.2: 2.36}),
    "EG 2006": (
        4,
        {1: 1.83, 1.2: 2.31, 1.4: 2.71, 1.6: 2.84, 1.8: 3.55, 2: 3.55, 2.2: 4.06, 2.5: 5.12},
    ),
    "AO 2009": (1.06, {2.4: 5.8, 3.6: 8.44, 4.4: 9.53, 5: 11.58}),
}


def flow_at(line: str) -> Callable[[Result], Any]:
    return lambda result: result.summary["lines"][line]["flow"] if result.evacuation_time else None


def entrance(bench: Bench) -> None:
    flow = bench.mean(flow_at("mouth"), runs=5)
    bench.check(
        "within 10% of 1.16 persons/s",
        f"{flow:.2f} persons/s",
        abs(flow / ENTRANCE_FLOW - 1) <= 0.1,
    )
    crossings = bench.run().crossings
    times = list(crossings["time"][crossings["line"] == "mouth"])
    bench.plot(
        "time (s)",
        "people through",
        Series("simulated", times, range(len(times))),
        Series("measured flow", [0, 75 / ENTRANCE_FLOW], [0, 75], True),
    )


def corridor(bench: Bench) -> None:
    densities, measured = list(CORRIDOR), list(CORRIDOR.values())
    speeds = [bench.mean(speed_in("middle"), {"people.crowd.density": d}) for d in densities]
    errors = np.subtract(speeds, measured)
    bench.check(
        "within 0.12 m/s at each density",
        f"off by {figures(list(errors))} m/s",
        (abs(errors) <= 0.12).all(),
    )
    bench.plot(
        "density (1/m²)",
        "speed (m/s)",
        Series("simulated", densities, speeds),
        Series("measured", densities, measured, True),
    )


def widths(bench: Bench) -> None:
    sizes, pauses = [0.8, 1, 1.2, 1.4, 1.6, 2, 2.5, 3, 4, 5], []

    def flow(result: Result) -> Any:
        times = np.sort(result.people["exit_time"])
        pauses.append(np.diff(times[: int(0.9 * len(times))]).max())
        return flow_at("door")(result)

    flows = [
        bench.mean(
            flow, {"building.exits.door.width": w, "people.crowd.count": round(120 * max(w, 1))}
        )
        for w in sizes
    ]
    slope, offset = np.polyfit(sizes, np.nan_to_num(flows), 1, w=1 / np.array(sizes))
    error = np.abs(np.divide(flows, slope * np.array(sizes) + offset) - 1).max()
    found = f"{slope:.2f} persons/s a metre, off by {error:.0%} at most"
    bench.check(
        "flow rises at each width, within 10% of a line", found, rises(flows) and error <= 0.1
    )
    bench.check("it never stops for 3 s", f"{np.max(pauses):.1f} s at most", np.max(pauses) < 3)
    adults = {"people.crowd.profile": "adult"}
    door = bench.mean(flow_at("door"), adults)
    bench.check(
        "adults pass 1.1 to 1.33 persons/s through 1 m",
        f"{door:.2f} persons/s",
        1.1 <= door <= 1.33,
    )
    dt = load(bench.name, {"movement": bench.movement}).to_dict()["movement"]["dt"]
    coarse, fine = (bench.mean(time_of, adults | {"movement.dt": step}, 8) for step in (dt, dt / 2))
    bench.check(
        "half the time step moves their time by under 3%",
        f"{fine / coarse - 1:+.1%}",
        abs(fine / coarse - 1) < 0.03,
    )
    bench.plot(
        "width (m)",
        "flow (persons/s)",
        Series("lab-adult", sizes, flows),
        Series("straight line", [0.8, 5], [slope * w + offset for w in (0.8, 5)], True),
    )


def _within_a_fifth(bench: Bench, what: str, found: list[float], measured: list[float]) -> None:
    errors = np.divide(found, measured) - 1
    text = ", ".join(f"{error:+.0%}" for error in errors)
    bench.check(f"{what} within 20% of the measured", f"off by {text}", (abs(errors) <= 0.2).all())


def bottlenecks(bench: Bench) -> None:
    def shaped(length: float, width: float) -> dict[str, Any]:
        half, side, end = width / 2, 3 + width / 2, length + 5
        return {
            "building.rooms.before.rect": [-3 - width, -side, 0, side],
            "building.rooms.bottleneck.rect": [0, -half, length, half],
            "building.rooms.beyond.rect": [length, -side, end, side],
            "building.doors.way-in.width": width,
            "building.doors.way-on.line": [[length, -half], [length, half]],
            "building.exits.end.line": [[end, -side], [end, side]],
        }

    errors, series = [], []
    for name, (length, measured) in BOTTLENECKS.items():
        sizes, wanted = list(measured), list(measured.values())
        flows = [bench.mean(flow_at("way-on"), shaped(length, width)) for width in sizes]
        _within_a_fifth(bench, f"{name}: flows", flows, wanted)
        errors += list(abs(np.divide(flows, wanted) - 1))
        series += [Series(f"{length:g} m long", sizes, flows), Series(name, sizes, wanted, True)]
    bench.check("the mean error is under 10%", f"{np.mean(errors):.1%}", np.mean(errors) < 0.1)
    bench.plot("width (m)", "flow (persons/s)", *series)


def _density_and_speed(bench: Bench, measured: dict[str, tuple[float, float]]) -> None:
    areas = [bench.run(seed=seed).summary["areas"] for seed in (1, 2, 3)]
    found = np.array(
        [[[own[name]["density"], own[name]["speed"]] for name in measured] for own in areas], float
    ).mean(axis=0)
    wanted = np.array(list(measured.values()))
    _within_a_fifth(bench, "density and speed", list(found.ravel()), list(wanted.ravel()))
    series = (
        Series("simulated", found[:, 0].tolist(), found[:, 1].tolist()),
        Series("measured", wanted[:, 0].tolist(), wanted[:, 1].tolist(), True),
    )
    bench.plot("density (1/m²)", "speed (m/s)", *series)


def counterflow(bench: Bench) -> None:
    _density_and_speed(bench, COUNTERFLOW)
    adults = {f"events.{number}.add.profile": "adult" for number in (0, 1)}
    passed = bench.mean(lambda result: result.summary["lines"]["half-way"]["count"], adults)
    share = passed / (95 * COUNTERFLOW_INFLOW)
    bench.check("adults carry at least 85% of the inflow", f"{share:.0%}", share >= 0.85)


def corner(bench: Bench) -> None:
    _density_and_speed(bench, CORNER)


def single_file(bench: Bench) -> None:
    def spaced(density: float) -> dict[str, Any]:
        positions = [[x, 0.3] for x in np.arange(0.3, 79, 1 / density)]
        return {"people.file": {"positions": positions, "profile": "lab-adult"}}

    densities, measured = list(SINGLE_FILE), list(SINGLE_FILE.values())
    speeds = [bench.mean(speed_in("middle"), spaced(density)) for density in densities]
    _within_a_fifth(bench, "speeds", speeds, measured)
    series = Series("simulated", densities, speeds), Series("measured", densities, measured, True)
    bench.plot("density (1/m)", "speed (m/s)", *series)


TESTS: dict[str, Callable[[Bench], None]] = {
    "lab-entrance": entrance,
    "lab-corridor": corridor,
    "lab-width": widths,
    "lab-bottlenecks": bottlenecks,
    "lab-counterflow": counterflow,
    "lab-corner": corner,
    "lab-single-file": single_file,
}
