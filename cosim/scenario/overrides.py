"""Changing one key of a scenario's tree, as `--set` does."""

from collections.abc import Iterable, Mapping
from itertools import compress
from typing import Any

from cosim.errors import InputError, Key, Place, suggestion
from cosim.scenario.document import Source, Written
from cosim.scenario.scenario_spec import ScenarioSpec

# What a short form stands for when a key below it is set.
_SHORT_FORMS = {"movement": "name", "policy": "name", "plan": "file"}
_DEFAULT_NAMES: dict[Key, str] = {
    (key,): ScenarioSpec.model_fields[key].default.name for key in ("movement", "policy")
}
_NAMED = {"people", "rooms", "doors", "exits", "floors", "stairs", "signs", "lines", "areas"}
APPENDED = "more_events"


def sets(path: str, value: Any, other: str) -> bool:
    """Whether giving `path` this value also gives the `other` path one."""
    if path == other:
        return path != APPENDED
    if not other.startswith(f"{path}."):
        return False
    if isinstance(value, list):
        value = {str(index): item for index, item in enumerate(value)}
    elif not isinstance(value, Mapping):
        value = {_SHORT_FORMS.get(path.rpartition(".")[2]): value}
    return any(sets(f"{path}.{key}", item, other) for key, item in value.items())


def in_order(changes: Iterable[tuple[str, Written]]) -> list[tuple[str, Written]]:
    """So that replacing `policy` does not wipe out an earlier change of `policy.every`."""
    ordered: list[tuple[str, Written]] = []
    for path, change in changes:
        is_below = [
            (earlier.startswith(f"{path}.") and not sets(path, change.value, earlier))
            or (earlier, path) == (APPENDED, "events")
            for earlier, _ in ordered
        ]
        before = compress(ordered, (not below for below in is_below))
        ordered = [*before, (path, change), *compress(ordered, is_below)]
    return ordered


def override(tree: dict[str, Any], source: Source, path: str, value: Any, origin: Source) -> None:
    """Set the dotted `path` in the tree, and record where the value came from."""
    place = origin.places[()]
    parts = path.split(".")
    node: Any = tree
    key: Key = ()
    while True:
        name, parts = _step(node, parts, place)
        if parts and key and key[-1] in _NAMED and isinstance(node, dict) and name not in node:
            cause = f"there is no '{name}' in '{key[-1]}'"
            raise InputError(cause, suggestion(str(name), node), place=place)
        key += (name,)
        if not parts:
            if key == (APPENDED,):
                _append_events(tree, source, value, origin)
                return
            node[name] = value
            source.graft(key, origin)
            return
        child = (
            node[int(name)] if isinstance(node, list) else node.get(name, _DEFAULT_NAMES.get(key))
        )
        if not isinstance(child, dict | list):
            short = _SHORT_FORMS.get(str(name))
            child = node[name] = {short: child} if short and child is not None else {}
            source.places.setdefault(key, place)
        node = child


def _append_events(tree: dict[str, Any], source: Source, events: Any, origin: Source) -> None:
    if not isinstance(events, list) or not isinstance(held := tree.get("events") or [], list):
        raise InputError("events are a list", "Put them in brackets.", place=origin.places[()])
    for index in range(len(events)):
        source.graft(("events", len(held) + index), origin.under((index,)))
    tree["events"] = held + events


def _step(node: Any, parts: list[str], place: Place) -> tuple[str | int, list[str]]:
    """The next key or index, and the rest of the path. Names may hold dots."""
    if isinstance(node, list):
        if not parts[0].isdecimal() or int(parts[0]) >= len(node):
            cause = f"'{parts[0]}' is not an index of a list of {len(node)}"
            raise InputError(cause, "Count its entries from 0.", place=place)
        return int(parts[0]), parts[1:]
    length = next((n for n in range(len(parts), 1, -1) if ".".join(parts[:n]) in node), 1)
    return ".".join(parts[:length]), parts[length:]
