"""SFPE's hydraulic method for the doors and stairs that limited a run, for a reviewer to check."""

from typing import Any

from cosim.building.design_flow import design_flow_of, effective_width_of
from cosim.building.model import Building
from cosim.scenario.scenario_spec import DesignFlowSpec

_FEWEST = 10  # people
_BUSY = 0.5  # share of its time in use that an opening must need at its design flow
_MOST_ROWS = 20


def hand_calculation(
    building: Building, lines: dict[str, Any], figures: DesignFlowSpec | None
) -> list[dict[str, Any]]:
    """From those who passed each, the latest first. Of a repeated one, only its latest copy."""
    figures, rows = figures or DesignFlowSpec(), dict[str, dict[str, Any]]()
    whole = building.originals
    for opening in building.openings:
        line = lines[opening.name]
        if opening.kind in ("lift", "refuge") or line["count"] < _FEWEST:
            continue
        width, flow = effective_width_of(opening, figures), design_flow_of(opening, figures)
        row = {
            "name": opening.name,
            "kind": opening.kind,
            "people": line["count"],
            "width": round(opening.width, 2),
            "effective_width": round(width, 2),
            "specific_flow": round(flow / width, 2),
            "flow": round(flow, 3),
            "first": round(line["first"], 1),
            "passage": round(line["count"] / flow, 1),
            "by_hand": round(line["first"] + line["count"] / flow, 1),
            "simulated": round(line["last"], 1),
        }
        name = whole.get(opening.name, opening.name)
        is_limiting = row["passage"] >= _BUSY * (line["last"] - line["first"])
        if is_limiting and row["by_hand"] > rows.get(name, {}).get("by_hand", 0):
            rows[name] = row
    return sorted(rows.values(), key=lambda row: -row["by_hand"])[:_MOST_ROWS]
