"""Closing and opening doors, exits and stairs."""

import functools

from cosim.core.subsystem import Action, Setting, Subsystem
from cosim.core.world import World


def _plan_switch(is_open: bool, names: list[str], setting: Setting) -> Action:
    openings, announce = setting.openings(names), setting.event.announce
    detail = "announced" if announce and not announce.about else ""

    def act(world: World) -> None:
        for opening in openings:
            world.set_open(opening, is_open)
            world.log(
                "open" if is_open else "close", setting.building.openings[opening].name, detail
            )

    return act


class Closures(Subsystem):
    actions = {
        "close": functools.partial(_plan_switch, False),
        "open": functools.partial(_plan_switch, True),
    }
