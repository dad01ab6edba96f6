"""Rooms between walls. Every gap is closed, and then those that part no two rooms are opened."""

from dataclasses import dataclass, field

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry as Geometry

from cosim.arrays import Array
from cosim.building.shapes import axes_of, polygons_in
from cosim.importing.drawings.gaps import Gap, gaps_in, without_crossings
from cosim.importing.shapes import area_of, resized, without_slivers

_CRACK = 0.48  # m; narrower spaces are inside walls
_NOOK = 1.2  # m²


@dataclass(eq=False)
class Cell:
    shapes: list[Geometry]
    is_outside: bool
    labels: list[str] = field(default_factory=list)
    merged_into: "Cell | None" = None

    @property
    def root(self) -> "Cell":
        cell = self
        while cell.merged_into:
            cell = cell.merged_into
        return cell

    @property
    def area(self) -> float:
        return float(shapely.area(self.shapes).sum())


class Partition:
    """The ground between walls, cut at every gap. `doors` are drawn ones, with their roles."""

    def __init__(self, ground: Geometry, solid: Geometry, doors: list[Gap], outside: Geometry) -> None:
        self._free = area_of(without_slivers(ground.difference(solid), _CRACK))
        gaps = gaps_in(self._free)
        self.gaps = without_crossings([*(_in_its_gap(door, gaps) for door in doors), *gaps])
        shapes = polygons_in(self._free.difference(area_of(gap.plug for gap in self.gaps)))
        self.cells = [Cell([shape], shape.intersects(outside)) for shape in shapes]
        self._tree = shapely.STRtree(shapes)
        self._sides = {gap: [self._cell_at(p, 0.4) for p in gap.sides] for gap in self.gaps}

    def _cell_at(self, point: Array, reach: float) -> Cell | None:
        near = self._tree.query_nearest(shapely.Point(point), reach)
        return self.cells[near[0]] if len(near) else None

    def cell_at(self, point: Array) -> Cell | None:
        cell = self._cell_at(point, 0.05)
        return cell and cell.root

    def sides_of(self, gap: Gap) -> list[Cell]:
        return [cell.root for cell in self._sides[gap] if cell]

    def merge(self) -> None:
        """Open the doubtful gaps, the widest first, unless labels tell their two sides apart."""
        bare = sorted((g for g in self.gaps if not g.role), key=lambda g: (g.is_sure, -g.width))
        for outwards in (False, True):
            for gap in bare:
                sides = sorted(self.sides_of(gap), key=lambda cell: not cell.is_outside)
                if len(sides) == 2 and sides[0].is_outside == outwards and _are_one(*sides, gap):
                    keeper, other = sides
                    if keeper is not other:
                        keeper.shapes += other.shapes
                        keeper.labels += other.labels
                        other.merged_into = keeper
        opened = {gap for gap in bare if len(set(self.sides_of(gap))) == 1}
        self.gaps = [gap for gap in self.gaps if gap not in opened]
        shut = area_of(gap.plug for gap in self.gaps)
        for gap in (gap for gap in bare if gap in opened):
            self.sides_of(gap)[0].shapes.append(
                gap.plug.buffer(1e-4).intersection(self._free).difference(shut)
            )
        self.cells = [cell for cell in self.cells if not cell.merged_into]


def _are_one(first: Cell, second: Cell, gap: Gap) -> bool:
    if second.is_outside:
        return True
    if first.is_outside:
        is_alcove = second.area < max(_NOOK, (0.4 if gap.is_sure else 1.0) * gap.width**2)
        return is_alcove and not second.labels
    if first.labels and second.labels:
        return False
    return not gap.is_sure or any(not c.labels and c.area < _NOOK for c in (first, second))


def _in_its_gap(door: Gap, gaps: list[Gap]) -> Gap:
    """A drawn door, moved into the gap that it stands in. That is no wider than its leaves."""
    along, _, width = axes_of(door.line)
    middle = door.line.mean(axis=0)
    for gap in gaps:
        offset = gap.line.mean(axis=0) - middle
        if abs(gap.width - width) < 0.3 and np.hypot(*offset) < gap.thickness / 2 + 0.3:
            way, across, _ = axes_of(gap.line)
            if abs(way @ along) > 0.95 and abs(offset @ across) < gap.thickness / 2 + 0.15:
                clear = min(width, gap.width)
                return Gap(gap.line, gap.thickness, True, 4, door.role, door.name, clear)
    # Frames stand between a leaf and its wall.
    return Gap(resized(door.line, width + 0.2), door.thickness, True, 4, door.role, door.name, width)
