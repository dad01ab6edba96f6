"""What became of everyone."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from cosim.arrays import Array, names_of
from cosim.engine.anxiety import Anxiety
from cosim.engine.ending import STALL_TIME, stalled_among, unalerted_among
from cosim.engine.knowledge import SOURCES
from cosim.engine.measurement import Measurement
from cosim.engine.smoke import SMOKE_COLUMNS
from cosim.engine.tenability import tenability
from cosim.engine.world import World
from cosim.errors import listed
from cosim.results.result import Event, Result, Status, Table
from cosim.results.summary import rounded, summarise
from cosim.scenario.building_spec import DESIGN_FLOW

_NARROW, _UNUSED_WIDTH = 0.79, 0.15  # m
_FEWEST_FOR_A_FLOW = 30


def result_of(
    world: World,
    status: Status,
    measurement: Measurement,
    anxiety: Anxiety | None,
    folder: Path | None,
) -> Result:
    inside, building = world.crowd.inside(), world.building
    trapped = inside[~world.have_way_out(inside) & (world.crowd.get("fallen", inside) == 0)]
    margins, late = tenability(world, inside)
    measured, figures = measurement.findings()
    tables = {
        "people": _people(world, inside, trapped, anxiety),
        "events": _table(Event._fields, world.events),
        "knowledge": _knowledge(world),
        "decisions": _decisions(world),
        **measured,
        **({"risk": anxiety.risk_table()} if anxiety else {}),
        **({"smoke": _table(SMOKE_COLUMNS, world.smoke.history)} if world.smoke.history else {}),
        **({"blocks": _table(("time", "floor", "outline"), world.blocks)} if world.blocks else {}),
    }
    tables = {name: rounded(table) for name, table in tables.items()}
    exits = [way_out.name for way_out in building.exits]
    summary = summarise(world.spec, world.seed, status, world.now, exits, tables["people"])
    warnings = [*world.warnings, *_warnings(world, status, inside, trapped)]
    warnings += [*late, *_flow_warnings(world, figures["lines"])]
    summary |= {
        "imbalance": world.imbalance,
        **figures,
        **margins,
        "warnings": warnings,
    }
    return Result(summary, tables, building, folder)


def _people(world: World, inside: Array, trapped: Array, anxiety: Anxiety | None) -> Table:
    crowd, building, traits = world.crowd, world.building, world.crowd.traits
    outcome = np.where(np.isnan(crowd.get("exit_time")), "inside", "evacuated").astype(object)
    outcome[trapped], outcome[crowd.get("fallen") > 0] = "trapped", "fallen"
    floors = names_of(building.levels)
    end_floor, end = np.full(crowd.size, None), np.full((crowd.size, 2), np.nan)
    end_floor[inside], end[inside] = floors[world.levels_of(inside)], world.plan_points(inside)
    entered = ~np.isnan(traits["entry_time"])
    start = np.where(entered[:, None], traits["entry_point"], np.nan)
    return {
        "id": np.arange(crowd.size),
        "group": np.array(crowd.group_names, object)[traits["group"]],
        "outcome": outcome,
        "exit": names_of(world.building.openings)[crowd.get("exit")],
        "exit_time": crowd.get("exit_time"),
        "distance": crowd.get("walked"),
        "entry_time": traits["entry_time"],
        "premovement": traits["premovement"],
        "start_time": traits["start_time"],
        "time_in_smoke": crowd.get("time_in_smoke"),
        "time_in_queue": crowd.get("time_in_queue"),
        "speed": traits["first_speed"],
        "radius": traits["radius"],
        "start_floor": np.where(entered, floors[traits["entry_level"]], None),
        "start_x": start[:, 0],
        "start_y": start[:, 1],
        "end_floor": end_floor,
        "end_x": end[:, 0],
        "end_y": end[:, 1],
        "fall_time": traits["fall_time"],
        "contact_force": crowd.get("peak_contact"),
        **(anxiety.columns() if anxiety else {}),
    }


def _table(names: Sequence[str], rows: Sequence[Sequence[Any]]) -> Table:
    return {
        name: np.array(
            [row[column] for row in rows], float if name in ("time", "extinction") else object
        )
        for column, name in enumerate(names)
    }


def _decisions(world: World) -> Table:
    times, people, exits = (np.concatenate(column) for column in zip(*world.decisions, strict=True))
    return {"time": times, "id": people, "exit": names_of(world.building.openings)[exits]}


def _knowledge(world: World) -> Table:
    lessons = world.knowledge.lessons
    return {
        "time": lessons["time"],
        "id": lessons["id"].astype(np.int64),
        "about": names_of(world.building.openings)[lessons["opening"]],
        "state": np.array(["closed", "open"], object)[lessons["is_open"].astype(int)],
        "source": np.array(SOURCES, object)[lessons["source"]],
        "hops": lessons["hops"].astype(np.int64),
        "age": lessons["age"],
    }


def _flow_warnings(world: World, lines: dict[str, Any]) -> list[str]:
    """Narrow openings and exit areas let more people through than a design may count on."""
    areas = {gate.opening for gate in world.building.gates if gate.area is not None}
    fast = [
        f"'{opening.name}' ({flow:.2f})"
        for index, opening in enumerate(world.building.openings)
        if (opening.width < _NARROW or index in areas)
        and not opening.max_flow
        and lines[opening.name]["count"] >= _FEWEST_FOR_A_FLOW
        and (flow := lines[opening.name]["flow"] or 0)
        > DESIGN_FLOW * (opening.width - _UNUSED_WIDTH)
    ]
    warning = (
        f"More persons/s passed {listed(fast)} than design guidance allows, as narrow openings "
        "and exit areas hold people back too little. Give them a 'max_flow'."
    )
    return [warning] if fast else []


def _warnings(world: World, status: Status, inside: Array, trapped: Array) -> list[str]:
    if status == "paused" or world.evacuated == world.crowd.size:
        return []
    reason = {
        "interrupted": "when the run was interrupted",
        "time-limit": "at the time limit",
    }.get(status, "when nothing could change any more")
    warnings = [
        f"{len(inside) + world.outside:,} of {world.crowd.size:,} people were still inside "
        f"{reason}, after {world.now:g} s. There is no evacuation time."
    ]
    if world.outside:
        warnings.append(f"Of those, {world.outside:,} were added and had yet to enter.")
    if len(trapped):
        warnings.append(f"Trapped with no open way out: {_by_room(world, trapped)}.")
    if len(fallen := inside[world.crowd.get("fallen", inside) > 0]):
        warnings.append(f"Fallen: {_by_room(world, fallen)}.")
    if len(unalerted := unalerted_among(world, inside)):
        warnings.append(f"No alarm reached: {_by_room(world, unalerted)}.")
    stalled = stalled_among(world, np.setdiff1d(inside, trapped))
    if status != "stalled":
        # The back of a long queue also stands for minutes, but its door passes people.
        passages = world.kernel.passages
        flowing = passages["gate"][passages["time"] > world.now - STALL_TIME]
        stalled = stalled[~np.isin(world.crowd.get("target", stalled), flowing)]
    if len(stalled):
        places = [
            f"{person} at {world.building.describe_point(level, *point)}"
            for person, level, point in zip(
                stalled[:5], world.levels_of(stalled), world.crowd.points(stalled), strict=False
            )
        ]
        warnings.append(
            f"Stalled for over {STALL_TIME:g} s: {_by_room(world, stalled)}. "
            f"The first by id: {'; '.join(places)}."
        )
    return warnings


def _by_room(world: World, people: Array) -> str:
    counts = zip(*np.unique(world.rooms_of(people), return_counts=True), strict=True)
    return listed(f"{count:,} in '{world.building.rooms[room].name}'" for room, count in counts)
