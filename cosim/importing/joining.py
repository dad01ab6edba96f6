"""Fitting a draft's doors, exits and stairs to its rooms, as a building file needs them."""

from dataclasses import dataclass, replace

import networkx as nx
import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry as Geometry

from cosim.arrays import Array
from cosim.building.shapes import axes_of, edges_of, polygons_in
from cosim.importing.draft import Draft, Passage, Space, Stair, StairEnd, Storey
from cosim.importing.plane_geometry import (
    NARROWEST,
    area_of,
    filled,
    resized,
    strip,
    without_slivers,
)
from cosim.importing.wall_faces import Stretch, Walls

_THICKEST = 0.55  # m of wall that a door crosses without a recess in its rooms
_UNEVEN = 0.08  # m that a wall's face may stray from a door's line
_SMALLEST_ROOM = 0.4  # m²
_FEW = 0.1  # of a floor's area
_OUTSIDE = "outside"


@dataclass(eq=False)
class Link:
    """A passage or a stair's end as fitted. An exit and a stair's end have one room."""

    storey: Storey
    line: Array
    rooms: list[Space]
    passage: Passage

    @property
    def is_exit(self) -> bool:
        return len(self.rooms) == 1


class Joined:
    """The draft's storeys with tidy rooms, and the links and stairs that could be fitted."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.links: list[Link] = []
        self.stairs: dict[Stair, tuple[Link, Link]] = {}  # bottom, top
        self._taken: dict[Storey, list[Geometry]] = {storey: [] for storey in draft.storeys}
        for storey in draft.storeys:
            storey.rooms = _tidy_rooms(storey, draft)
        self._walls = {storey: Walls(storey.rooms) for storey in draft.storeys}
        for stair in draft.stairs:
            self._add_stair(stair)
        for storey in draft.storeys:
            for passage in storey.passages:
                if not passage.is_spare:
                    self._add_passage(storey, passage)
        self._use_spares()
        self._use_loose_stairs()
        for storey in draft.storeys:
            self._remove_holes(storey)

    def graph(self) -> nx.Graph:
        graph = nx.Graph()
        graph.add_nodes_from([_OUTSIDE, *(room for s in self.draft.storeys for room in s.rooms)])
        for link in self.links:
            if not (link.is_exit and link.passage.is_closed_exit):
                graph.add_edge(*[*link.rooms, _OUTSIDE][:2])
        graph.add_edges_from((low.rooms[0], high.rooms[0]) for low, high in self.stairs.values())
        return graph

    def rooms_with_a_way_out(self) -> set[Space]:
        return set(nx.node_connected_component(self.graph(), _OUTSIDE)) - {_OUTSIDE}

    def few_rooms_cut_off(self) -> set[Space]:
        """The rooms with no way out, if they are so few that the building can do without them."""
        safe, cut_off = self.rooms_with_a_way_out(), set()
        for storey in self.draft.storeys:
            own = [room for room in storey.rooms if room not in safe]
            areas = [sum(room.shape.area for room in rooms) for rooms in (own, storey.rooms)]
            if areas[0] > _FEW * areas[1]:
                return set()
            cut_off.update(own)
        return cut_off

    def _add_passage(self, storey: Storey, passage: Passage) -> None:
        found = [s for s in self._walls[storey].along(passage.line) if s.width >= NARROWEST]
        inner = [stretch for stretch in found if stretch.left and stretch.right]
        usable = inner or (found if passage.may_lead_out else [])
        self.links += filter(None, (self._link(storey, stretch, passage) for stretch in usable))
        middle = shapely.Point(passage.line.mean(axis=0))
        if usable or passage.kind == "opening":
            return
        if found:
            text = "Doors that lead to no floor, and not outdoors"
        elif any(room.shape.contains(middle) for room in storey.rooms):
            text = "Doors inside a room, whose gaps stay open"
        else:
            text = "Doors that are in no room's wall"
        self.draft.note("Left out", text, passage.name, storey, passage.line)

    def _link(self, storey: Storey, stretch: Stretch, passage: Passage) -> Link | None:
        """None where another link is already."""
        line = stretch.line
        if stretch.width < axes_of(passage.line)[2] - 0.005:
            line = resized(line, stretch.width - 0.02)  # off the corner that cut it short
        rooms = [room for room in (stretch.left, stretch.right) if room]
        # Two rooms may each have a stair or an exit in the same wall, back to back.
        reach = (-0.1, 0.1) if len(rooms) == 2 else (0.02, 0.1) if stretch.left else (-0.1, -0.02)
        claim = strip(line, *reach, longer=-0.11)
        if shapely.intersects(claim, self._taken[storey]).any():
            return None
        self._taken[storey].append(claim)
        faces = ((stretch.left, stretch.left_face, 1), (stretch.right, stretch.right_face, -1))
        for room, face, side in faces:
            depths = side * (face - line[0]) @ axes_of(line)[1]
            if room and (stretch.thickness > _THICKEST or np.ptp(depths) > _UNEVEN):
                near = 0.02 if len(rooms) == 2 else 0.0
                _extend(room, strip(line, side * near, side * (depths.max() + 0.05)), storey)
        return Link(storey, line, rooms, passage)

    def _stair_end(self, end: StairEnd, passage: Passage) -> Link | None:
        found = self._walls[end.storey].along(end.line, left_only=True)
        widest = max(found, key=lambda stretch: stretch.width, default=None)
        if widest is None or widest.width < 0.52:
            return None
        return self._link(end.storey, widest, passage)

    def _add_stair(self, stair: Stair) -> None:
        ends = stair.bottom, stair.top
        bottom, top = (self._stair_end(end, Passage(end.line)) for end in ends)
        if bottom and top:
            self.stairs[stair] = bottom, top
            return
        for end, link in zip(ends, (bottom, top), strict=True):
            if link is None:
                text = "Stairs with an end that opens into no room"
                self.draft.note("Left out", text, stair.name, end.storey, end.line)

    def _use_spares(self) -> None:
        """Join each part that is cut off to its largest neighbour, by the widest spare passage."""
        spares = [
            (storey, stretch, passage)
            for storey in self.draft.storeys
            for passage in storey.passages
            if passage.is_spare
            for stretch in self._walls[storey].along(passage.line)
            if stretch.left and stretch.right and stretch.width >= NARROWEST
        ]
        parts = nx.utils.UnionFind()
        for edge in self.graph().edges:
            parts.union(*edge)
        neighbours = nx.Graph((stretch.left, stretch.right) for _, stretch, _ in spares).degree

        def rank(spare: tuple[Storey, Stretch, Passage]) -> tuple[float, int, float]:
            """Corridors have the most neighbours."""
            _, stretch, passage = spare
            most = max(neighbours[stretch.left], neighbours[stretch.right])
            return passage.rank, most, stretch.width

        for storey, stretch, passage in sorted(spares, key=rank, reverse=True):
            if parts[stretch.left] != parts[stretch.right] and (
                link := self._link(storey, stretch, passage)
            ):
                parts.union(stretch.left, stretch.right)
                self.links.append(link)
        safe = self.rooms_with_a_way_out()
        for link in [link for link in self.links if link.passage.is_spare]:
            if link.passage.is_last_resort and safe and link.rooms[0] not in safe:
                self.links.remove(link)
            else:
                self.draft.note("Guessed", link.passage.remark, None, link.storey, link.line)
                link.passage = replace(link.passage, remark="guessed")

    def _use_loose_stairs(self) -> None:
        safe = self.rooms_with_a_way_out()
        for storey in self.draft.storeys:
            for line in storey.loose_stairs:
                passage = Passage(line, "stair exit", remark="a stair; time on it is not counted")
                link = self._stair_end(StairEnd(storey, line), passage)
                if link and link.rooms[0] not in safe:
                    self.links.append(link)
                    text = (
                        "Stairs to a storey that was not given are exits, where there is no other. "
                        "The time on them and beyond is not counted"
                    )
                    self.draft.note("Guessed", text, None, storey, line)
                elif link:
                    text = "Stairs to a storey that was not given"
                    self.draft.note("Left out", text, None, storey, line)

    def _remove_holes(self, storey: Storey) -> None:
        """A room's outline has no holes: one is an obstacle, or if rooms lie in it, is cut open."""
        others = shapely.STRtree([room.shape.representative_point() for room in storey.rooms])
        for room in storey.rooms:
            while holes := [shapely.Polygon(ring) for ring in room.shape.interiors]:
                empty = [hole for hole in holes if not len(others.query(hole, "contains"))]
                storey.obstacles += [Space(hole) for hole in empty]
                if len(empty) == len(holes):
                    room.shape = shapely.Polygon(room.shape.exterior)
                    break
                rings = [hole.exterior for hole in holes if hole not in empty]
                avoided = [*empty, *(o.shape for o in storey.obstacles), *self._taken[storey]]
                room.shape = shapely.Polygon(room.shape.exterior, rings)
                line = _shortest_cut(room.shape, avoided)
                cut = room.shape.difference(strip(line, -0.01, 0.01, longer=0.02))
                room.shape = max(polygons_in(cut), key=shapely.area)
                if (width := axes_of(line)[2]) >= NARROWEST:
                    passage = Passage(line, kind="opening", remark="no door: the room is a ring")
                    self.links.append(
                        Link(storey, resized(line, width - 0.02), [room] * 2, passage)
                    )
                    self._taken[storey].append(shapely.LineString(line))


