"""The warning for openings that passed more people than a design may count on."""

from typing import Any

from cosim.core.world import World
from cosim.errors import listed
from cosim.scenario.building_spec import DESIGN_FLOW

_NARROW, _UNUSED_WIDTH = 0.79, 0.15  # m
_FEWEST_FOR_A_FLOW = 30


def flow_warnings(world: World, lines: dict[str, Any]) -> list[str]:
    """Narrow openings and exit areas let more people through than a design may count on."""
    areas = {gate.opening for gate in world.building.gates if gate.area is not None}
    fast = [
        f"'{opening.name}' ({flow:.2f})"
        for index, opening in enumerate(world.building.openings)
        if (opening.width < _NARROW or index in areas)
        and not opening.max_flow
        and lines[opening.name]["count"] >= _FEWEST_FOR_A_FLOW
        and (flow := lines[opening.name]["flow"] or 0)
        > DESIGN_FLOW * (opening.width - _UNUSED_WIDTH)
    ]
    warning = (
        f"More persons/s passed {listed(fast)} than design guidance allows, as narrow openings "
        "and exit areas hold people back too little. Give them a 'max_flow'."
    )
    return [warning] if fast else []
