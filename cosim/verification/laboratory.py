"""Comparisons with measured crowds and with design values."""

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
# The SFPE Handbook's hydraulic model, for risers of 178 mm and treads of 279 mm.
STAIR_FLOW, STAIR_EDGES = 1.01, 0.3  # persons/s for each metre of effective width; m lost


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


def stair_flow(bench: Bench) -> None:
    sizes = [1.2, 1.6, 2.0, 2.4]

    def shaped(width: float) -> dict[str, Any]:
        ends = {"bottom": 0, "top": 9}
        return {
            f"building.stairs.stair.{end}.line": [[x, 0], [x, width]] for end, x in ends.items()
        }

    flows = [bench.mean(flow_at("stair"), shaped(width)) for width in sizes]
    design = [STAIR_FLOW * (width - STAIR_EDGES) for width in sizes]
    ratios = np.divide(flows, design)
    bench.check(
        "within 15% of the SFPE Handbook's flow down",
        f"{figures(list(ratios))} times it",
        (abs(ratios - 1) <= 0.15).all(),
    )
    bench.plot(
        "width (m)",
        "flow (persons/s)",
        Series("adult", sizes, flows),
        Series("design value", sizes, design, True),
    )


TESTS: dict[str, Callable[[Bench], None]] = {
    "lab-entrance": entrance,
    "lab-corridor": corridor,
    "lab-width": widths,
    "stair-flow": stair_flow,
}