def _shortest_cut(ring: Geometry, avoided: list[Geometry]) -> Array:
    """A line from a hole to the outline, square to the hole's side and clear of what is avoided."""
    tree, cuts = shapely.STRtree(avoided), []
    reach = ring.exterior.length / 2
    for edge in edges_of(shapely.MultiPolygon([shapely.Polygon(r) for r in ring.interiors])):
        _, inwards, length = axes_of(edge)
        for share in (0.5, 0.25, 0.75, 0.1, 0.9) if length > 0.3 else ():
            start = edge[0] + share * (edge[1] - edge[0])
            ray = shapely.LineString([start - 1e-4 * inwards, start - reach * inwards])
            met = shapely.get_coordinates(ray.intersection(ring.boundary))
            if len(met):
                end = met[np.hypot(*(met - start).T).argmin()]
                cut = shapely.LineString([start, end])
                if ring.exterior.distance(shapely.Point(end)) < 1e-6:
                    cuts.append((len(tree.query(cut, "dwithin", 0.3)) > 0, cut.length, cut))
    nearest = shapely.shortest_line(ring.interiors[0], ring.exterior)
    line = shapely.get_coordinates(min(cuts, key=lambda cut: cut[:2])[2] if cuts else nearest)
    return np.asarray(
        line + ([[0, 0], [0.01, 0.007]] if np.allclose(line[0], line[1], rtol=0) else 0)
    )


