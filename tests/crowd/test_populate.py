import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.spatial.distance import pdist
from support.checks import closest_approach, run_recorded
from support.random_buildings import moved
from support.scenes import corridor, room_with_exit, storeys, two_rooms, walker

import cosim


def start_of(scenario, overrides=None, seed=1):
    return cosim.Simulation(cosim.load(scenario, overrides), seed=seed).snapshot().people


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"uniform": [1, 2]}, stats.uniform(1, 1)),
        ({"normal": [1.3, 0.5], "min": 1, "max": 2}, stats.truncnorm(-0.6, 1.4, 1.3, 0.5)),
        (
            {"lognormal": [np.exp(0.045), np.sqrt(np.expm1(0.09) * np.exp(0.09))]},
            stats.lognorm(0.3),
        ),
    ],
)
def test_distributions_agree_with_scipy(given, expected):
    people = start_of(room_with_exit(count=3000, size=(50, 50), speed=given, premovement=given))
    assert stats.kstest(people["speed"], expected.cdf).pvalue > 0.01
    assert stats.kstest(people["premovement"], expected.cdf).pvalue > 0.01
    assert abs(np.corrcoef(people["speed"], people["premovement"])[0, 1]) < 0.06
    assert stats.kstest(people["start_x"], stats.uniform(0.2, 49.6).cdf).pvalue > 0.01


@settings(max_examples=25)
@given(st.floats(0.1, 6), st.floats(0.12, 0.2), st.integers(0, 2**40))
def test_bodies_start_clear_of_walls_and_each_other(density, radius, seed):
    scenario = room_with_exit(count=None, size=(8, 6), density=density, radius=radius)
    people = start_of(scenario, seed=seed)
    points = people[["start_x", "start_y"]].to_numpy()
    assert len(people) == round(48 * density)
    assert pdist(points).min() > 2 * radius - 2e-4
    assert (points > radius - 1e-4).all() and (points < np.array([8, 6]) - radius + 1e-4).all()


def test_an_area_is_clipped_to_what_is_walkable():
    people = start_of(corridor(people={"all": {"density": 2, "area": {"rect": [-9, -9, 10, 9]}}}))
    assert len(people) == 40
    assert people["start_x"].between(0, 10).all()


def test_policy_and_model_change_nobodys_start_and_a_group_changes_no_others_draws():
    first = start_of("office-fire")
    assert first.equals(
        start_of("office-fire", {"policy": "nearest", "movement": "social-force", "events": []})
    )
    fewer = start_of("office-fire", {"people.staff.count": 50})
    columns = ["speed", "premovement"]
    assert np.array_equal(first[columns][:50], fewer[columns][:50])
    assert np.array_equal(first[columns][-40:], fewer[columns][-40:])
    assert not np.array_equal(first["start_x"], start_of("office-fire", seed=2)["start_x"])


@pytest.mark.parametrize("movement", ["velocity", "social-force"])
def test_given_positions_may_overlap_or_lie_on_a_line(tmp_path, movement):
    scenario = two_rooms() | {"movement": movement}
    scenario["people"] = {
        "all": {"positions": [[2, 2], [2.2, 2], [2.1, 2.15], [5, 2.5], [1, 0], [0.03, 4.97]]}
    }
    result, tracks = run_recorded(scenario, tmp_path)
    assert result.evacuated == 6
    assert closest_approach(tracks[tracks["time"] > 2]) > 0.35


def test_each_starts_at_their_own_time(tmp_path):
    result, tracks = run_recorded(
        room_with_exit(count=10, premovement={"uniform": [10, 100]}), tmp_path
    )
    moves = tracks.groupby("id")[["x", "y"]].diff().abs().sum(axis=1) > 0
    started = tracks[moves].groupby("id")["time"].min()
    assert ((started - result.people["premovement"]).between(0, 0.11)).all()


def test_an_assigned_exit_is_kept_to_while_it_is_believed_open():
    scenario = corridor(people={"one": walker(10, 1, exit="east")})
    assert cosim.Simulation(scenario).run().evacuation_time == pytest.approx(30, abs=0.02)
    scenario["events"] = [{"at": 2, "close": "east", "announce": True}]
    assert list(cosim.Simulation(scenario).run().people["exit"]) == ["west"]
    scenario["events"].append({"at": 6, "open": "east", "announce": True})
    assert cosim.Simulation(scenario).run().evacuation_time == pytest.approx(38, abs=0.3)


def test_a_turned_building_gets_the_same_people():
    scenario = two_rooms() | {"people": {"all": {"count": 40}}}
    upright = start_of(scenario)[["start_x", "start_y"]].to_numpy()
    turned = start_of(moved(scenario, 37, (395_000, 5_268_000)))[["start_x", "start_y"]].to_numpy()
    assert np.allclose(pdist(upright), pdist(turned), atol=2e-3)


def test_an_area_that_overhangs_its_floors_takes_in_nothing_of_their_neighbours():
    group = {"density": 1, "area": {"rect": [8, -40, 50, 40]}, "floor": "storey"}
    people = cosim.Simulation({"building": storeys(8), "people": {"all": group}}).snapshot().people
    assert len(people) == 8 * 4 * 6 and people["start_x"].min() > 8
