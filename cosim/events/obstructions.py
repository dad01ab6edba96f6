"""Areas that events block, and clear again."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry as Geometry

from cosim.building.shapes import polygons_in
from cosim.building.zones import zone_of
from cosim.core.subsystem import Action, Findings, Setting, Subsystem
from cosim.core.world import World
from cosim.errors import InputError
from cosim.results.result import table_of
from cosim.scenario.people_spec import ZoneSpec

_SEAM = 5e-4  # m; joins blocked rooms across the line of a door


def _plan_block(spec: ZoneSpec, setting: Setting) -> Action:
    if spec.is_everywhere:
        raise InputError("this would block the whole building", "Give 'in' or 'area'.")
    return _reshape("block", spec, shapely.union, _SEAM, setting)


def _plan_clear(spec: ZoneSpec, setting: Setting) -> Action:
    return _reshape("clear", spec, shapely.difference, 4 * _SEAM, setting)


def _reshape(
    kind: str, spec: ZoneSpec, combine: np.ufunc, margin: float, setting: Setting
) -> Action:
    shape = zone_of(spec, setting.building).shape.buffer(margin, join_style="mitre")

    def act(world: World) -> None:
        blocked = shapely.MultiPolygon(polygons_in(combine(world.navigator.blocked, shape)))
        if blocked.symmetric_difference(world.navigator.blocked).area > 1e-6:
            world.subsystem(Obstructions).set_blocked(
                blocked.simplify(1e-5) if polygons_in(blocked) else blocked
            )
        world.log(kind, spec.where)

    return act


class Obstructions(Subsystem):
    actions = {"block": _plan_block, "clear": _plan_clear}

    def __init__(self, world: World, prepared: None) -> None:
        super().__init__(world, prepared)
        self._history: list[tuple[float, str, str]] = []

    def set_blocked(self, blocked: Geometry) -> None:
        world = self.world
        change = blocked.symmetric_difference(world.navigator.blocked)
        for level in world.building.levels:
            if level.walkable.intersects(change):
                self._history.append((world.now, level.name, level.outline_text(blocked)))
        world.set_blocked(blocked)

    def findings(self) -> Findings:
        table = table_of(("time", "floor", "outline"), self._history)
        return Findings(tables={"blocks": table} if self._history else {})
