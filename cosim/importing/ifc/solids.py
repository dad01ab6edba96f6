"""Flat shapes from triangles: a solid's shadow, its section, and the surfaces to stand on."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry as Geometry

from cosim.arrays import Array
from cosim.building.shapes import polygons_in

_GRID = 1e-4  # m
_WIDEST_SOLID = 0.8  # m; an enclosed area that is narrower is taken as solid


def shadow(triangles: Array) -> Geometry:
    """All that lies under the triangles."""
    flat = shapely.polygons(triangles[..., :2]) if len(triangles) else np.array([])
    flat = flat[shapely.area(flat) > 1e-8]
    whole = shapely.union_all(flat, grid_size=_GRID)
    return shapely.set_precision(shapely.MultiPolygon(polygons_in(whole)), 0).simplify(2 * _GRID)


def section(triangles: Array, height: float) -> Geometry:
    """What a solid fills at a height. A surface with no inside comes out a hair thick."""
    height += 1.37e-4  # off the round heights of corners
    above = triangles[..., 2] > height
    cut = triangles[above.any(axis=1) & ~above.all(axis=1)]
    if not len(cut):
        return shapely.Polygon()
    start, end = cut, np.roll(cut, -1, axis=1)
    crosses = (start[..., 2] > height) != (end[..., 2] > height)
    start, end = start[crosses], end[crosses]
    share = (height - start[:, 2:]) / (end[:, 2:] - start[:, 2:])
    segments = (start + share * (end - start))[:, :2].reshape(-1, 2, 2)
    lines = shapely.union_all(shapely.linestrings(segments), grid_size=_GRID)
    lines = shapely.set_precision(lines, 0)
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(lines)))
    solid = shapely.union_all(
        [
            face
            for face in faces
            if face.buffer(-_WIDEST_SOLID / 2).is_empty or _is_inside(face, segments)
        ]
    )
    loose = lines.difference(solid.buffer(0.001))
    return solid.union(loose.buffer(0.005, cap_style="flat")).simplify(2 * _GRID)


def _is_inside(face: Geometry, segments: Array) -> bool:
    """Whether a ray from within the face crosses the solid's skin an odd number of times."""
    x, y = np.array(face.representative_point().coords[0]) + 1.7e-5
    start, end = segments[(segments[:, 0, 1] > y) != (segments[:, 1, 1] > y)].transpose(1, 0, 2)
    met = start[:, 0] + (y - start[:, 1]) / (end[:, 1] - start[:, 1]) * (end[:, 0] - start[:, 0])
    return bool((met > x).sum() % 2)


def between(triangles: Array, low: float, high: float) -> Geometry:
    """What a solid fills anywhere between two heights."""
    heights = triangles[..., 2]
    within = triangles[(heights.min(axis=1) >= low) & (heights.max(axis=1) <= high)]
    cuts = [section(triangles, height) for height in (low, (low + high) / 2, high)]
    return shapely.union_all([shadow(within), *cuts])


def level_faces(triangles: Array) -> list[tuple[float, Geometry]]:
    """The level surfaces that face upwards, with their heights, lowest first."""
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    # A mirrored solid may be wound inside out, which gives it a negative volume.
    outwards = np.sign(np.einsum("ij,ij->", normals, triangles[:, 0] - triangles[0, 0])) or 1
    up = triangles[outwards * normals[:, 2] > 0.9995 * np.linalg.norm(normals, axis=1)]
    if not len(up):
        return []
    up = up[np.argsort(up[..., 2].mean(axis=1))]
    heights = up[..., 2].mean(axis=1)
    groups = np.split(up, np.flatnonzero(np.diff(heights) > 0.02) + 1)
    return [(float(group[..., 2].max()), shadow(group)) for group in groups]
