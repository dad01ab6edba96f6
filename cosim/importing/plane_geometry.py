"""Geometry that every reader needs."""

from collections.abc import Iterable

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry as Geometry

from cosim.arrays import Array
from cosim.building.shapes import axes_of, polygons_in

NARROWEST = 0.44  # m; anything narrower is no floor and no door


def area_of(shapes: Iterable[Geometry]) -> Geometry:
    """The polygons of any shapes, valid or not, as one."""
    parts = [part for shape in shapes for part in polygons_in(shapely.make_valid(shape))]
    return shapely.union_all(parts) if parts else shapely.Polygon()


def grown(shape: Geometry, by: float) -> Geometry:
    return shape.buffer(by, join_style="mitre", mitre_limit=2.5, cap_style="square")


def without_slivers(shape: Geometry, width: float = NARROWEST) -> list[Geometry]:
    """The parts of a shape that are at least so wide."""
    kept = area_of([grown(grown(shape, -width / 2), width / 2 + 1e-4)]).intersection(shape)
    return [part for part in polygons_in(kept) if not part.buffer(-width / 2.2).is_empty]


def filled(shape: Geometry) -> Geometry:
    return area_of(shapely.Polygon(part.exterior) for part in polygons_in(shape))


def strip(line: Array, right: float, left: float, longer: float = 0.0) -> Geometry:
    """The rectangle between two distances to the left of a line."""
    along, across, _ = axes_of(line)
    start, end = line[0] - longer * along, line[1] + longer * along
    return shapely.Polygon(
        [start + right * across, end + right * across, end + left * across, start + left * across]
    )


def resized(line: Array, width: float) -> Array:
    return np.asarray(line.mean(axis=0) + np.outer([-0.5, 0.5], axes_of(line)[0]) * width)


def facing(line: Array, way: Array) -> Array:
    """The line, turned so that the direction is on its left."""
    return line if axes_of(line)[1] @ way > 0 else line[::-1]


def lines_in(shape: Geometry) -> list[Array]:
    """The outlines and lines of a shape, as rows of points."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    lines = [*shapely.get_rings(parts), *(p for p in parts if p.geom_type == "LineString")]
    return [shapely.get_coordinates(line) for line in lines if not line.is_empty]


def clusters(shapes: list[Geometry], distance: float) -> list[list[int]]:
    """The indices of shapes that are linked by gaps of at most the distance."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    if not shapes:
        return []
    pairs = shapely.STRtree(shapes).query(shapes, "dwithin", distance)
    links = coo_array((np.ones(pairs.shape[1]), tuple(pairs)), shape=(len(shapes),) * 2)
    groups: dict[int, list[int]] = {}
    for index, group in enumerate(connected_components(links, directed=False)[1]):
        groups.setdefault(group, []).append(index)
    return list(groups.values())
