"""Closed outlines from the strokes of a drawing, joining those whose ends meet."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry as Geometry

from cosim.arrays import Array
from cosim.building.shapes import point_text, polygons_in, require_valid
from cosim.errors import InputError


@dataclass(eq=False)
class Stroke:
    points: Array
    label: str

    @property
    def description(self) -> str:
        return f"a {self.label} from {point_text(self.points[0])} to {point_text(self.points[-1])}"

    @property
    def is_straight(self) -> bool:
        return bool(
            shapely.LineString(self.points).length
            < 1.001 * np.hypot(*(self.points[-1] - self.points[0]))
        )


def outlines_of(
    strokes: list[Stroke], accuracy: float, file: str, fills: list[Geometry]
) -> tuple[list[Geometry], list[Stroke], list[Stroke]]:
    """The outlines, the strokes that are part of none, and those that have no size.

    `fills` are hatched areas. They join the outlines, and take the place of those that bound them.
    """
    outlines, lines, specks = [], [], []
    for stroke in strokes:
        points = stroke.points
        is_closed = np.hypot(*(points[-1] - points[0])) <= accuracy
        if np.ptp(points, axis=0).max() <= accuracy / 10:
            specks.append(stroke)
        elif not is_closed or np.ptp(points, axis=0).max() <= accuracy:
            lines.append(stroke)
        elif len(points) < 4 or shapely.Polygon(points).convex_hull.area <= accuracy**2:
            specks.append(stroke)
        else:
            outlines.append(_mended(shapely.Polygon(points), stroke, file))
    joined, unused = _join(lines, accuracy)
    distinct: list[Geometry] = [*outlines, *joined]
    if rings := [fill.boundary.buffer(2 * accuracy) for fill in fills if fill.interiors]:
        rims = [outline.exterior for outline in distinct]
        bounding = set(shapely.STRtree(rims).query(rings, "covers")[1])
        distinct = [shape for index, shape in enumerate(distinct) if index not in bounding]
    distinct += fills
    later, earlier = shapely.STRtree(distinct).query(distinct or [None], "intersects")
    # An outline that is drawn twice, or drawn and then hatched, counts once.
    twice = {
        a
        for a, b in zip(later, earlier, strict=True)
        if a > b
        and np.allclose(distinct[a].bounds, distinct[b].bounds, rtol=0, atol=2 * accuracy)
        and distinct[a].symmetric_difference(distinct[b]).area < accuracy * distinct[a].length
    }
    return [shape for index, shape in enumerate(distinct) if index not in twice], unused, specks


def _mended(polygon: Geometry, stroke: Stroke, file: str) -> Geometry:
    """The outline without the tiny loops that careless clicks leave. Real crossings are refused."""
    if not polygon.is_valid:
        parts = polygons_in(shapely.make_valid(polygon))
        largest = max(parts, key=shapely.area, default=polygon)
        if parts and largest.area > 0.999 * sum(part.area for part in parts):
            return largest
        try:
            require_valid(polygon, ())
        except InputError as error:
            raise InputError(f"a {stroke.label} in '{file}': {error.cause}", "Redraw it.") from None
    return polygon


def _join(strokes: list[Stroke], accuracy: float) -> tuple[list[Geometry], list[Stroke]]:
    if not strokes:
        return [], []
    ends = np.array([stroke.points[[0, -1]] for stroke in strokes]).reshape(-1, 2)
    end, near = shapely.STRtree(shapely.points(ends)).query(
        shapely.points(ends), "dwithin", accuracy
    )
    first = np.arange(len(ends))
    np.minimum.at(first, end, near)
    while (first != first[first]).any():
        first = first[first]
    lines = [
        shapely.LineString([start, *stroke.points[1:-1], stop])
        for stroke, (start, stop) in zip(strokes, ends[first].reshape(-1, 2, 2), strict=True)
    ]
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all(lines)]))
    outlines = [shapely.Polygon(face.exterior) for face in faces if face.area > accuracy**2]
    rims = shapely.STRtree([outline.exterior for outline in outlines])
    middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
    used = set(rims.query(middles, "dwithin", accuracy / 10)[0])
    return outlines, [stroke for index, stroke in enumerate(strokes) if index not in used]


def with_holes(outlines: list[Geometry]) -> tuple[list[Geometry], int]:
    """Outlines as areas, where one that lies wholly inside another is a hole, and so on inwards."""
    outer, inner = shapely.STRtree(outlines).query(outlines or [None], "contains_properly")
    depth = np.bincount(inner, minlength=len(outlines))
    areas = []
    for index in np.flatnonzero(depth % 2 == 0):
        holes = [
            outlines[hole] for hole in inner[outer == index] if depth[hole] == depth[index] + 1
        ]
        areas += polygons_in(outlines[index].difference(shapely.union_all(holes)))
    return areas, int((depth % 2).sum())
