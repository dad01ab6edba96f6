"""Rooms between walls. Every gap is closed, and then those that part no two rooms are opened."""

import functools
from collections import Counter
from dataclasses import dataclass, field

import networkx as nx
import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry as Geometry

from cosim.arrays import Array
from cosim.building.shapes import axes_of, edges_of, polygons_in
from cosim.importing.drawings.gaps import Gap, gaps_in, without_crossings
from cosim.importing.plane_geometry import area_of, filled, grown, resized, without_slivers

_CRACK = 0.48  # m; narrower spaces are inside walls
_NOOK = 1.2  # m²


@dataclass(eq=False)
class Cell:
    shapes: list[Geometry]
    is_outside: bool
    labels: list[str] = field(default_factory=list)
    opened: list[Gap] = field(default_factory=list)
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


class Pieces:
    """The ground between walls, cut at every gap and at every door that is drawn."""

    def __init__(
        self, ground: Geometry, solid: Geometry, doors: list[Gap], outside: Geometry
    ) -> None:
        self.free = area_of(without_slivers(ground.difference(solid), _CRACK))
        gaps = gaps_in(self.free)
        self.gaps = without_crossings([*(_in_its_gap(door, gaps) for door in doors), *gaps])
        self.plugs = shapely.STRtree([gap.plug for gap in self.gaps])
        self.shapes = polygons_in(self.free.difference(area_of(self.plugs.geometries)))
        self.are_outside = shapely.intersects(self.shapes, outside)
        self._tree = shapely.STRtree(self.shapes)
        self._walls = shapely.STRtree(shapely.linestrings(edges_of(self.free)))
        self.sides = {gap: [self._first(gap, row) for row in gap.sides] for gap in self.gaps}

    def _first(self, gap: Gap, points: Array) -> int | None:
        """The piece beyond a gap. Only a door that is drawn leads through a wall."""
        if not gap.role:
            ways = shapely.linestrings([[gap.line.mean(axis=0), point] for point in points])
            points = points[shapely.covers(self.free, ways)]
        point, piece = self._tree.query(shapely.points(points), "intersects")
        return int(piece[point.argmin()]) if len(point) else None

    def _nearest(self, point: Array, reach: float) -> int | None:
        near = self._tree.query_nearest(shapely.Point(point), reach)
        return int(near[0]) if len(near) else None

    def at(self, point: Array) -> int | None:
        is_in_a_gap = len(self.plugs.query(shapely.Point(point), "intersects"))
        return self._nearest(point, 0.5 if is_in_a_gap else 0.05)

    def inner_at(self, point: Array) -> int | None:
        index = self.at(point)
        return None if index is None or self.are_outside[index] else index

    def widening(self, gap: Gap, opened: set[Gap]) -> list[float]:
        """By how much the floor is wider than a gap, just beyond each of its faces."""
        along, across, width = axes_of(gap.line)
        widenings = []
        for side in (across, -across):
            start = gap.line.mean(axis=0) + side * (gap.thickness / 2 + 0.3)
            span = -width
            for way in (along, -along):
                ray = shapely.LineString([start, start + way * (width / 2 + 1.0)])
                plugs = [
                    i for i in self.plugs.query(ray, "intersects") if self.gaps[i] not in opened
                ]
                met = [
                    *self._walls.geometries[self._walls.query(ray, "intersects")],
                    *self.plugs.geometries[plugs],
                ]
                distances = shapely.distance(shapely.intersection(met, ray), shapely.Point(start))
                span += min([ray.length, *distances])
            widenings.append(span)
        return sorted(widenings)


class Partition:
    """The pieces, with the doubtful gaps opened, widest first, unless labels part their sides."""

    def __init__(self, pieces: Pieces, labels: list[tuple[str, Array]]) -> None:
        self._pieces = pieces
        self._cells = [
            Cell([s], bool(o)) for s, o in zip(pieces.shapes, pieces.are_outside, strict=True)
        ]
        for words, point in labels:
            if cell := self.cell_at(point):
                cell.labels.append(words)
        bare = sorted((g for g in pieces.gaps if not g.role), key=lambda g: (g.is_sure, -g.width))
        self._opened: set[Gap] = set()
        self.doorways: set[Gap] = set()
        for outwards in (False, True):
            for gap in bare:
                sides = sorted(self.sides_of(gap), key=lambda cell: not cell.is_outside)
                if len(sides) == 2 and sides[0].is_outside == outwards:
                    self._consider(gap, *sides)
        self._opened = {gap for gap in bare if len(set(self.sides_of(gap))) == 1}
        self.gaps = [gap for gap in pieces.gaps if gap not in self._opened]
        self.cells = [cell for cell in self._cells if not cell.merged_into]
        for gap in (gap for gap in bare if gap in self._opened):
            self.sides_of(gap)[0].opened.append(gap)
        self.shape_of = functools.cache(self._shape_of)

    def cell_at(self, point: Array) -> Cell | None:
        index = self._pieces.at(point)
        return None if index is None else self._cells[index].root

    def room_at(self, point: Array) -> Cell | None:
        cell = self.cell_at(point)
        return None if cell is None or cell.is_outside else cell

    def sides_of(self, gap: Gap) -> list[Cell]:
        return [self._cells[index].root for index in self._pieces.sides[gap] if index is not None]

    def _shape_of(self, cell: Cell) -> Geometry:
        pieces = self._pieces
        plugs = area_of(g.plug.buffer(1e-4) for g in cell.opened)
        if plugs.is_empty:
            return area_of(cell.shapes)
        near = pieces.plugs.query(plugs, "intersects")
        shut = area_of(pieces.gaps[i].plug for i in near if pieces.gaps[i] not in self._opened)
        return area_of([*cell.shapes, plugs.intersection(pieces.free).difference(shut)])

    def _consider(self, gap: Gap, first: Cell, second: Cell) -> None:
        if gap.is_sure:
            # Pilasters face each other across a corridor as jambs do, but hardly narrow it.
            less, more = self._pieces.widening(gap, self._opened)
            if more >= 0.7 and (less >= 0.3 or gap.corners == 4):
                self.doorways.add(gap)
        if first is second or _are_one(first, second, gap.width, gap in self.doorways):
            self._opened.add(gap)
            if first is not second:
                first.shapes += second.shapes
                first.labels += second.labels
                second.merged_into = first


