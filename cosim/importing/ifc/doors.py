"""A door's line and clear width."""

from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry as Geometry

from cosim.arrays import Array
from cosim.building.fitting import long_axis
from cosim.building.shapes import axes_of
from cosim.importing.ifc.elements import Element
from cosim.importing.plane_geometry import resized, strip

LEAF = 0.05  # m that an open leaf and its stop take of a door's width


class Door(NamedTuple):
    element: Element
    line: Array  # of its clear width
    plug: Geometry  # fills its hole in the wall


def door_of(element: Element, walls: Geometry) -> Door | None:
    """None for a hatch, which nobody walks through."""
    if element.top - element.bottom < 1.5:
        return None
    body = element.triangles if element.opening is None else element.opening
    points = body[..., :2].reshape(-1, 2)
    along, across, _ = axes_of(long_axis(shapely.multipoints(points).convex_hull.buffer(0.001)))
    axes = [along, across] if element.width else [along]
    if element.axis is not None and np.hypot(*element.axis) > 0.99 and element.width:
        axes.insert(0, element.axis)
    # A hole may be cut deeper than it is wide, and a leaf may be drawn open.
    along = min(axes, key=lambda axis: round(abs(np.ptp(points @ axis) - (element.width or 0)), 1))
    across = np.array([-along[1], along[0]])
    u, t = points @ along, element.triangles[..., :2].reshape(-1, 2) @ across
    if np.ptp(u) < 0.3:
        return None
    line = np.outer([u.min(), u.max()], along) + across * (t.min() + t.max()) / 2
    line, depth = _between_jambs(line, float(np.ptp(t)) / 2, walls)
    overall = min(element.width or np.inf, float(np.ptp(u)))
    clear = min(element.clear_width or overall - max(2 * (element.lining or 0), LEAF), overall)
    return Door(element, resized(line, max(clear, 0.1)), strip(line, -depth, depth, longer=0.02))


def _between_jambs(line: Array, depth: float, walls: Geometry) -> tuple[Array, float]:
    """The line in the middle of its wall, and half of that wall's thickness."""
    along, across, _ = axes_of(line)
    spans = []
    for end, way in ((line[0], -along), (line[1], along)):
        cut = shapely.LineString(end + 0.03 * way + np.outer([-1.5, 1.5], across))
        for part in shapely.get_parts(cut.intersection(walls)):
            span = np.sort((shapely.get_coordinates(part) - end) @ across)
            if len(span) and span[0] < depth + 0.05 and span[-1] > -depth - 0.05:
                spans.append(span[[0, -1]])
    spans = [span for span in spans if np.ptp(span) < 1.2]
    if not spans:
        return line, float(np.clip(depth, 0.02, 0.15))
    thinnest = min(spans, key=np.ptp)
    return line + thinnest.mean() * across, max(float(np.ptp(thinnest)) / 2, 0.02)
