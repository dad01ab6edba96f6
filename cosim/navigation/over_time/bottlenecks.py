"""Everything that limits a building's flow, and the walks between: its gates and its narrows."""

import functools

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry as Geometry

from cosim.arrays import Array
from cosim.building.lift import Lift
from cosim.navigation.marching import march
from cosim.navigation.navigator import Navigator
from cosim.navigation.over_time.narrows import Zoning, zoning_of
from cosim.navigation.tiles import CELL, NO_CELL
from cosim.navigation.ways.room_fields import cells_of

_NO_ZONE = -1  # of the cells in a blocked area


class _ZonedRoom:
    """Its narrows have a node for each way through: the first from `zones[0]`, the next back."""

    def __init__(self, navigator: Navigator, room: int, zoning: Zoning, first_node: int) -> None:
        self._navigator, grid = navigator, cells_of(navigator, room)
        self._first_cell, fields = grid.cells.start, navigator.fields
        x, y = fields.cell_x[grid.cells], fields.cell_y[grid.cells]
        self._zone, self._place = np.full((2, len(x)), _NO_ZONE)  # by cell; its number in its zone
        for zone, shape in enumerate(zoning.zones):
            self._zone[_cells_in(shape.buffer(1e-4), x, y)] = zone
        members = [np.flatnonzero(self._zone == zone) for zone in range(len(zoning.zones))]
        for cells in members:
            self._place[cells] = np.arange(len(cells))
        self.gates = navigator.gates_in(np.array([room]))[1]
        self.gates = self.gates[navigator.gates["anchor"][self.gates] != NO_CELL]
        self._gate_zone = self._zone[navigator.gates["anchor"][self.gates] - self._first_cell]
        self.nodes = first_node + np.arange(2 * len(zoning.narrows))
        self._node_zone = np.array([narrow.zones for narrow in zoning.narrows]).ravel()
        self.widths = np.repeat([narrow.width for narrow in zoning.narrows], 2)
        self._distance, self._before = [], []  # by node: from its zone's cells; those just at it
        for narrow in zoning.narrows:
            on_it = _cells_in(narrow.chords.buffer(1.5 * CELL), x, y)
            distance, slowness = np.full((2, len(x)), np.inf, np.float32)
            distance[on_it] = 0
            for zone in narrow.zones:
                slowness[members[zone]] = grid.slowness[members[zone]]
            march(grid.links, slowness, distance, np.empty(len(x), np.uint8))
            self._distance += [distance[members[zone]] for zone in narrow.zones]
            self._before += [on_it[self._zone[on_it] == z] + self._first_cell for z in narrow.zones]

    def _distances(self, node: int, cells: Array) -> Array:
        return np.asarray(self._distance[node][self._place[cells - self._first_cell]])

    def reach(self, cells: Array) -> tuple[Array, Array, Array]:
        """The ways out of each cell's zone: the index into `cells`, the node, and the distance."""
        zones = self._zone[cells - self._first_cell]
        owner, gate = np.nonzero(zones[:, None] == self._gate_zone)
        gate = self.gates[gate]
        parts = [(owner, gate, np.maximum(self._navigator.distances(gate, cells[owner]), 0))]
        for node in np.flatnonzero(np.isin(self._node_zone, zones)).tolist():
            owner = np.flatnonzero(zones == self._node_zone[node])
            number = np.full(len(owner), self.nodes[node])
            parts.append((owner, number, self._distances(node, cells[owner])))
        owner, nodes, distance = (np.concatenate(column) for column in zip(*parts, strict=True))
        return owner, nodes, distance

    def links(self) -> list[tuple[int, int, float]]:
        gates, links = self._navigator.gates, []
        starts = [
            (tail, gate, gates["anchor"][[gate]])
            for gate in self.gates
            for tail in np.flatnonzero(gates["reverse"] == gate)
            if tail != gate
        ]
        starts += [(n, self.nodes[i ^ 1], self._before[i ^ 1]) for i, n in enumerate(self.nodes)]
        for tail, back, cells in starts:
            _, heads, lengths = self.reach(cells)
            lengths = lengths + (gates["ride"][tail] if tail < len(gates) else 0.0)
            links += [
                (int(tail), head, float(lengths[heads == head].min()))
                for head in np.unique(heads[(heads != back) & np.isfinite(lengths)]).tolist()
            ]
        return links

    def lead_to(self, nodes: Array, cells: Array, gates: Array) -> Array:
        """Whether each narrow lies about on the shortest way from its cell to its gate."""
        navigator, by_way_of = self._navigator, np.zeros(len(nodes))
        for node, gate in np.unique(np.column_stack([nodes, gates]), axis=0).tolist():
            rows, own = (nodes == node) & (gates == gate), node - self.nodes[0]
            rest = navigator.distances(gate, self._before[own]).min(initial=np.inf)
            by_way_of[rows] = self._distances(own, cells[rows]) + rest
        return np.asarray(by_way_of < navigator.distances(gates, cells) + 1.0)


