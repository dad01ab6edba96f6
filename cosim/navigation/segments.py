"""Walls and gates as one table of directed segments, and the geometry of a segment."""

import itertools
import math

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry as Geometry

from cosim.arrays import Array, Record
from cosim.building.model import Building
from cosim.building.shapes import polygons_in, rings_of
from cosim.compiled import inlined

WALL = -1

# The floor lies on a segment's left. A door is two segments, one for each of its gates.
SEGMENT = np.dtype(
    [
        ("x", "f8"),
        ("y", "f8"),
        ("along_x", "f8"),
        ("along_y", "f8"),
        ("length", "f8"),
        ("before_x", "f8"),  # direction of the wall that ends where this one starts
        ("before_y", "f8"),
        ("centre_x", "f8"),  # of the obstacle that it is a side of
        ("centre_y", "f8"),
        ("gate", "i4"),  # or WALL
        ("juts_at_start", "?"),  # people can walk round this end
        ("juts_at_end", "?"),
        ("jamb_at_start", "?"),  # an exit or a stair opens at this end, and no wall follows
        ("jamb_at_end", "?"),
        ("leads_off", "?"),  # a gate with no floor behind it on the sheet
        ("is_island", "?"),  # a side of a convex obstacle that stands free in a room
        ("blocks", "?"),  # a wall round a blocked area
    ],
    align=True,
)
_ON_LINE = 5e-5  # m


def segment_table(building: Building, blocked: Geometry) -> Array:
    """Every wall, then every gate that is a line. A lift's door is wall to those who walk."""
    lines = {
        index: gate.line
        for index, gate in enumerate(building.gates)
        if gate.line is not None and building.openings[gate.opening].kind != "lift"
    }
    gates = _segments(np.array(list(lines.values())).reshape(-1, 2, 2))
    gates["gate"] = list(lines)
    gates["leads_off"] = [
        building.openings[building.gates[i].opening].kind != "door" for i in lines
    ]
    gates["juts_at_start"] = gates["juts_at_end"] = False
    floors = shapely.GeometryCollection([level.walkable for level in building.levels])
    walls = [_without_mouths(_ring_walls(rings_of(floors)), gates[gates["leads_off"]])]
    _mark_islands(walls[0], building)
    if rings := rings_of(blocked):
        outline = _ring_walls([ring[::-1] for ring in rings])
        outline["blocks"] = True
        tree = shapely.STRtree(floors.geoms)
        on_floor = tree.query(shapely.linestrings(ends_of(outline)), "intersects")[0]
        walls.append(outline[np.unique(on_floor)])
    return np.concatenate([*walls, gates])


def _mark_islands(walls: Array, building: Building) -> None:
    parts = [part for room in building.rooms for part in polygons_in(room.shape)]
    holes = shapely.polygons(
        [ring for part in parts for ring in part.interiors] or np.empty(0, object)
    )
    holes = holes[shapely.area(holes) > 0.95 * shapely.area(shapely.convex_hull(holes))]
    middles = shapely.points(ends_of(walls).mean(axis=1))
    hole, wall = shapely.STRtree(middles).query(shapely.boundary(holes), "dwithin", 1e-3)
    centres = shapely.get_coordinates(shapely.centroid(holes))
    walls["is_island"][wall] = True
    walls["centre_x"][wall], walls["centre_y"][wall] = centres[hole].T


def ends_of(segments: Array) -> Array:
    """Segments as [segment][start, end][x, y]."""
    start = np.column_stack([segments["x"], segments["y"]])
    along = np.column_stack([segments["along_x"], segments["along_y"]])
    return np.stack([start, start + along * segments["length"][:, None]], axis=1)


def _segments(edges: Array) -> Array:
    table = np.zeros(len(edges), SEGMENT)
    table["x"], table["y"] = edges[:, 0].T
    run = edges[:, 1] - edges[:, 0]
    table["length"] = np.hypot(*run.T)
    table["along_x"], table["along_y"] = run.T / table["length"]
    table["gate"] = WALL
    return table


def _ring_walls(rings: list[Array]) -> Array:
    starts, ends = (np.concatenate([ring[part] for ring in rings]) for part in np.s_[:-1, 1:])
    walls, counts = _segments(np.stack([starts, ends], axis=1)), [len(ring) - 1 for ring in rings]
    before = np.arange(len(walls)) - 1
    before[np.cumsum(counts) - counts] += counts
    walls["before_x"], walls["before_y"] = walls["along_x"][before], walls["along_y"][before]
    left_turn = walls["before_x"] * walls["along_y"] - walls["before_y"] * walls["along_x"]
    walls["juts_at_start"] = left_turn < -1e-6
    walls["juts_at_end"][before] = walls["juts_at_start"]
    return walls


