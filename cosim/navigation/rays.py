"""How far one can walk in a straight line."""

import numpy as np

from cosim.arrays import Array
from cosim.compiled import compiled_in_place, inlined
from cosim.navigation.segments import WALL, in_frame, is_solid
from cosim.navigation.tiles import WALL_REACH, Tiles, tile_at

NO_SEGMENT = -1


@inlined
def first_hit(
    tiles: Tiles,
    segments: Array,
    passable: Array,
    x: float,
    y: float,
    ux: float,
    uy: float,
    far: float,
) -> tuple[float, int]:
    """The distance along a unit vector to a wall or a closed door, and that segment.

    Gives `far` and NO_SEGMENT if there is none so near, or if an exit or a stair comes first.
    """
    nearest, hit, middle = far, NO_SEGMENT, WALL_REACH
    while middle - WALL_REACH < nearest:
        tile = tile_at(tiles, x + middle * ux, y + middle * uy)
        if tile < 0:
            break
        for slot in tiles.segment_index[tiles.segment_start[tile] : tiles.segment_start[tile + 1]]:
            segment = segments[slot]
            along, front = in_frame(segment, x, y)
            closing = ux * segment.along_y - uy * segment.along_x
            if 0.0 <= front < nearest * closing:
                along += (ux * segment.along_x + uy * segment.along_y) * front / closing
                is_open = segment.gate != WALL and passable[segment.gate]
                if 0.0 <= along <= segment.length and (segment.leads_off or not is_open):
                    nearest, hit = front / closing, NO_SEGMENT if is_open else slot
        middle += 2 * WALL_REACH
    return (far, NO_SEGMENT) if hit == NO_SEGMENT else (nearest, hit)


@compiled_in_place
def measure_runs(
    tiles: Tiles, segments: Array, passable: Array, points: Array, ways: Array, runs: Array
) -> None:
    """Shorten each run to the distance from its point, along its way, to a wall."""
    for index in range(len(runs)):
        x, y, ux, uy = points[index, 0], points[index, 1], ways[index, 0], ways[index, 1]
        runs[index] = first_hit(tiles, segments, passable, x, y, ux, uy, runs[index])[0]


@compiled_in_place
def find_nearest_walls(
    tiles: Tiles, segments: Array, passable: Array, points: Array, reach: float, offsets: Array
) -> None:
    """From each point to the nearest wall that it faces; left as it is if none is within reach."""
    rings = int(np.ceil(max(reach - WALL_REACH, 0.0) / WALL_REACH))
    for index in range(len(points)):
        x, y, least = points[index, 0], points[index, 1], reach * reach
        for probe in range((2 * rings + 1) ** 2):
            across, up = probe % (2 * rings + 1) - rings, probe // (2 * rings + 1) - rings
            tile = tile_at(tiles, x + across * WALL_REACH, y + up * WALL_REACH)
            if tile < 0:
                continue
            for slot in tiles.segment_index[
                tiles.segment_start[tile] : tiles.segment_start[tile + 1]
            ]:
                wall = segments[slot]
                along, front = in_frame(wall, x, y)
                short = min(max(along, 0.0), wall.length) - along
                is_nearer = front >= 0.0 and short * short + front * front < least
                if is_nearer and is_solid(wall, passable):
                    least = short * short + front * front
                    offsets[index, 0] = short * wall.along_x + front * wall.along_y
                    offsets[index, 1] = short * wall.along_y - front * wall.along_x
