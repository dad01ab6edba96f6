"""A new hazard is one class and one registration."""

import numpy as np
import pytest
from support.scenes import corridor

import cosim
from cosim.core.clock import PERCEPTION
from cosim.core.subsystem import Findings, Subsystem
from cosim.engine import prepared


class Flood(Subsystem):
    """Counts the seconds that each person is inside."""

    @classmethod
    def study_columns(cls, spec):
        return {"wettest": ("wettest",)}

    def __init__(self, world, prepared):
        super().__init__(world, prepared)
        self.switched = []
        world.clock.spawn(self.soak())

    def soak(self):
        while True:
            yield self.world.clock.after(1, PERCEPTION)
            self.world.crowd.column("wet", 0.0)[self.world.crowd.inside()] += 1

    def on_switch(self, opening):
        self.switched.append(f"{self.world.building.openings[opening].name} was switched")

    def findings(self):
        wet = self.world.crowd.column("wet", 0.0).copy()
        return Findings({"wet": wet}, figures={"wettest": wet.max()}, warnings=self.switched)


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setattr(prepared, "SUBSYSTEMS", [*prepared.SUBSYSTEMS, Flood])


def test_it_has_its_process_hooks_and_columns_also_in_a_fork():
    simulation = cosim.Simulation(corridor(length=42))
    simulation.run(until=4)
    simulation.close("east")
    for result in (simulation.fork().run(), simulation.run()):
        assert list(result.people["wet"]) == [np.floor(result.evacuation_time)] == [10]
        assert result.summary["warnings"] == ["east was switched"]


def test_it_has_its_column_in_a_study():
    study = cosim.Study(corridor(length=42, name="flooded"), {"runs": 2}).run(workers=1)
    assert list(study.runs["wettest"]) == [10, 10]
