"""Gaps in walls: where a wall ends, or turns a corner, and goes on a little farther along."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry as Geometry

from cosim.arrays import Array
from cosim.building.shapes import axes_of, rings_of
from cosim.importing.plane_geometry import strip

_NARROWEST, _WIDEST_DOOR, _WIDEST = 0.5, 2.65, 6.0  # m
_THICKEST_END = 0.95  # m
_CORNER = 0.04  # m of a face that stand for its corner
_RAYS = 7
# The widest gap that is surely a doorway, by how many of its four corners jut.
_SURE_UP_TO = {4: _WIDEST_DOOR, 3: 2.2, 2: 2.0}


@dataclass(eq=False)
class Gap:
    line: Array  # from jamb to jamb
    thickness: float
    is_sure: bool  # a doorway even where no label tells its two sides apart
    corners: int = 0
    role: str | None = None  # of the symbol that is drawn in it
    name: str | None = None
    clear_width: float | None = None

    @property
    def width(self) -> float:
        return axes_of(self.line)[2]

    @property
    def plug(self) -> Geometry:
        return strip(self.line, -self.thickness / 2, self.thickness / 2, longer=0.06)

    @property
    def sides(self) -> Array:
        """For each face, points from just beyond it outwards."""
        across = np.outer(self.thickness / 2 + np.arange(0.02, 0.9, 0.1), axes_of(self.line)[1])
        return np.asarray(self.line.mean(axis=0) + np.array([across, -across]))


def gaps_in(free: Geometry) -> list[Gap]:
    """Every candidate, the likeliest first. They may cross one another."""
    rings = rings_of(free.simplify(0.003))
    if not rings:
        return []
    edges = np.concatenate([np.stack([ring[:-1], ring[1:]], axis=1) for ring in rings])
    tree = shapely.STRtree(shapely.linestrings(edges))
    shapely.prepare(free)
    jambs = [jamb for ring in rings for jamb in _jambs(ring)]
    gaps = filter(None, (_gap_before(*jamb, free, edges, tree) for jamb in jambs))
    return sorted(
        gaps, key=lambda g: (not g.is_sure, round(g.width / g.corners, 2), -round(g.thickness, 2))
    )


def _jambs(ring: Array) -> list[tuple[Array, int]]:
    """The ends of walls, and the faces at corners, with how many of their two corners jut."""
    run = np.diff(ring, axis=0) @ [1, 1j]
    juts = np.angle(run / np.roll(run, 1)) < -0.6
    jambs = []
    for index in np.flatnonzero(juts | np.roll(juts, -1)):
        edge, length = ring[index : index + 2], abs(run[index])
        at_start, at_end = juts[index], juts[(index + 1) % len(run)]
        step = (edge[1] - edge[0]) * min(_CORNER / length, 1)
        if at_start and at_end and length <= _THICKEST_END:
            jambs.append((edge, 2))
            continue
        if at_start:
            jambs.append((np.array([edge[0], edge[0] + step]), 1))
        if at_end:
            jambs.append((np.array([edge[1] - step, edge[1]]), 1))
    return jambs


def _gap_before(
    jamb: Array, corners: int, free: Geometry, edges: Array, tree: shapely.STRtree
) -> Gap | None:
    along, ahead, thickness = axes_of(jamb)
    near = edges[tree.query(strip(jamb, 0.01, _WIDEST), "intersects")] - jamb[0]
    u, t = near @ along, near @ ahead
    rays = (np.arange(_RAYS)[:, None] + 0.5) / _RAYS * thickness
    with np.errstate(divide="ignore", invalid="ignore"):
        share = (rays - u[:, 0]) / (u[:, 1] - u[:, 0])
        reach = t[:, 0] + share * (t[:, 1] - t[:, 0])
    reach = np.where((share >= 0) & (share <= 1) & (reach > 0.01), reach, np.inf)
    reach = reach.min(axis=1, initial=np.inf)
    if not _NARROWEST <= (width := reach.min()) <= _WIDEST:
        return None
    first = last = int(reach.argmin())
    while first > 0 and reach[first - 1] < width + 0.05:
        first -= 1
    while last < _RAYS - 1 and reach[last + 1] < width + 0.05:
        last += 1
    start = jamb[0] + along * thickness * (first + last + 1) / (2 * _RAYS)
    thickness *= (last - first + 1) / _RAYS
    end = start + width * ahead
    aside = np.outer([1, -1], thickness / 2 + np.array([0.1, 0.25, 0.45]))[..., None] * along
    beyond = shapely.contains_xy(free, end + 0.04 * ahead + aside).any(axis=1).sum()
    if width > _WIDEST_DOOR and corners + beyond < 3:
        return None
    is_sure = max(corners, beyond) == 2 and width <= _SURE_UP_TO.get(corners + beyond, 0)
    return Gap(np.array([start, end]), max(thickness, 0.01), bool(is_sure), int(corners + beyond))


def without_crossings(gaps: list[Gap]) -> list[Gap]:
    """Of gaps that cross, or lie in one doorway, the first."""
    zones = [strip(g.line, -g.thickness / 2 - 0.1, g.thickness / 2 + 0.1, -0.12) for g in gaps]
    tree, dropped, kept = shapely.STRtree([gap.plug for gap in gaps]), set(), []
    for index, gap in enumerate(gaps):
        if index not in dropped:
            kept.append(gap)
            dropped.update(tree.query(zones[index], "intersects"))
    return kept
