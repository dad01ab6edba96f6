import numpy as np
import pytest
import shapely
from support.checks import assert_nobody_crosses_a_wall, closest_approach, run_recorded, steps_of
from support.random_buildings import random_scenario
from support.scenes import corridor, room_with_exit, run, two_floors, two_rooms, walker

import cosim

SIGN = {"signs": {"s": {"at": [30, 0]}}}


@pytest.mark.parametrize(
    ("action", "method", "arguments", "logged"),
    [
        ({"alarm": "corridor"}, "alarm", {"where": "corridor"}, "corridor"),
        (
            {"announce": {"about": "west", "delay": 1}},
            "announce",
            {"about": "west", "delay": 1},
            "west",
        ),
        (
            {"direct": {"to": "east", "compliance": 0.5}},
            "direct",
            {"to": "east", "compliance": 0.5},
            "east",
        ),
        ({"block": {"rect": [4, 0, 5, 1]}}, "block", {"where": {"rect": [4, 0, 5, 1]}}, "an area"),
        ({"clear": True}, "clear", {}, "everywhere"),
        ({"add": {"count": 5, "rate": 1}}, "add", {"count": 5, "rate": 1}, "added"),
        (
            {"change": {"group": "all", "speed": 0.7}},
            "change",
            {"group": "all", "speed": 0.7},
            "all",
        ),
        ({"noise": 80}, "noise", {"level": 80}, "everywhere"),
        ({"smoke": {"visibility": 2}}, "smoke", {"visibility": 2}, "everywhere"),
        ({"sign": {"name": "s", "to": "west"}}, "sign", {"name": "s", "to": "west"}, "s"),
    ],
)
def test_each_action_is_a_method_and_is_logged(action, method, arguments, logged):
    scenario = corridor(people={"all": {"count": 20}}, wait_for_alarm=method == "alarm", **SIGN)
    scripted = run(scenario | {"events": [{"at": 3, **action}]})
    simulation = cosim.Simulation(scenario)
    simulation.run(until=3)
    getattr(simulation, method)(**arguments)
    called = simulation.run()
    assert called.people.equals(scripted.people) and called.events.equals(scripted.events)
    assert called.events.to_numpy()[:, :3].tolist() == [[3, method, logged]]
    assert called.summary["status"] == "complete"


def test_premovement_counts_from_the_alarm_of_ones_own_floor():
    people = {"up": walker(5, 1, floor="high", premovement=2), "down": walker(5, 1, floor="low")}
    events = [{"at": 10, "alarm": "high"}, {"at": 100, "alarm": True}]
    result = run(two_floors() | {"people": people, "events": events})
    assert list(result.people["start_time"]) == [12, 100]
    assert result.people["exit_time"][1] == pytest.approx(105, abs=0.3)
    assert list(result.events["detail"]) == ["1 alerted", "1 alerted"]


def test_those_whom_no_alarm_reaches_are_reported():
    people = {"a": walker(1, 2.5), "b": walker(7, 2.5)}
    summary = run(two_rooms() | {"people": people, "events": [{"at": 1, "alarm": "outer"}]}).summary
    assert (summary["status"], summary["evacuation_time"]) == ("no-alarm", None)
    assert "No alarm reached: 1 in 'inner'." in summary["warnings"]


def test_an_alarm_that_has_already_sounded_is_refused():
    with pytest.raises(cosim.InputError, match="wait_for_alarm"):
        cosim.Simulation(corridor()).alarm()


def test_directions_reach_a_share_of_those_in_a_place_after_a_delay():
    people = {"all": {"count": 400, "area": {"rect": [0, 0, 18, 30]}, "premovement": 100}}
    order = {"to": "east", "area": {"rect": [0, 0, 18, 15]}, "compliance": 0.3, "delay": 4}
    scenario = corridor(
        40, 30, people=people, policy="nearest", events=[{"every": 1, "direct": order}]
    )
    simulation = cosim.Simulation(scenario)
    view = simulation.view
    simulation.run(until=4.9)
    assert set(view.exit(view.everyone)) == {"west"}
    simulation.run(until=5.01)
    east, there = view.exit(view.everyone) == "east", view.position(view.everyone)[:, 1] < 15
    assert not east[~there].any() and east[there].mean() == pytest.approx(0.3, abs=0.08)
    simulation.run(until=30)
    assert ((view.exit(view.everyone) == "east") == east).all()


def test_a_change_of_speed():
    result = run(corridor(events=[{"at": 4, "change": {"speed": 2}}]))
    assert result.evacuation_time == pytest.approx(4 + 6 / 2, abs=0.01)


def test_a_change_of_policy_holds_for_the_groups_later_arrivals():
    class East(cosim.Policy):
        def decide(self, people):
            self.view.send(people, "east")

    events = [
        {"at": 1, "change": {"group": "one", "policy": East}},
        {"at": 2, "add": {"group": "one", "positions": [[3, 1]]}},
    ]
    people = {"one": walker(10, 1), "two": walker(5, 0.5)}
    result = run(corridor(people=people, events=events))
    assert list(result.people["exit"]) == ["east", "west", "east"]
    assert result.people["speed"][2] == 1


def test_people_are_added_at_a_rate_also_to_an_empty_building(tmp_path):
    added = {
        "count": 10,
        "rate": 0.25,
        "area": {"rect": [5, 0, 6, 2]},
        "speed": 1,
        "premovement": 1,
    }
    result, tracks = run_recorded(corridor(events=[{"at": 60, "add": added}]), tmp_path)
    people = result.people[1:]
    assert list(people["entry_time"]) == list(range(60, 100, 4))
    assert np.allclose(people["exit_time"], people["entry_time"] + 1 + people["start_x"], atol=0.2)
    assert np.allclose(tracks.groupby("id")["time"].min()[1:], people["entry_time"])
    assert result.summary["people"] == result.evacuated == 11


