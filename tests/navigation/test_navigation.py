import itertools
import math

import networkx as nx
import numpy as np
import pytest
import shapely
from support.random_buildings import moved, random_scenario
from support.scenes import refusal, run, walker

import cosim
from cosim.navigation.routes import Routes


def test_the_way_out_of_a_trap_is_the_taut_string_round_it():
    trap = [[6, 3], [10, 3], [10, 9], [6, 9], [6, 8.5], [9.5, 8.5], [9.5, 3.5], [6, 3.5]]
    scenario = {
        "building": {
            "rooms": {"hall": {"rect": [0, 0, 20, 12]}},
            "obstacles": [{"polygon": trap}],
            "exits": {"out": {"line": [[20, 0], [20, 12]]}},
        },
        "people": {"one": walker(9, 5.5)},
    }
    taut = math.hypot(3, 2) + 0.5 + 14
    assert taut < run(scenario).people["distance"][0] < taut + 0.45 * math.pi + 0.3


def through_gap(width, depth):
    return {
        "building": {
            "rooms": {"hall": {"rect": [0, 0, 10, 4]}},
            "obstacles": [
                {"rect": [4, 0, 4 + depth, 2.03]},
                {"rect": [4, 2.03 + width, 4 + depth, 4]},
            ],
            "exits": {"out": {"line": [[10, 0], [10, 4]]}},
        },
        "people": {
            "all": {
                "count": 4,
                "radius": 0.25,
                "area": {"polygon": [[0, 0], [3, 0], [3, 4], [0, 4]]},
            }
        },
    }


def turned(scenario, degrees):
    area = {"building": {"obstacles": [scenario["people"]["all"]["area"]]}}
    group = scenario["people"]["all"] | {
        "area": moved(area, degrees, (0, 0))["building"]["obstacles"][0]
    }
    return moved(scenario, degrees, (0, 0)) | {"people": {"all": group}}


@pytest.mark.parametrize("degrees", [0, 7, 30, 45, 101])
@pytest.mark.parametrize("depth", [0.02, 3])
def test_a_gap_of_half_a_metre_is_passed_and_one_of_30_cm_is_not(degrees, depth):
    assert run(turned(through_gap(0.5, depth), degrees)).evacuated == 4
    assert "no way out" in refusal(turned(through_gap(0.3, depth), degrees))


@pytest.mark.parametrize("seed", range(5))
def test_routes_agree_with_networkx(seed):
    navigator = cosim.load(random_scenario(seed))._prepared.navigator
    gates, rng = navigator.gates, np.random.default_rng(seed)
    passable = rng.random(len(gates)) < 0.9
    graph = nx.DiGraph()
    graph.add_nodes_from(np.flatnonzero(passable))
    for gate in graph:
        for link in range(*navigator.link_start[gate : gate + 2]):
            if passable[navigator.link_from[link]]:
                graph.add_edge(gate, navigator.link_from[link], weight=navigator.link_length[link])
    expected = {
        (gates["opening"][last], gate): length
        for last in graph
        if gates["reverse"][last] < 0
        for gate, length in nx.single_source_dijkstra_path_length(graph, last).items()
    }
    routes = Routes(navigator)
    found = routes.shortest(passable)
    assert {(r["exit"], r["gate"]): r["rest"] for r in routes.table[found]} == pytest.approx(
        expected
    )


@pytest.mark.parametrize("seed", range(3))
def test_sight_agrees_with_shapely(seed):
    simulation = cosim.Simulation(random_scenario(seed))
    world = simulation._world
    floor = world.building.levels[0].walkable
    corners = shapely.multipoints(shapely.get_coordinates(floor))
    people = world.crowd.records[world.crowd.slot]
    for index, _ in enumerate(world.building.openings):
        seen = world.sight._replace(reach=100).of_opening(
            index, world.crowd.points(people["id"]), people["cell"]
        )
        line = next(gate.line for gate in world.building.gates if gate.opening == index)
        for person, sees in zip(people, seen, strict=True):
            place = shapely.Point(person["x"], person["y"])
            rays = [
                shapely.LineString([place, line[0] + s * (line[1] - line[0])])
                for s in (0.1, 0.5, 0.9)
            ]
            if any(floor.contains(ray.buffer(0.02)) for ray in rays):
                assert sees
            elif place.distance(shapely.LineString(line)) > 1.1:
                assert not sees or any(
                    ray.difference(floor.buffer(1e-4)).is_empty or ray.distance(corners) < 0.02
                    for ray in rays
                )


def test_memory_follows_the_walkable_area_and_not_the_bounds():
    arms = [[0, 0], [700, 0], [700, 700], [698, 700], [698, 2], [0, 2]]
    building = {"rooms": {"road": {"polygon": arms}}, "exits": {"out": {"line": [[0, 0], [0, 2]]}}}
    navigator = cosim.load(building)._prepared.navigator
    held = sum(
        a.nbytes
        for a in itertools.chain(navigator.tiles, navigator.fields)
        if isinstance(a, np.ndarray)
    )
    assert held < 700 * 700 * 100 / 2
