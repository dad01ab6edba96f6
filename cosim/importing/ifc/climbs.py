"""Stairs and ramps, measured from the surfaces that people step on."""

import itertools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry as Geometry

from cosim.arrays import Array
from cosim.building.fitting import long_axis
from cosim.building.shapes import axes_of, edges_of, polygons_in
from cosim.importing.ifc.elements import Element
from cosim.importing.ifc.solids import level_faces, shadow
from cosim.importing.plane_geometry import area_of, facing

HIGHEST_STEP = 0.45  # m between a stair's last surface and its floor
_LANDING = 0.7  # m of going, beyond which a surface is a landing
_AT_THE_FLOOR = 0.03  # m


class Step(NamedTuple):
    height: float
    shape: Geometry


@dataclass(eq=False)
class Climb:
    """A stair between two floors. Its lines have the floor on their left."""

    steps: list[Step]
    bottom: Array
    top: Array
    length: float
    width: float
    flights: int = 1
    riser: float | None = None
    tread: float | None = None

    def footprint(self, below: float = np.inf) -> Geometry:
        return area_of(step.shape.buffer(0.002) for step in self.steps if step.height < below)


def stairways(parts: list[Element], floors: list[float]) -> list[list[Element]]:
    """The parts of each stair. Flights that the model leaves apart are joined off the floors."""
    wholes: dict[int, list[Element]] = {}
    for part in parts:
        if part.ifc_class != "IfcMember":  # stringers
            wholes.setdefault(part.whole, []).append(part)
    joined: list[list[Element]] = []
    for whole in sorted(wholes.values(), key=lambda whole: min(part.bottom for part in whole)):
        start = min(whole, key=lambda part: part.bottom)
        is_loose = all(abs(start.bottom - floor) > HIGHEST_STEP for floor in floors)
        for lower in joined if is_loose else ():
            end = max(lower, key=lambda part: part.top)
            is_next = abs(end.top - start.bottom) < HIGHEST_STEP
            if is_next and end.outline.dwithin(start.outline, 2.5):
                lower += whole
                break
        else:
            joined.append(whole)
    return joined


def steps_of(parts: list[Element]) -> list[Step]:
    """Treads and landings, lowest first, without nosings, rails and posts."""
    steps: list[Step] = []
    faces = (face for part in parts for face in level_faces(part.triangles))
    for height, shape in sorted(faces, key=lambda face: face[0]):
        wide = [part for part in polygons_in(shape) if not part.buffer(-0.05).is_empty]
        if not wide or (shape := max(wide, key=shapely.area)).area < 0.06:
            continue
        if steps and height - steps[-1].height < 0.08:  # a finish on a tread, or a landing's part
            shape = steps.pop().shape.union(shape).convex_hull
        steps.append(Step(height, shape))
    return steps


def climb_of(steps: list[Step], low: float, high: float) -> Climb | None:
    """The stair that these steps make between two floors, if they reach both."""
    steps = [step for step in steps if low + _AT_THE_FLOOR < step.height < high - _AT_THE_FLOOR]
    heights = np.array([low, *(step.height for step in steps), high])
    if len(steps) < 2 or np.diff(heights).max() > HIGHEST_STEP:
        return None
    middles = shapely.get_coordinates(shapely.centroid([step.shape for step in steps]))
    goings = np.hypot(*np.diff(middles, axis=0).T)
    if goings.min() < 0.02:  # a ladder
        return None
    bottom = _edge_towards(steps[0].shape, middles[0] - middles[1])
    top = _edge_towards(steps[-1].shape, middles[-1] - middles[-2])
    path = np.vstack([bottom.mean(axis=0), middles, top.mean(axis=0)])
    length = np.hypot(np.hypot(*np.diff(path, axis=0).T), np.diff(heights)).sum()
    turns = sum(is_long for is_long, _ in itertools.groupby(goings > _LANDING))
    widths = [axes_of(long_axis(step.shape))[2] for step in steps]
    return Climb(
        steps,
        bottom,
        top,
        float(length),
        float(np.percentile(widths, 25)),
        1 + int(turns),
        float(np.median(np.diff(heights))),
        float(np.median(goings)),
    )


def _edge_towards(step: Geometry, way: Array) -> Array:
    edges = edges_of(step.convex_hull.simplify(0.02))
    run = edges[:, 1] - edges[:, 0]
    return facing(edges[(run[:, 1] * way[0] - run[:, 0] * way[1]).argmax()], way)


def slope_of(parts: list[Element], low: float, high: float) -> Climb | None:
    """A ramp, or a stair that is modelled as one, if it reaches both floors."""
    triangles = np.concatenate([part.triangles for part in parts])
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    upright = normals[:, 2] / np.maximum(np.linalg.norm(normals, axis=1), 1e-12)
    sloping = triangles[(upright > 0.65) & (upright < 0.9995)]
    if not len(sloping):
        return None
    corners, ends = sloping.reshape(-1, 3), []
    for floor, height in ((low, corners[:, 2].min()), (high, corners[:, 2].max())):
        rim = shapely.MultiPoint(corners[np.abs(corners[:, 2] - height) < 0.01, :2]).buffer(0.001)
        line = long_axis(rim)
        if abs(height - floor) > HIGHEST_STEP or axes_of(line)[2] < 0.5:
            return None
        nearest = sloping[np.abs(sloping[..., 2] - height).min(axis=1).argmin()]
        ends.append(facing(line, line.mean(axis=0) - nearest[:, :2].mean(axis=0)))
    width = min(axes_of(end)[2] for end in ends)
    whole = shadow(triangles)
    length = float(np.hypot(whole.area / width, high - low))
    return Climb([Step(low, whole)], ends[0], ends[1], length, width)
