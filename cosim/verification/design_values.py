"""Comparisons of `adult` with design guidance, and with two drills."""

from collections.abc import Callable
from typing import Any

import numpy as np

from cosim.results.result import Result
from cosim.verification.bench import Bench, Series, figures, rises
from cosim.verification.laboratory import flow_at

# The SFPE Handbook's hydraulic method: persons/s for each metre, and the m of width that are lost.
CORRIDOR, DOOR, STAIR = (1.32, 0.4), (1.3, 0.3), (1.01, 0.3)
# VTT Working Papers 85, as the FDS+Evac guide reports it.
OFFICE_DRILL = {50: 147, 100: 188, 150: 222, 200: 259, 250: 301}  # people out; s
LIBRARY_FLOW = 0.68  # persons/s


def _against(
    bench: Bench, flows: dict[float, float], law: tuple[float, float], low: float, high: float
) -> None:
    sizes, found = list(flows), list(flows.values())
    design = [law[0] * (width - law[1]) for width in sizes]
    ratios = np.divide(found, design)
    bench.check(
        f"{low:.0%} to {high:.0%} of the SFPE Handbook's flow, rising at each width",
        f"{figures(list(ratios))} times it",
        rises(found) and ((low <= ratios) & (ratios <= high)).all(),
    )
    series = Series("adult", sizes, found), Series("design value", sizes, design, True)
    bench.plot("width (m)", "flow (persons/s)", *series)


def corridor_flow(bench: Bench) -> None:
    def shaped(width: float) -> dict[str, Any]:
        return {
            "building.rooms.corridor.rect": [14, 0, 34, width],
            "building.doors.mouth.line": [[14, 0], [14, width]],
            "building.exits.end.line": [[34, 0], [34, width]],
            "people.crowd.count": round(100 * width),
        }

    flows = {w: bench.mean(flow_at("end"), shaped(w)) for w in (1.2, 1.4, 1.6, 2.0, 2.5, 3.0)}
    _against(bench, flows, CORRIDOR, 0.88, 1.12)


def stair_flow(bench: Bench) -> None:
    def shaped(width: float) -> dict[str, Any]:
        ends = {"bottom": 0, "top": 9}
        return {
            f"building.stairs.stair.{end}.line": [[x, 0], [x, width]] for end, x in ends.items()
        }

    flows = {w: bench.mean(flow_at("stair"), shaped(w)) for w in (0.9, 1.05, 1.2, 1.6, 2.0, 2.4)}
    _against(bench, flows, STAIR, 0.88, 1.12)


def door_flow(bench: Bench) -> None:
    sizes = (0.7, 1.0, 1.5, 2.0, 3.0)
    flows = {w: bench.mean(flow_at("door"), {"building.exits.door.width": w}, 1) for w in sizes}
    _against(bench, flows, DOOR, 0.9, 1.03)
    density = bench.mean(lambda result: result.summary["areas"]["front"]["density"])
    bench.check("the queue stands at 4 per m² or less", f"{density:.1f} per m²", density <= 4)


def merge(bench: Bench) -> None:
    def floors_share(result: Result) -> float:
        """While both streams come."""
        rows = result.crossings[result.crossings["line"] == "stair-1"]
        is_floors = result.people["group"].to_numpy()[rows["id"]] == "floor"
        spans = [rows["time"][own].agg(["min", "max"]) for own in (is_floors, ~is_floors)]
        both = rows["time"].between(max(s["min"] for s in spans), min(s["max"] for s in spans))
        return float(is_floors[both].mean()) if both.any() else np.nan

    doors = [[[3.1, 0.3], [3.1, 1.2]], [[1.05, -0.1], [1.95, -0.1]], [[-0.1, 0.3], [-0.1, 1.2]]]
    key = "building.floors.storey.doors.door.line"
    shares = [bench.mean(floors_share, {key: line}, 2) for line in doors]
    bench.check(
        "the floor gets 45 to 55% wherever its door is",
        ", ".join(f"{share:.0%}" for share in shares),
        all(0.45 <= share <= 0.55 for share in shares),
    )
    jammed = bench.run({"building.floors.ground.exits.street.max_flow": 0.2, "duration": 140})
    density = jammed.summary["areas"]["jam"]["density"] or np.nan
    bench.check("a jammed stair holds 2 to 3 per m²", f"{density:.1f} per m²", 2 <= density <= 3)
    times = {name: sorted(own) for name, own in bench.run().people.groupby("group")["exit_time"]}
    bench.plot("time (s)", "people out", *(Series(n, t, range(len(t))) for n, t in times.items()))


def office_drill(bench: Bench) -> None:
    counts, observed = list(OFFICE_DRILL), list(OFFICE_DRILL.values())
    runs = [np.sort(bench.run(seed=seed).people["exit_time"]) for seed in range(1, 7)]
    times = np.mean(runs, axis=0)
    bench.check(
        "the 250th is out after 301 to 331 s",
        f"{figures([times[count - 1] for count in counts], 0)} s for each 50th",
        1 <= times[counts[-1] - 1] / observed[-1] <= 1.1,
    )
    series = Series("adult", times, range(len(times))), Series("observed", observed, counts, True)
    bench.plot("time (s)", "people out", *series)


def library_drill(bench: Bench) -> None:
    def flow(result: Result) -> float:
        times = np.sort(result.people["exit_time"])
        return float(99 / (times[99] - times[0]))

    found = bench.mean(flow, runs=5)
    bench.check(
        f"within 15% of {LIBRARY_FLOW} persons/s",
        f"{found:.2f} persons/s",
        abs(found / LIBRARY_FLOW - 1) <= 0.15,
    )
    bench.plot_leaving({"adult": bench.run()})


TESTS: dict[str, Callable[[Bench], None]] = {
    "corridor-flow": corridor_flow,
    "stair-flow": stair_flow,
    "door-flow": door_flow,
    "stair-merge": merge,
    "drill-office": office_drill,
    "drill-library": library_drill,
}
