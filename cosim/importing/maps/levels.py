"""A map's level as a storey. Rooms have walls; corridors and areas are open to one another."""

from dataclasses import dataclass, field

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry as Geometry

from cosim.arrays import Array
from cosim.building.fitting import long_axis
from cosim.building.shapes import axes_of, edges_of
from cosim.importing.draft import Draft, Passage, Space, Storey
from cosim.importing.maps.features import Feature
from cosim.importing.plane_geometry import (
    area_of,
    filled,
    grown,
    lines_in,
    resized,
    without_slivers,
)
from cosim.importing.wall_faces import open_parts, shared_walls
from cosim.scenario import limits

DOOR_WIDTH = 0.9  # m, where a map gives none
_WALL = 0.05  # m to each side of a wall that is one line


@dataclass(eq=False)
class Level:
    storey: Storey
    rooms: list[Feature] = field(default_factory=list)
    areas: list[Feature] = field(default_factory=list)  # without walls
    stairwells: list[Feature] = field(default_factory=list)  # among the rooms and areas
    no_floor: list[tuple[Feature, str]] = field(default_factory=list)  # and what each is
    walls: list[Feature] = field(default_factory=list)
    obstacles: list[Feature] = field(default_factory=list)
    doors: list[Feature] = field(default_factory=list)
    exits: list[Feature] = field(default_factory=list)  # among the doors
    outlines: list[Feature] = field(default_factory=list)  # of the building, round what is mapped
    cuts: list[Geometry] = field(default_factory=list)  # where stairs stand


def lay_out(level: Level, is_above_ground: bool, draft: Draft) -> list[Space]:
    """Fill in the level's storey, and return its stairwells."""
    storey, features = level.storey, [*level.rooms, *level.areas]
    drawn = [*features, *level.walls, *level.obstacles, *(f for f, _ in level.no_floor)]
    storey.backdrop += [line for feature in drawn for line in lines_in(feature.shape)]
    for feature, kind in level.no_floor:
        draft.note("Left out", kind, feature.name, storey, feature.shape)
    walls = area_of(_wall(feature.shape) for feature in level.walls)
    taken = area_of([walls, *level.cuts, *(feature.shape for feature, _ in level.no_floor)])
    tree = shapely.STRtree([feature.shape for feature in features])
    sources: dict[Space, Feature] = {}
    for feature in features:
        near = (features[index] for index in tree.query(feature.shape, "intersects"))
        over = [other.shape for other in near if _wins(other, feature, level)]
        parts = without_slivers(feature.shape.difference(area_of([taken, *over])))
        sources |= {Space(part, feature.name): feature for part in parts}
        if not parts:
            text = "Rooms that are too small to stand in, or covered by others"
            draft.note("Left out", text, feature.name or feature.id, storey, feature.shape)
    storey.rooms = list(sources)
    storey.obstacles = [Space(f.shape, f.name) for f in level.obstacles if f.shape.area]
    _add_doors(
        level,
        area_of(feature.shape for feature in [*drawn, *level.outlines]),
        is_above_ground,
        draft,
    )
    _join_neighbours(level, sources, walls)
    return [room for room, feature in sources.items() if feature in level.stairwells]


def _wall(shape: Geometry) -> Geometry:
    """A closed way that is too wide to be a wall is the wall round something."""
    if shape.area and shape.buffer(-0.5).is_empty:
        return shape
    return grown(shape.boundary if shape.area else shape, _WALL)


def _wins(one: Feature, other: Feature, level: Level) -> bool:
    """Of two that overlap, the one within the other wins; else a room; else the smaller."""
    shared = one.shape.intersection(other.shape).area
    is_within = shared > 0.9 * min(one.shape.area, other.shape.area)
    ranks = [(not is_within and f not in level.rooms, f.shape.area, f.id) for f in (one, other)]
    return ranks[0] < ranks[1]


def _add_doors(level: Level, mapped: Geometry, is_above_ground: bool, draft: Draft) -> None:
    storey = level.storey
    edges = np.concatenate([np.empty((0, 2, 2)), *(edges_of(room.shape) for room in storey.rooms)])
    tree = shapely.STRtree(shapely.linestrings(edges))
    indoors = filled(grown(mapped, 0.2))
    for door in level.doors:
        for line in _lines_of(door, edges, tree):
            if line is None:
                draft.note(
                    "Left out", "Doors that are in no room's wall", door.id, storey, door.shape
                )
                continue
            if door.shape.geom_type.endswith("Point") and not door.width:
                text = f"Doors with no width in the map are {DOOR_WIDTH:g} m wide"
                draft.note("Guessed", text, door.name, storey, line)
            beyond = line.mean(axis=0) + np.outer([1, -1], axes_of(line)[1])
            is_exit = door in level.exits
            is_outer = not shapely.contains_xy(indoors, beyond).all()
            passage = Passage(line, door.name, may_lead_out=is_exit or is_outer)
            passage.is_closed_exit = is_above_ground and not is_exit
            storey.passages.append(passage)
            if is_outer and not is_exit and not is_above_ground:
                text = "Doors in the outer wall are exits, though the map does not call them so"
                draft.note("Guessed", text, door.name, storey, line)


def _lines_of(door: Feature, edges: Array, tree: shapely.STRtree) -> list[Array | None]:
    lines: list[Array | None] = []
    for part in shapely.get_parts(door.shape):
        if part.length > 0.3:
            lines.append(long_axis(part.buffer(0.001, cap_style="flat")))
            continue
        near = tree.query(part, "dwithin", 0.5)
        if not len(near):
            lines.append(None)
            continue
        # A door on a corner is in the longer of its two walls.
        distances = shapely.distance(tree.geometries[near], part).round(1)
        edge = edges[near[np.lexsort([-shapely.length(tree.geometries[near]), distances])[0]]]
        along, _, length = axes_of(edge)
        width = min(door.width or DOOR_WIDTH, length - 0.04)
        at = (np.array(part.centroid.coords[0]) - edge[0]) @ along
        at = np.clip(at, width / 2 + 0.02, length - width / 2 - 0.02)
        lines.append(
            edge[0] + np.outer([at - width / 2, at + width / 2], along) if width > 0.3 else None
        )
    return lines


def _join_neighbours(level: Level, sources: dict[Space, Feature], walls: Geometry) -> None:
    """Open what has no wall, and offer a door in each wall to rooms whose doors are not mapped."""
    storey = level.storey
    doors = [shapely.LineString(passage.line).buffer(0.05) for passage in storey.passages]
    shared = shared_walls(storey.rooms, 0.6)
    is_open = {room: feature not in level.rooms for room, feature in sources.items()}
    both_open = [s for s in shared if s.left and s.right and is_open[s.left] and is_open[s.right]]
    touching = [stretch for stretch in both_open if stretch.thickness <= 0.25]
    storey.passages += open_parts(touching, area_of([walls, *doors]))
    remark = f"Rooms whose doors are not in the map have one of {DOOR_WIDTH:g} m"
    for stretch in shared:
        if stretch.width > DOOR_WIDTH + 0.1 and not any(stretch is other for other in touching):
            rooms = [room for room in (stretch.left, stretch.right) if room]
            # A wall onto a corridor is likelier to have the door, and so is a long one.
            door = Passage(resized(stretch.line, DOOR_WIDTH), is_spare=True, remark=remark)
            door.is_last_resort = not any(is_open[room] for room in rooms)
            door.rank = stretch.width - limits.EXTENT * door.is_last_resort
            storey.passages.append(door)
