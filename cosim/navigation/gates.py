"""The table of gates: each way through a door, an exit, a stair's end, a lift or a refuge."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry as Geometry

from cosim.arrays import Array
from cosim.building.model import Building
from cosim.navigation.tiles import RUN_OUT
from cosim.scenario.building_spec import REFERENCE_SPEED

_CARRIED = 10.0  # the ease of a running escalator, where moving on takes no floor
_LARGEST_LANDING = 25.0  # m²

DOWN, UP, RAMP, LEVEL = range(4)
GATE = np.dtype(
    [
        ("field", "i8"),  # add a cell to index the field arrays
        ("x", "f8"),  # the start of its line, or the middle of its area
        ("y", "f8"),
        ("out_x", "f8"),  # the way through it
        ("out_y", "f8"),
        ("length", "f8"),
        ("clear_from", "f8"),  # the stretch of its line that no block covers
        ("clear_to", "f8"),
        ("pace", "f8"),  # share of the level speed at which people walk towards it
        ("tread", "f8"),  # m along the slope from one step to the next, on a stair
        ("ease", "f8"),  # of its steps
        ("belt", "f8"),  # m/s of a running escalator
        ("ride", "f8"),  # m that the ride in a lift counts as
        ("interval", "f8"),  # least time between two people
        ("run_out", "f8"),  # m that people walk on beyond an exit, still in the way of others
        ("opening", "i4"),
        ("room", "i4"),
        ("reverse", "i4"),
        ("places", "i4"),  # in a lift's car
        ("first_cell", "i4"),  # of its room
        ("stop_cell", "i4"),
        ("anchor", "i4"),  # the cell before its middle; NO_CELL if it is too narrow to pass
        ("slope", "i1"),  # how one gets to it on a stair: DOWN, UP or by RAMP; else LEVEL
        ("is_area", "?"),
        ("is_lift", "?"),
        ("is_refuge", "?"),
        ("has_steps", "?"),  # onto a stair or an escalator
        ("is_stair", "?"),
        ("at_foot", "?"),
        ("leaves_landing", "?"),  # onto a stair, from a room so small that streams merge in it
        ("is_blocked", "?"),  # only from within a blocked area can it be reached
        ("barred", "?"),
        ("shuts", "?"),
    ],
    align=True,
)


def gate_table(building: Building) -> Array:
    """All but what depends on the cells."""
    gates, table = building.gates, np.zeros(len(building.gates), GATE)
    for name in ("opening", "room", "reverse", "barred", "shuts", "at_foot"):
        table[name] = [getattr(gate, name) for gate in gates]
    openings = [building.openings[gate.opening] for gate in gates]
    for kind in ("stair", "lift", "refuge"):
        table[f"is_{kind}"] = [opening.kind == kind for opening in openings]
    table["places"] = [opening.capacity for opening in openings]
    table["interval"] = table["shuts"] * [1 / (opening.max_flow or np.inf) for opening in openings]
    onto_stair = table["is_stair"] & table["shuts"]
    areas = shapely.area([room.shape for room in building.rooms])
    table["leaves_landing"] = onto_stair & (areas[table["room"]] <= _LARGEST_LANDING)
    table["has_steps"] = onto_stair & [not opening.is_ramp for opening in openings]
    _enter_places(table, building)
    table["pace"], table["slope"] = 1.0, LEVEL
    for row, gate, opening in zip(table, gates, openings, strict=True):
        if stairway := building.levels[building.rooms[gate.room].level].stairway:
            row["pace"] = stairway.pace_down if gate.at_foot else stairway.pace_up
            row["tread"], row["belt"] = stairway.tread, stairway.belt
            row["ease"] = _CARRIED if stairway.belt else opening.ease
            row["slope"] = RAMP if opening.is_ramp else DOWN if gate.at_foot else UP
    for lift in building.lifts:
        for stop in lift.stops:
            table["ride"][stop.gate] = REFERENCE_SPEED * lift.least_ride(stop)
    return table


def _enter_places(table: Array, building: Building) -> None:
    gates = building.gates
    table["is_area"] = [gate.area is not None for gate in gates]
    ends = np.array([[gate.centre] * 2 if gate.line is None else gate.line for gate in gates])
    along = ends[:, 1] - ends[:, 0]
    (table["x"], table["y"]), table["length"] = ends[:, 0].T, np.hypot(*along.T)
    out = along[:, ::-1] * [1, -1] / np.maximum(table["length"], 1e-9)[:, None]
    table["out_x"], table["out_y"] = out.T
    for index in np.flatnonzero((table["reverse"] < 0) & (table["length"] > 0)).tolist():
        level = building.levels[building.rooms[gates[index].room].level]
        table["run_out"][index] = _free_depth(level.walkable, gates[index].centre, out[index])


def _free_depth(walkable: Geometry, start: Array, way: Array) -> float:
    ray = shapely.LineString([start + 0.01 * way, start + RUN_OUT * way])
    met = shapely.get_coordinates(ray.intersection(walkable.boundary))
    return float(((met - start) @ way).min(initial=RUN_OUT))
