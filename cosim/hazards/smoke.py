"""Smoke that events prescribe. It writes the world's air, which sight, speed and routes read."""

from collections.abc import Callable

import numpy as np

from cosim.building.zones import zone_of
from cosim.core.clock import PERCEPTION, Steps
from cosim.core.subsystem import Action, Findings, Setting, Subsystem
from cosim.core.world import World
from cosim.hazards.smoke_field import SMOKE_COLUMNS, SmokeField, Source
from cosim.hazards.tenability import tenability
from cosim.results.result import table_of
from cosim.scenario.event_spec import CLEAR, SmokeSpec
from cosim.scenario.scenario_spec import ScenarioSpec

UPDATE_EVERY = 0.5  # s


def _plan_smoke(spec: SmokeSpec, setting: Setting) -> Action:
    zone = zone_of(spec, setting.building)
    times, visibility = np.array(spec.series or [(0.0, spec.visibility or CLEAR)]).T
    course = f"visibility {spec.visibility:g} m" if spec.visibility else "a time series"
    detail = "clear" if (spec.visibility or 0) >= CLEAR else course
    detail += f", spreading at {spec.spread:g} m/s" if spec.spread else ""

    def act(world: World) -> None:
        world.subsystem(Smoke).update(Source.of(zone, world.now + times, visibility, spec.spread))
        world.crowd.has_news[:] = True
        world.log("smoke", spec.where, detail)

    return act


class Smoke(Subsystem):
    actions = {"smoke": _plan_smoke}

    @classmethod
    def study_columns(cls, spec: ScenarioSpec) -> dict[str, tuple[str, ...]]:
        keys = ("least_margin", "late_rooms") if spec.visibility_limit else ()
        return {key: (key,) for key in keys}

    def __init__(self, world: World, prepared: None) -> None:
        super().__init__(world, prepared)
        self._field = SmokeField(world.navigator, world.spec.visibility_limit)
        world.clock.spawn(self._keep_updating())

    def update(self, source: Source | None = None) -> None:
        """Bring the smoke up to now, and add a source of it."""
        world, field = self.world, self._field
        if not source and not field.sources:
            return
        field.advance(world.now, world.is_open)
        if source:
            field.add(source)
        if source or not np.array_equal(world.air.extinction, field.air.extinction):
            world.set_air(field.air)

    def on_switch(self, opening: int) -> None:
        self.update()
        self._field.note_opening()

    def on_layout(self) -> None:
        self._field.lay_out(self.world.navigator)
        self.world.set_air(self._field.air)

    def keeps_run_going(self, is_to_come: Callable[[str], bool]) -> bool:
        """With a visibility limit, smoke is followed on, to tell by what margin rooms emptied."""
        field = self._field
        if self.world.spec.visibility_limit is None or not np.isnan(field.untenable_at).any():
            return False
        return (
            field.is_changing or is_to_come("smoke") or (bool(field.sources) and is_to_come("open"))
        )

    def findings(self) -> Findings:
        figures, warnings = tenability(self.world, self._field.untenable_at)
        history = self._field.history
        tables = {"smoke": table_of(SMOKE_COLUMNS, history, "extinction")} if history else {}
        return Findings(tables=tables, figures=figures, warnings=warnings)

    def _keep_updating(self) -> Steps:
        yield self.world.clock.after(0, PERCEPTION)
        while True:
            self.update()
            yield self.world.clock.after(UPDATE_EVERY, PERCEPTION)