def _without_mouths(walls: Array, mouths: Array) -> Array:
    """Walls, less the stretches in which exits and stairs open."""
    tree = shapely.STRtree(shapely.linestrings(ends_of(walls)))
    mouth, index = tree.query(shapely.linestrings(ends_of(mouths)), "dwithin", _ON_LINE)
    ends, edges = ends_of(mouths[mouth]), ends_of(walls[index])
    along = np.column_stack([mouths["along_x"], mouths["along_y"]])[mouth][:, None]
    aside = ((edges - ends[:, :1]) * along[..., ::-1] * [-1, 1]).sum(axis=2)
    opens = (np.abs(aside).max(axis=1) < _ON_LINE) & (
        (np.diff(edges, axis=1) * along).sum(axis=(1, 2)) > 0
    )
    gaps: dict[int, list[list[float]]] = {}
    spans_in = ((ends - edges[:, :1]) * along).sum(axis=2)[opens].tolist()
    for wall, span in zip(index[opens].tolist(), spans_in, strict=True):
        gaps.setdefault(wall, []).append(span)
    left = []
    for wall, spans in gaps.items():
        bounds = [0.0, *itertools.chain(*sorted(spans, key=min)), walls["length"][wall]]
        bounds = [min(max(bound, 0.0), bounds[-1]) for bound in bounds]
        left += [(wall, *own) for own in zip(bounds[::2], bounds[1::2], strict=True)]
    source, start, end = np.reshape([own for own in left if own[2] - own[1] > _ON_LINE], (-1, 3)).T
    pieces = walls[source.astype(int)]
    pieces["jamb_at_start"], pieces["jamb_at_end"] = start > 0, end < pieces["length"]
    pieces["x"] += start * pieces["along_x"]
    pieces["y"] += start * pieces["along_y"]
    pieces["length"] = end - start
    return np.concatenate([np.delete(walls, list(gaps)), pieces])


@inlined
def in_frame(segment: Record, x: float, y: float) -> tuple[float, float]:
    """How far a point is along the segment, and how far in front of it."""
    dx, dy = x - segment.x, y - segment.y
    return dx * segment.along_x + dy * segment.along_y, dy * segment.along_x - dx * segment.along_y


@inlined
def squared_distance(segment: Record, x: float, y: float) -> float:
    along, front = in_frame(segment, x, y)
    return float((along - min(max(along, 0.0), segment.length)) ** 2 + front * front)


@inlined
def away_from(segment: Record, x: float, y: float) -> tuple[float, float, float]:
    """The distance from the segment to a point, and the unit vector that way."""
    along, front = in_frame(segment, x, y)
    beyond = along - min(max(along, 0.0), segment.length)
    distance = math.sqrt(beyond * beyond + front * front)
    if distance < 1e-9:
        return 0.0, -segment.along_y, segment.along_x
    return (
        distance,
        (beyond * segment.along_x - front * segment.along_y) / distance,
        (beyond * segment.along_y + front * segment.along_x) / distance,
    )


@inlined
def is_nearest_part(segment: Record, x: float, y: float) -> bool:
    """Whether a point faces this part of a wall. A corner counts once, not once for each side."""
    along, front = in_frame(segment, x, y)
    if along > 0.0:
        return bool((along <= segment.length or segment.jamb_at_end) and front >= 0.0)
    if segment.jamb_at_start:
        return front >= 0.0
    past_previous = (x - segment.x) * segment.before_x + (y - segment.y) * segment.before_y
    return bool(segment.juts_at_start and past_previous > 0.0)


@inlined
def crossing(segment: Record, x0: float, y0: float, x1: float, y1: float) -> float:
    """Where along the segment a move passes from its front to its back; negative if it does not."""
    along0, front0 = in_frame(segment, x0, y0)
    along1, front1 = in_frame(segment, x1, y1)
    if front0 < 0.0 or front1 >= 0.0:
        return -1.0
    along = along0 + (along1 - along0) * front0 / (front0 - front1)
    return max(along, 0.0) if -1e-6 <= along <= segment.length + 1e-6 else -1.0


@inlined
def is_solid(segment: Record, passable: Array) -> bool:
    return bool(segment.gate == WALL or not passable[segment.gate])