def _extend(room: Space, recess: Geometry, storey: Storey) -> None:
    others = [o.shape for o in storey.rooms if o is not room and o.shape.intersects(recess)]
    whole = room.shape.union(recess.difference(area_of(others)))
    room.shape = max(polygons_in(whole), key=shapely.area)


def _tidy_rooms(storey: Storey, draft: Draft) -> list[Space]:
    """One polygon for each room. Of two that overlap, the smaller keeps what they share."""
    shapes = [area_of([room.shape]) for room in storey.rooms]
    tree, rooms = shapely.STRtree(shapes), []
    for index, (room, shape) in enumerate(zip(storey.rooms, shapes, strict=True)):
        smaller = [
            shapes[other]
            for other in tree.query(shape, "intersects")
            if (shapes[other].area, other) < (shape.area, index)
        ]
        parts = without_slivers(shape.difference(area_of(smaller)), 0.1)
        parts = [
            part
            for part in sorted(parts, key=shapely.area, reverse=True)
            if part.area >= _SMALLEST_ROOM and without_slivers(part)
        ]
        rooms += [Space(_without_pinholes(part.simplify(0.004)), room.name) for part in parts]
        if room.name and not parts:
            text = "Rooms that are too small to stand in, or covered by others"
            draft.note("Left out", text, room.name, storey, shape)
    return rooms


def _without_pinholes(room: Geometry) -> Geometry:
    holes = [ring for ring in room.interiors if filled(shapely.Polygon(ring)).area > 0.002]
    return shapely.Polygon(room.exterior, holes)