@pytest.mark.parametrize(
    "place", [{"count": 60, "area": {"rect": [1, 1, 2, 2]}}, {"positions": [[2, 4]]}]
)
def test_newcomers_wait_outside_until_there_is_room(tmp_path, place):
    events = [{"every": 0.05, "times": 1 if "count" in place else 60, "add": place}]
    scenario = room_with_exit(count=10) | {"events": events}
    result, tracks = run_recorded(scenario, tmp_path)
    assert result.evacuated == 70 and result.people["entry_time"].max() > 10
    assert closest_approach(tracks) > 0.3
    summary = run(scenario | {"duration": 5}).summary
    assert summary["people"] == 70 and summary["evacuation_time"] is None
    assert "had yet to enter" in summary["warnings"][1]


def test_a_users_process_can_add_people_after_the_building_has_emptied():
    def latecomer(simulation):
        yield simulation.env.timeout(50)
        simulation.add(**walker(4, 1))

    simulation = cosim.Simulation(corridor())
    simulation.start(latecomer)
    assert simulation.run(until=100).evacuation_time == pytest.approx(54, abs=0.01)


def test_people_walk_round_a_block():
    scenario = corridor(40, 10, people={"one": walker(10, 2)})
    result = run(scenario | {"events": [{"at": 0, "block": {"rect": [5, 0, 6, 6]}}]})
    assert np.hypot(4, 4) + 6 < result.evacuation_time < np.hypot(4, 4) + 6 + 0.8


def test_a_block_across_the_way_traps_until_it_is_cleared():
    events = [{"at": 1, "block": {"rect": [7, 0, 8, 5]}}]
    assert list(run(two_rooms() | {"events": events}).people["outcome"]) == ["trapped"]
    result = run(two_rooms() | {"events": [*events, {"at": 30, "clear": "outer"}]})
    assert result.evacuation_time == pytest.approx(38, abs=0.1)


@pytest.mark.parametrize("movement", ["velocity", "social-force"])
def test_those_in_a_blocked_room_leave_it_and_nobody_enters(movement):
    people = {"in": {"count": 20, "in": "outer"}, "behind": walker(1, 2.5)}
    events = [{"at": 0.5, "block": "outer"}]
    result = run(two_rooms() | {"people": people, "events": events, "movement": movement})
    assert list(result.people["outcome"]) == ["evacuated"] * 20 + ["trapped"]


@pytest.mark.parametrize(("free", "evacuated"), [(0.5, 15), (0.2, 0)])
@pytest.mark.parametrize("depth", [(5, 5.5), (4.5, 5), (4.8, 5.3)])
def test_a_partly_blocked_door(free, evacuated, depth):
    block = {"rect": [depth[0], 0, depth[1], 3 - free]}
    people = {"all": {"count": 15, "area": {"rect": [0, 0, 3, 5]}}}
    summary = run(two_rooms() | {"people": people, "events": [{"at": 0, "block": block}]}).summary
    assert (summary["evacuated"], summary["trapped"]) == (evacuated, 15 - evacuated)


def test_a_blocked_stair_is_left_but_not_entered():
    people = {"on": walker(9, 1, floor="high"), "late": walker(2, 1, floor="high")}
    result = run(two_floors() | {"people": people, "events": [{"at": 3, "block": "stair"}]})
    assert list(result.people["outcome"]) == ["evacuated", "trapped"]


@pytest.mark.parametrize("seed", range(10))
def test_blocks_dropped_on_a_crowd_are_never_entered_and_hold_nobody_for_good(tmp_path, seed):
    scenario = random_scenario(seed)
    people = cosim.Simulation(scenario).run(until=3).people.dropna(subset="end_x")
    x, y = people[["end_x", "end_y"]].to_numpy()[seed % len(people)]
    radius = 0.5 + seed / 6
    scenario["events"] = [{"at": 3, "block": {"circle": [x, y, radius]}}, {"at": 40, "clear": True}]
    result, tracks = run_recorded(scenario, tmp_path)
    assert result.summary["status"] == "complete"
    assert_nobody_crosses_a_wall(scenario["building"], tracks)
    lines, times = steps_of(tracks)
    ends = shapely.get_coordinates(lines[(times >= 3) & (times < 39.9)]).reshape(-1, 2, 2)
    before, after = np.hypot(*(ends - (x, y)).T)
    assert not ((before > radius + 0.01) & (after < radius)).any()


@pytest.mark.parametrize(("down_for", "starts"), [(3, 10), (20, 21)])
def test_someone_who_falls_before_the_alarm_gets_up(down_for, starts):
    events = [{"at": 1, "fall": {"count": 1, "for": down_for}}, {"at": 10, "alarm": True}]
    assert run(corridor(events=events)).evacuation_time == pytest.approx(starts + 10, abs=0.3)


def test_people_added_to_a_group_that_was_itself_added_take_its_keys():
    first = {"count": 2, "speed": 0.5, "area": {"rect": [0, 0, 2, 8]}}
    events = [
        {"at": 0, "add": first | {"group": "late"}},
        {"at": 0, "add": {"group": "late", "count": 2}},
    ]
    simulation = cosim.Simulation(room_with_exit(count=0) | {"events": events})
    simulation.run(until=1)
    simulation.add(2, group="late")
    simulation.add(group="later", **first)
    fork = simulation.fork()
    fork.add(2, group="later")
    people = fork.run().people
    assert len(people) == 10 and (people["speed"] == 0.5).all() and people["start_x"].max() < 2
