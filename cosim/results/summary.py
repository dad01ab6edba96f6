"""The headline figures of a run, from its table of people."""

from typing import Any

import numpy as np

from cosim.arrays import Array
from cosim.results.result import BANDS, DECIMALS, Status, Table
from cosim.scenario.scenario_spec import ScenarioSpec
from cosim.scenario.values import FORMAT
from cosim.version import __version__


def round_columns(table: Table) -> None:
    """Each becomes the table's own, one by one, so that a large table is never held twice."""
    for name, values in table.items():
        table[name] = values.round(DECIMALS) if values.dtype.kind == "f" else values.copy()


def summarise(
    scenario: ScenarioSpec, seed: int, status: Status, time: float, exits: list[str], people: Table
) -> dict[str, Any]:
    outcome, times = people["outcome"], people["exit_time"]
    counts = {
        name: int((outcome == name).sum())
        for name in ("evacuated", "trapped", "fallen", "incapacitated", "sheltered", "inside")
    }
    are_all_out = counts["evacuated"] == len(outcome)
    return {
        "format": FORMAT,
        "version": __version__,
        "kind": "run",
        "name": scenario.name,
        "seed": seed,
        "movement": scenario.movement.name,
        "policy": scenario.policy.name,
        "status": status,
        "simulated_time": time,
        "people": len(outcome),
        **counts,
        "evacuation_time": float(times.max(initial=0.0)) if are_all_out else None,
        "exits": _exit_use(exits, people["exit"], times),
        "evacuated_by": {
            f"{moment:g}": int((times <= moment).sum()) if are_all_out or moment <= time else None
            for moment in scenario.measure.times
        },
        "time_in_queue": _exposure(people["time_in_queue"]),
        "time_in_smoke": _exposure(people["time_in_smoke"]),
        "falls": int(np.isfinite(people["fall_time"]).sum()),
        "contact_force": float(people["contact_force"].max(initial=0).round()),
        "anxiety": _anxiety(people) if "anxiety" in people else None,
    }


def _exit_use(exits: list[str], taken: Array, times: Array) -> dict[str, Any]:
    own: dict[str, list[float]] = {name: [] for name in exits}
    out = np.isfinite(times)
    for name, time in zip(taken[out].tolist(), times[out].tolist(), strict=True):
        own[name].append(time)
    return {
        name: {"count": len(t), "first": min(t, default=None), "last": max(t, default=None)}
        for name, t in own.items()
    }


def _exposure(times: Array) -> dict[str, float]:
    """Over those who spent any time so."""
    times = times[times > 0]
    mean = round(float(times.mean()), DECIMALS) if len(times) else 0.0
    return {"people": len(times), "mean": mean, "max": float(times.max(initial=0.0))}


def _anxiety(people: Table) -> dict[str, Any]:
    """Of each person's highest."""
    return {
        "mean": round(float(people["anxiety"].sum()) / max(len(people["id"]), 1), DECIMALS),
        "bands": {band: int((people["anxiety_band"] == band).sum()) for band in BANDS},
        "stampede_risk": float(people["stampede_risk"].max(initial=0)),
        "lost": int(np.isfinite(people["lost_time"]).sum()),
    }


def worst_first(places: dict[str, Any]) -> list[tuple[str, Any]]:
    """Of the rooms or floors under a summary's `aset`, those that became untenable."""

    def order(item: tuple[str, Any]) -> tuple[bool, bool, float]:
        aset, rset, margin = (item[1][key] for key in ("aset", "rset", "margin"))
        return rset is not None, margin is None, aset if margin is None else margin

    return sorted((item for item in places.items() if item[1]["aset"] is not None), key=order)
