"""`design_flow`, and the warning in runs without it."""

import pytest
from support.scenes import refusal, room_with_exit, run, two_rooms

import cosim


def warned(summary):
    return [text for text in summary["warnings"] if "design guidance" in text]


@pytest.mark.parametrize("width", [0.6, 0.8, 1.0, 1.3])
def test_a_queue_that_passes_too_many_is_warned_of_at_any_width(width):
    summary = run(room_with_exit(width)).summary
    flow, design = summary["lines"]["out"]["flow"], 1.3 * (width - 0.3)
    assert flow > 1.15 * design and f"'out' ({flow:.2f} against {design:.2f})" in warned(summary)[0]


def test_stragglers_hide_no_queue_and_make_none():
    scenario = room_with_exit(0.8, 40)
    late = {"count": 30, "premovement": {"uniform": [100, 600]}}
    assert warned(run(scenario | {"people": {**scenario["people"], "late": late}}).summary)
    assert not warned(run(scenario | {"people": {"late": late}}).summary)


@pytest.mark.parametrize(
    ("figures", "flow"),
    [(True, 0.91), ({"door": 1.0}, 0.7), ({"boundary_layer": 0.25}, 0.65), ("yes", 0.91)],
)
@pytest.mark.parametrize("movement", ["velocity", "social-force"])
def test_it_holds_a_door_to_its_figure_under_any_model(figures, flow, movement):
    scenario = two_rooms() | {"people": {"all": {"count": 40, "in": "inner"}}}
    summary = run(scenario | {"design_flow": figures, "movement": movement}).summary
    assert summary["lines"]["door"]["flow"] == pytest.approx(flow, rel=0.03)
    assert not warned(summary)


def test_a_lower_max_flow_still_counts():
    scenario = two_rooms(max_flow=0.4) | {"people": {"all": {"count": 30, "in": "inner"}}}
    summary = run(scenario | {"design_flow": True}).summary
    assert summary["lines"]["door"]["flow"] == pytest.approx(0.4, rel=0.03)


def test_bounds_and_policies_expect_it_and_a_study_warns_without_it():
    expected = []

    class Asks(cosim.Policy):
        def decide(self, people):
            expected.append(self.view.exit_capacity(self.view.specific_flow)[0])
            super().decide(people)

    scenario = room_with_exit(0.8, 52)
    run(scenario | {"design_flow": True, "policy": Asks})
    assert expected[0] == pytest.approx(0.65)
    keys = {"scenario": scenario, "runs": 2, "vary": {"design_flow": [False, True]}}
    study = cosim.Study(keys).run(workers=1)
    assert list(study.runs["exit_bound"]) == pytest.approx([50, 50, 80, 80])
    assert list(study.runs["above_design_flow"]) == [1, 1, 0, 0]
    assert study.runs["variant"][0] in warned(study.summary)[0]


def test_a_new_scenario_has_it(cosim_command):
    assert cosim_command("new", "mine")[0] == 0
    assert cosim.load("mine.yaml").to_dict()["design_flow"]["door"] == 1.3


def test_a_faulty_figure_is_refused():
    assert "design_flow.door" in refusal(room_with_exit() | {"design_flow": {"door": -1}})
