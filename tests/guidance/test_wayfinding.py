"""Habits, searching, and what `quickest` makes of smoke, casualties and stairs."""

import pytest
from support.random_buildings import furnished_scenario
from support.scenes import corridor, refusal, run, walker

import cosim

SEEDS = range(1, 6)


def hall(depth, width, **group):
    line = [(depth - width) / 2, (depth + width) / 2]
    exits = {
        name: {"line": [[x, line[0]], [x, line[1]]]} for name, x in (("west", 0), ("east", 20))
    }
    return {
        "building": {"rooms": {"hall": {"rect": [0, 0, 20, depth]}}, "exits": exits},
        "people": {"all": group},
    }


def through(result, name):
    return result.summary["exits"][name]["count"]


@pytest.mark.parametrize("policy", ["nearest", "quickest"])
@pytest.mark.parametrize(("strength", "way_out"), [(19, "west"), (21, "east")])
def test_a_familiar_exit_is_worth_its_strength_in_seconds(policy, strength, way_out):
    one = walker(10, 1, prefers={"exits": "east", "strength": strength})
    assert list(run(corridor(people={"one": one}, policy=policy)).people["exit"]) == [way_out]


@pytest.mark.parametrize("seed", SEEDS)
def test_most_keep_to_a_familiar_exit_and_some_leave_its_queue(seed):
    assert 65 < through(run(hall(12, 1.6, count=100, prefers=["west"]), seed=seed), "west") < 100


def test_a_familiar_exit_is_known_but_yields_to_closures_and_directions():
    scenario = corridor(people={"one": walker(10, 1, prefers="east", knows=[])})
    assert list(run(scenario).people["exit"]) == ["east"]
    for event in ({"close": "east", "announce": True}, {"direct": "west"}):
        assert list(run(scenario | {"events": [{"at": 1, **event}]}).people["exit"]) == ["west"]
    assert "Did you mean 'east'" in refusal(scenario, {"people.one.prefers": "easst"})


@pytest.mark.parametrize("seed", SEEDS)
def test_whoever_knows_only_a_closed_exit_finds_the_open_one(seed):
    building = {
        "rooms": {"hall": {"rect": [0, 0, 14, 12]}},
        "obstacles": [{"rect": [1.2, 4, 6.4, 4.45]}, {"rect": [1.2, 9.3, 6.4, 9.75]}],
        "exits": {
            "main": {"line": [[6.2, 12], [7.8, 12]], "state": "closed"},
            "front": {"line": [[0, 1], [0, 2.2]]},
        },
    }
    people = {"visitor": {"positions": [[5, 9]], "knows": ["main"]}}
    assert run({"building": building, "people": people}, seed=seed).evacuation_time < 20


def test_an_audience_whose_only_known_exit_is_lost_gets_out():
    lost = {"people.audience.knows": ["main"], "building.exits.main.state": "closed", "sight": 5}
    assert run(cosim.load("theatre-full", lost)).summary["status"] == "complete"


@pytest.mark.parametrize("seed", SEEDS)
def test_even_smoke_leaves_the_split_between_exits_as_it_is(seed):
    scenario = hall(8, 1, count=80, area={"rect": [0, 0, 6, 8]})
    smoky = scenario | {"events": [{"at": 0, "smoke": {"visibility": 1.5}}]}
    clear, averse = run(scenario, seed=seed), run(smoky, seed=seed)
    assert through(averse, "west") == pytest.approx(through(clear, "west"), abs=6)
    assert (
        averse.evacuation_time
        < 1.15 * run(smoky | {"smoke_aversion": 0}, seed=seed).evacuation_time
    )


def passage(width, blocker, **keys):
    ends = [3 - width / 2, 3 + width / 2]
    building = {
        "rooms": {"room": {"rect": [0, 0, 8, 6]}, "passage": {"rect": [8, ends[0], 11, ends[1]]}},
        "doors": {"inner": {"line": [[8, ends[0]], [8, ends[1]]]}},
        "exits": {
            "east": {"line": [[11, ends[0]], [11, ends[1]]]},
            "west": {"line": [[0, 2.5], [0, 3.5]]},
        },
    }
    people = {
        "crowd": {"count": 20, "area": {"rect": [4, 0, 8, 6]}},
        "one": {"positions": [[9, 3]], **blocker},
    }
    return {"building": building, "people": people, **keys}


@pytest.mark.parametrize("policy", ["nearest", "quickest"])
@pytest.mark.parametrize("seed", SEEDS)
def test_a_casualty_in_a_passage_is_stepped_over(policy, seed):
    fall = [{"at": 0, "fall": {"count": 1, "group": "one"}}]
    result = run(passage(0.8, {"premovement": 2}, events=fall, policy=policy), seed=seed)
    assert result.evacuated == 20 and result.people["exit_time"].max() < 60


@pytest.mark.parametrize("seed", SEEDS)
def test_quickest_leaves_a_queue_that_has_stopped(seed):
    people = run(passage(0.45, {"premovement": 300}), seed=seed).people
    assert people["exit_time"][:20].max() < 60


@pytest.mark.parametrize("seed", SEEDS)
def test_nobody_shuttles_between_two_stairs(seed):
    rooms = {"office": [2, 0, 18, 6], "lw": [0, 0.8, 2, 3.7], "le": [18, 0.8, 20, 3.7]}
    building = {
        "floors": {
            "ground": {
                "elevation": 0,
                "rooms": {"hall": {"rect": [0, 0, 20, 6]}},
                "exits": {"street": {"line": [[8, 0], [12, 0]]}},
            },
            "storey": {
                "repeat": 2,
                "elevation": 3,
                "height": 3,
                "rooms": {name: {"rect": rect} for name, rect in rooms.items()},
                "doors": {f"at-{x}": {"line": [[x, 1.8], [x, 2.7]]} for x in (2, 18)},
            },
        },
        "stairs": {
            name: {
                "top": {"floor": "storey", "line": [[x, 1], [x, 2.2]]},
                "bottom": {"floor": "ground", "line": [[x, 2.3], [x, 3.5]]},
                "length": 8,
            }
            for name, x in (("west", 0), ("east", 20))
        },
    }
    scenario = {
        "building": building,
        "people": {"staff": {"count": 140, "in": "office"}},
        "events": [{"at": 20, "close": "west-1"}],
    }
    crossings = run(scenario, seed=seed).crossings
    on_stairs = crossings[crossings["line"].str.match("west|east")]
    assert on_stairs.groupby("id").size().max() == 2


@pytest.mark.parametrize(
    "seed", [*range(10), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(10, 2000))]
)
def test_in_a_furnished_hall_everyone_finds_the_way_out_that_is_left(seed):
    summary = run(furnished_scenario(seed)).summary
    assert summary["status"] == "complete", summary["warnings"]
