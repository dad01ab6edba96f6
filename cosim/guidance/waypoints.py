"""Routes for those who have been directed to a door, a stair or a lift, and not to an exit."""

import numpy as np

from cosim.arrays import Array
from cosim.core.world import World
from cosim.navigation.errands import ToGate
from cosim.navigation.routes import NO_ROUTE


def pass_their_waypoint(world: World, people: Array) -> Array:
    """Whose route passes the opening that they were directed to."""
    table, routes = world.routes.table, world.crowd.get("route", people)
    wanted, passes = np.array(world.waypoints), np.zeros(len(people), np.bool_)
    while len(rows := np.flatnonzero(routes != NO_ROUTE)):
        opening = world.navigator.gates["opening"][table["gate"][routes[rows]]]
        passes[rows] |= wanted[world.via[people[rows]], opening]
        routes[rows] = table["then"][routes[rows]]
    return passes


def forget_those_passed(world: World, people: Array) -> None:
    people = people[world.via[people] >= 0]
    is_on_the_way = world.crowd.column("on the way to waypoint", -1, np.int32)
    people = people[world.crowd.get("route", people) != NO_ROUTE]
    passes = pass_their_waypoint(world, people)
    done = people[~passes & (is_on_the_way[people] == world.via[people])]
    is_on_the_way[people[passes]] = world.via[people[passes]]
    world.via[done] = is_on_the_way[done] = -1


def routes_via(world: World, via: int, rooms: Array, passable: Array, width: float) -> Array:
    """From each gate of the rooms, through the waypoint, and on by the shortest way to an exit."""
    routes, gates = world.routes, world.navigator.gates
    onward = routes.shortest(passable, None, width, 1)
    first = routes.table["gate"][onward]
    onward = onward[world.waypoints[via][gates["opening"][first]] & gates["shuts"][first]]
    # A way that comes back through the same door, or off the same end of a stair, is none.
    chains = {route: routes.gates_of(route) for route in onward.tolist()}
    onward = np.array(
        [r for r, own in chains.items() if not np.isin(gates["reverse"][own], own).any()], int
    )
    if not len(onward):
        return onward
    # Of the copies of a repeated one, they take that on their own floor.
    level_of, found = world.navigator.room_level, []
    levels = level_of[gates["room"][routes.table["gate"][onward]]]
    for level in np.unique(level_of[rooms]).tolist():
        ways = ToGate(
            routes, onward[levels == level] if level in levels else onward, passable, width
        )
        starts = world.navigator.gates_in(rooms[level_of[rooms] == level])[1]
        found += [ways.from_gate(gate) for gate in starts.tolist()]
    return np.array([route for route in found if route != NO_ROUTE], int)