def _cells_in(shape: Geometry, x: Array, y: Array) -> Array:
    x0, y0, x1, y1 = shape.bounds
    near = np.flatnonzero((x >= x0) & (x <= x1) & (y >= y0) & (y <= y1))
    return np.asarray(near[shapely.contains_xy(shape, x[near], y[near])])


class Bottlenecks:
    """The gates keep their numbers as nodes. The narrows follow, and then each lift's cars."""

    def __init__(self, navigator: Navigator) -> None:
        self._navigator, self._rooms = navigator, dict[int, _ZonedRoom]()
        self.count = len(navigator.gates)
        for room in range(len(navigator.room_level)):
            if zoning := _zoning(navigator, room):
                self._rooms[room] = _ZonedRoom(navigator, room, zoning, self.count)
                self.count += len(self._rooms[room].nodes)
        zoned = self._rooms.values()
        self.widths = np.concatenate([np.zeros(0), *(room.widths for room in zoned)])
        plain = ~np.isin(navigator.gates["room"][navigator.link_to], list(self._rooms))
        added = np.array([link for room in zoned for link in room.links()]).reshape(-1, 3)
        self.link_from = np.append(navigator.link_from[plain], added[:, 0].astype(int))
        self.link_to = np.append(navigator.link_to[plain], added[:, 1].astype(int))
        self.link_length = np.append(navigator.link_length[plain], added[:, 2])
        for lift in navigator.building.lifts:
            self._share_cars(lift)

    def capacities(self, specific_flow: float) -> Array:
        """In persons per second, by node."""
        cars = [max(map(lift.flow_from, lift.stops)) for lift in self._navigator.building.lifts]
        gates = self._navigator.capacities(specific_flow)
        return np.concatenate([gates, specific_flow * self.widths, cars])

    def _share_cars(self, lift: Lift) -> None:
        """Lead the links from all of its stops through one node."""
        stops, ride = [stop.gate for stop in lift.stops], self._navigator.gates["ride"]
        node, rides = self.count, np.isin(self.link_from, stops)
        heads, first = np.unique(self.link_to[rides], return_index=True)
        walks = (self.link_length[rides] - ride[self.link_from[rides]])[first]
        self.link_from = np.concatenate([self.link_from[~rides], stops, np.full(len(heads), node)])
        self.link_to = np.concatenate([self.link_to[~rides], np.full(len(stops), node), heads])
        self.link_length = np.concatenate([self.link_length[~rides], ride[stops], walks])
        self.count += 1

    def reach(self, cells: Array, usable: Array) -> tuple[Array, Array, Array]:
        """The usable nodes that each cell leads to first: its index, the node, and the distance."""
        navigator, rooms = self._navigator, self._navigator.fields.cell_room[cells]
        parts, is_served = [], np.zeros(len(cells), np.bool_)
        for room in set(self._rooms) & set(np.unique(rooms).tolist()):
            here = np.flatnonzero(rooms == room)
            owner, node, distance = self._rooms[room].reach(cells[here])
            kept = usable[node] & np.isfinite(distance)
            parts.append((here[owner[kept]], node[kept], distance[kept]))
            is_served[parts[-1][0]] = True
        rest = np.flatnonzero(~is_served)
        owner, gate = navigator.gates_in(rooms[rest])
        distance = np.maximum(navigator.distances(gate, cells[rest[owner]]), 0)
        kept = usable[gate] & np.isfinite(distance)
        parts.append((rest[owner[kept]], gate[kept], distance[kept]))
        owner, node, distance = (np.concatenate(column) for column in zip(*parts, strict=True))
        order = np.argsort(owner, kind="stable")
        return owner[order], node[order], distance[order]

    def lead_to(self, nodes: Array, cells: Array, gates: Array) -> Array:
        """Whether each node is its gate, or is on the way to it from its cell."""
        leads, rooms = nodes == gates, self._navigator.fields.cell_room[cells]
        is_narrow = (nodes >= len(self._navigator.gates)) & (gates >= 0)
        for room in np.unique(rooms[is_narrow]).tolist():
            rows = np.flatnonzero(is_narrow & (rooms == room))
            leads[rows] = self._rooms[room].lead_to(nodes[rows], cells[rows], gates[rows])
        return np.asarray(leads)


bottlenecks_of = functools.lru_cache(maxsize=4)(Bottlenecks)


def _zoning(navigator: Navigator, room: int) -> Zoning | None:
    building = navigator.building
    first, stop = navigator.room_start[room : room + 2]
    if building.levels[building.rooms[room].level].is_stair or first == stop:
        return None
    gates = [building.gates[gate] for gate in navigator.gates_in(np.array([room]))[1]]
    gates = [gate for gate in gates if building.openings[gate.opening].kind != "refuge"]
    doors = [gate.area if gate.line is None else shapely.LineString(gate.line) for gate in gates]
    widths = [building.openings[gate.opening].width for gate in gates]
    return zoning_of(building.rooms[room].shape.difference(navigator.blocked), doors, widths)
