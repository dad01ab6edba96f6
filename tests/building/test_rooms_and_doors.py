import networkx as nx
import pytest
from support.scenes import corridor, refusal, room_with_exit, run, two_rooms, walker

import cosim


@pytest.mark.parametrize(
    ("gap", "door_x"), [(0, 5), (0, 5.05), (0.2, 5), (0.2, 5.1), (0.2, 5.2), (0.6, 5), (0.6, 5.6)]
)
def test_a_door_may_be_on_either_face_of_a_wall_or_between_them(gap, door_x):
    assert run(two_rooms(gap, door_x)).evacuation_time == pytest.approx(9, abs=0.02)


def test_rooms_too_far_apart_are_not_joined():
    assert "leads to no room" in refusal(two_rooms(0.9, 5))


def test_the_graph_joins_openings_to_their_rooms():
    graph = cosim.Simulation(two_rooms()).graph
    assert nx.shortest_path(graph, "inner", "out") == ["inner", "door", "outer", "out"]
    assert graph.nodes["door"] == {
        "kind": "door",
        "floor": "ground",
        "open": True,
        "width": pytest.approx(1),
        "position": pytest.approx((5, 2.5)),
    }
    assert graph.nodes["inner"]["area"] == pytest.approx(25, abs=0.01)


def test_the_office_has_nine_rooms_and_three_halls():
    rooms = [
        name
        for name, kind in cosim.Simulation("office-fire").graph.nodes(data="kind")
        if kind == "room"
    ]
    assert len(rooms) == 12
    assert len([name for name in rooms if "hall" in name or name == "lobby"]) == 3


@pytest.mark.parametrize("line", [[[5, 0], [5, 2]], [[5, 0.04], [5, 1.97]], [[5, -0.1], [5, 2.2]]])
def test_a_door_across_a_passage_may_fall_short_or_overshoot(tmp_path, line):
    (tmp_path / "plan.wkt").write_text("POLYGON ((0 0, 40 0, 40 2, 0 2, 0 0))")
    scenario = corridor(events=[{"at": 0, "close": "door", "announce": True}])
    scenario["building"] |= {
        "rooms": None,
        "plan": tmp_path / "plan.wkt",
        "doors": {"door": {"line": line}},
    }
    simulation = cosim.Simulation(scenario)
    assert simulation.graph.nodes["door"]["width"] == pytest.approx(2, abs=1e-3)
    assert simulation.run().evacuation_time == pytest.approx(30, abs=0.02)


@pytest.mark.parametrize(
    ("way_out", "time"),
    [
        ({"line": [[4, 0], [4, 2]]}, 6),
        ({"line": [[-0.3, -0.1], [-0.3, 2.1]]}, 10.3),
        ({"rect": [2, -5, 3, 5]}, 7),
        ({"circle": [3, 1, 0.5]}, 6.5),
        ({"rect": [-1, 0, 0.05, 2]}, 10),
    ],
)
def test_kinds_of_exit(way_out, time):
    scenario = corridor()
    scenario["building"]["exits"] = {"out": way_out}
    assert run(scenario).evacuation_time == pytest.approx(time, abs=0.1)


def test_an_obstacle_in_a_doorway_narrows_it():
    scenario = two_rooms()
    scenario["building"]["doors"]["door"]["line"] = [[5, 1], [5, 4]]
    scenario["building"]["obstacles"] = [{"rect": [4.8, 2, 5.2, 3]}, {"rect": [9, 0, 10, 2]}]
    scenario["people"] = {"all": {"count": 20, "in": "inner"}}
    simulation = cosim.Simulation(scenario)
    assert simulation.graph.nodes["door"]["width"] == pytest.approx(2, abs=0.01)
    assert simulation.graph.nodes["out"]["width"] == pytest.approx(3, abs=0.01)
    assert simulation.run().evacuated == 20


def test_a_door_must_not_join_three_rooms():
    scenario = two_rooms()
    scenario["building"]["rooms"] |= {
        "inner": {"rect": [0, 0, 5, 2.5]},
        "third": {"rect": [0, 2.5, 5, 5]},
    }
    scenario["people"] = {"one": walker(1, 1)}
    assert "within one room" in refusal(scenario)


@pytest.mark.parametrize(("towards", "way_out"), [("outer", "out"), ("inner", "back")])
def test_a_one_way_door(towards, way_out):
    scenario = two_rooms(one_way=towards)
    scenario["building"]["rooms"]["inner"] = {"rect": [-20, 0, 5, 5]}
    scenario["building"]["exits"]["back"] = {"line": [[-20, 0], [-20, 5]]}
    assert list(run(scenario).people["exit"]) == [way_out]


@pytest.mark.parametrize("movement", ["velocity", "social-force"])
@pytest.mark.parametrize("shape", [{"line": [[10, 2], [10, 3]]}, {"rect": [9, 2, 10, 3]}, None])
def test_max_flow_is_kept_to_and_reached(shape, movement):
    scenario = two_rooms(max_flow=None if shape else 0.3) | {"movement": movement}
    if shape:
        scenario["building"]["exits"]["out"] = {**shape, "max_flow": 0.3}
    scenario["people"] = {"all": {"count": 31, "in": "inner", "speed": 1.3}}
    use = run(scenario).summary["exits"]["out"]
    assert 30 / (use["last"] - use["first"]) == pytest.approx(0.3, rel=0.02)


@pytest.mark.parametrize(("x0", "x1"), [(4.9, 5.1), (4.8, 5), (5, 5.25), (4.95, 5.5)])
def test_an_exit_drawn_as_a_sliver_in_the_wall_passes_what_a_door_does(x0, x1):
    scenario = room_with_exit(count=60)
    scenario["building"]["exits"]["out"] = {"rect": [x0, 3.5, x1, 4.5]}
    summary = run(scenario).summary
    assert 1.0 < summary["lines"]["out"]["flow"] < 1.33
    assert [text for text in summary["warnings"] if "design guidance" not in text] == []


@pytest.mark.parametrize("shape", [{"rect": [4.5, 3.5, 5, 4.5]}, {"line": [[5, 3.7], [5, 4.2]]}])
def test_a_flow_that_no_design_may_count_on_is_pointed_out(shape):
    scenario = room_with_exit(count=80)
    scenario["building"]["exits"]["out"] = shape
    assert "than design guidance allows" in run(scenario).summary["warnings"][0]
    shape["max_flow"] = 0.4
    assert run(scenario).summary["warnings"] == []


@pytest.mark.parametrize("width", [1.5, 1.9, 2.4])
def test_a_width_that_the_walls_do_not_allow_is_refused(width):
    scenario = corridor()
    scenario["building"]["doors"] = {"across": {"line": [[20, 0], [20, 2]], "width": width}}
    assert "'width' moves no walls" in refusal(scenario)
