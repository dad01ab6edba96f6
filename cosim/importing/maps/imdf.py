"""The Indoor Mapping Data Format: a GeoJSON file for each kind of feature."""

from collections.abc import Mapping

from cosim.errors import InputError
from cosim.importing.draft import STOREY_HEIGHT, Draft, Options, Storey
from cosim.importing.maps.features import Feature, read_features, to_metres
from cosim.importing.maps.levels import Level, lay_out
from cosim.importing.stairwells import join_stairwells
from cosim.scenario import limits

_KINDS = ("level", "unit", "opening", "fixture", "kiosk")
FILES = {f"{kind}.{suffix}": kind for kind in _KINDS for suffix in ("geojson", "json")}
_OPEN = {"walkway", "lobby", "ramp", "movingwalkway", "platform", "footbridge", "unenclosedarea"}
_OPEN |= {"steps"}
_STAIRS = {"stairs", "escalator"}
_NO_FLOOR = {
    **dict.fromkeys(["elevator", "shaft"], "Lifts and shafts"),
    **dict.fromkeys(["opentobelow"], "Voids"),
    **dict.fromkeys(["road", "vegetation", "pool", "water"], "Roads, plants and water"),
}
_SOLID = {"brick", "column", "concrete", "drywall", "glass", "structure", "wood"}
_NOT_ON_FOOT = {"automobile", "bicycle"}


def read_imdf(files: Mapping[str, bytes], options: Options) -> Draft:
    draft = Draft()
    kinds: dict[str, list[Feature]] = {kind: [] for kind in _KINDS}
    for name, content in files.items():
        kinds[FILES[name]] += read_features(content, name, draft)[0]
    if missing := [kind for kind in ("level", "unit") if not kinds[kind]]:
        mend = "Give an IMDF folder or archive, with level.geojson and unit.geojson."
        raise InputError(f"it has no features in a file '{missing[0]}.geojson'", mend)
    to_metres([feature for own in kinds.values() for feature in own], None, options.units, draft)
    levels = _levels(kinds["level"], options.height or STOREY_HEIGHT, draft)
    for kind in _KINDS[1:]:
        for feature in kinds[kind]:
            level = levels.get(str(feature.tags.get("level_id")))
            is_usable = feature.shape.length if kind == "opening" else feature.as_area()
            if level and is_usable:
                _sort(feature, kind, level)
            else:
                draft.note("Left out", "Features with no shape, or on no known level", feature.id)
    ordered = sorted(set(levels.values()), key=lambda level: level.storey.elevation)
    ordered = [level for level in ordered if level.rooms or level.areas]
    draft.storeys = [level.storey for level in ordered]
    if len(ordered) > 1 and not options.height:
        draft.note("Guessed", f"Each storey is {STOREY_HEIGHT:g} m high. --height states it")
    ground = min((storey.elevation for storey in draft.storeys), key=abs, default=0.0)
    wells = {v.storey: lay_out(v, v.storey.elevation > ground, draft) for v in ordered}
    join_stairwells(wells, draft)
    return draft


def _levels(features: list[Feature], height: float, draft: Draft) -> dict[str, Level]:
    """By id. Levels with one ordinal, such as those of two wings, are one storey."""
    storeys: dict[int, Level] = {}
    levels = {}
    for feature in features:
        ordinal = feature.tags.get("ordinal")
        if isinstance(ordinal, int | float) and abs(ordinal) <= limits.LEVELS:
            storey = Storey(feature.name or f"level {int(ordinal)}", int(ordinal) * height)
            levels[feature.id] = storeys.setdefault(int(ordinal), Level(storey))
            levels[feature.id].outlines.append(feature)
        else:
            draft.note("Left out", "Levels with no ordinal", feature.id)
    return levels


def _sort(feature: Feature, kind: str, level: Level) -> None:
    category = feature.tag("category")
    if kind == "opening":
        level.doors += [] if category in _NOT_ON_FOOT else [feature]
        level.exits += [feature] if category in ("emergencyexit", "pedestrian.principal") else []
    elif kind != "unit":
        level.obstacles.append(feature)
    elif category in _SOLID:
        level.cuts.append(feature.shape)
    elif category in _NO_FLOOR:
        level.no_floor.append((feature, _NO_FLOOR[category]))
    else:
        (level.areas if category in _OPEN else level.rooms).append(feature)
        level.stairwells += [feature] if category in _STAIRS else []