def _are_one(first: Cell, second: Cell, width: float, is_doorway: bool) -> bool:
    if second.is_outside:
        return True
    if first.is_outside:
        is_alcove = second.area < max(_NOOK, (0.4 if is_doorway else 1.0) * width**2)
        return is_alcove and not second.labels
    if first.labels and second.labels:
        return False
    return not is_doorway or any(not c.labels and c.area < _NOOK for c in (first, second))


def outdoors(partition: Partition, windows: Array) -> list[Cell]:
    """The paper between a building and a frame round it, yards, and what leads to no label."""
    inner = [cell for cell in partition.cells if not cell.is_outside]
    sides = [sides for sides in map(partition.sides_of, partition.gaps) if len(sides) == 2]
    graph = nx.Graph(pair for pair in sides if not any(cell.is_outside for cell in pair))
    graph.add_nodes_from(inner)
    with_exits = {cell for pair in sides if any(c.is_outside for c in pair) for cell in pair}
    found = []
    for cell in (c for c in inner if not c.labels and c not in with_exits and graph.degree[c]):
        whole = filled(shape := partition.shape_of(cell))
        is_frame = whole.area > 0.995 * whole.minimum_rotated_rectangle.area
        if is_frame and whole.area - shape.area > 0.05 * whole.area and not with_exits:
            held = [c for c in inner if whole.contains(c.shapes[0].representative_point())]
            is_clear = all(whole.exterior.distance(c.shapes[0]) > 1 for c in held if c is not cell)
            found += [cell] * (is_clear and len(held) > max(1, 0.8 * len(inner)))
    found += [cell for cell in _yards(partition, windows) if cell not in found]
    found += [cell for cell in _porches(partition, windows) if cell not in found]
    graph.remove_nodes_from(found)
    if sum(cell.area for cell in graph if cell.labels) > 0.6 * sum(cell.area for cell in graph):
        for part in nx.connected_components(graph):
            found += [] if any(cell.labels for cell in part) else part
    return sorted(found, key=partition.cells.index)


def _yards(partition: Partition, windows: Array) -> list[Cell]:
    """Unlabelled areas that several rooms have windows onto, and fewer have doors to."""
    views = nx.Graph()
    for pane in (pane for pane in windows if np.hypot(*(pane[1] - pane[0])) > 0.4):
        sides = [pane.mean(axis=0) + way * 0.6 * axes_of(pane)[1] for way in (1, -1)]
        if all(cells := [partition.cell_at(point) for point in sides]) and cells[0] is not cells[1]:
            views.add_edge(*cells)
    doors = Counter(cell for gap in partition.gaps for cell in partition.sides_of(gap))
    return [
        cell
        for cell in views
        if not cell.labels
        and not any(other.is_outside for other in [cell, *views[cell]])
        and views.degree[cell] >= max(3, doors[cell] + 1)
    ]


def _porches(partition: Partition, windows: Array) -> list[Cell]:
    """Small areas that only lines and posts part from the outside, where walls are thick."""
    outside = area_of(partition.shape_of(cell) for cell in partition.cells if cell.is_outside)
    panes = area_of(shapely.buffer(shapely.linestrings(windows), 0.05))
    thin, thick = grown(outside, 0.05).difference(panes), grown(outside, 0.7)
    borders = {}
    for cell in (cell for cell in partition.cells if not cell.is_outside):
        rim = partition.shape_of(cell).boundary
        borders[cell] = [rim.length, rim.intersection(thin).length, rim.intersection(thick).length]
    whole = sum(cell.area for cell in borders)
    _, all_thin, all_outer = np.reshape(list(borders.values()), (-1, 3)).sum(axis=0)
    return [
        cell
        for cell, (rim, thin_part, outer) in borders.items()
        if all_thin < 0.3 * all_outer
        and cell.area < 0.15 * whole
        and thin_part > max(0.2 * rim, 0.5 * outer)
    ]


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
    return Gap(
        resized(door.line, width + 0.2), door.thickness, True, 4, door.role, door.name, width
    )
