"""GeoJSON: a feature's `type`, `kind`, `role` or `layer` says what it is, and `name` names it."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape as shape_of

from cosim.building.plans.drawing import (
    METRES,
    Drawing,
    Piece,
    assemble,
    require_layers,
    require_usable,
    role_of,
)
from cosim.building.shapes import require_valid
from cosim.errors import InputError, listed
from cosim.scenario.building_spec import OpeningSpec, PlanSpec
from cosim.scenario.text import decode

_ROLE_KEYS = ("layer", "role", "kind", "type")
_OWN_ROLES = {"door": "doors", "doors": "doors", "wall": "walls", "walls": "walls", "area": "areas"}
_WEB_MERCATOR = ("3857", "3785", "900913", "102100", "102113")
_UTM = r"(326|327|258)\d\d"
_FORMS = {"walkable": "Polygon", "obstacles": "Polygon", "areas": "Polygon", "doors": "LineString"}


def read_geojson(content: bytes, file: str, spec: PlanSpec) -> Drawing:
    pieces, unlabelled, skipped, present = [], [], [], set()
    parts, system = _parts(content, file)
    for number, properties, part in parts:
        labels = [str(properties[key]) for key in _ROLE_KEYS if properties.get(key) is not None]
        present.update(labels)
        roles = (role_of(label, spec.layers) or _OWN_ROLES.get(label.lower()) for label in labels)
        role = next(filter(None, roles), None)
        if role in ("doors", "exits") and part.geom_type == "LineString":
            part = part.simplify(part.length * 1e-3)
            usable = len(part.coords) == 2
        else:
            usable = part.geom_type == _FORMS.get(role or "walkable", part.geom_type)
        if not usable or part.length == 0:
            skipped.append(number)
            continue
        if part.geom_type == "Polygon":
            require_valid(part, ())
        name = None if properties.get("name") is None else str(properties["name"]).strip()
        if role:
            pieces.append(Piece(role, part, name))
        else:
            unlabelled.append((number, labels, Piece("walkable", part)))
    require_layers(spec.layers, present, file)
    warnings = list(_about_coordinates(system, spec, file))
    if options := sorted(
        {key for _, given, _ in parts for key in given} & {*OpeningSpec.model_fields}
    ):
        warnings.append(
            f"{file}: {listed(options)} of features are not read; declare such openings in YAML."
        )
    if any(piece.role == "walkable" for piece in pieces):
        skipped += [number for number, _, _ in unlabelled]
    else:
        pieces += [piece for _, _, piece in unlabelled]
        if unknown := sorted({label for _, labels, _ in unlabelled for label in labels}):
            warnings.append(
                f"{file}: took {listed(map(repr, unknown))} as walkable; 'layers' can change that."
            )
    if not any(piece.role == "walkable" for piece in pieces):
        raise InputError(f"'{file}' holds no walkable polygon", "Add a Polygon feature.")
    if skipped:
        warnings.append(
            f"{file}: skipped features of no usable role or form: {listed(sorted(set(skipped)))}."
        )
    drawing = assemble(
        pieces, METRES.get(spec.units or "m"), file, None if spec.units else "in metres"
    )
    drawing.warnings += warnings
    return drawing


def _about_coordinates(system: str, spec: PlanSpec, file: str) -> Iterator[str]:
    code = re.search(r"EPSG\D*(?:[\d.]+:)?(\d+)", system, re.IGNORECASE)
    if code and code[1] in _WEB_MERCATOR:
        cause = f"'{file}' is in Web Mercator, which stretches lengths"
        raise InputError(cause, "Export it in degrees (EPSG:4326) or in a UTM zone.")
    if code and not spec.units and not re.fullmatch(_UTM, code[1]):
        yield f"{file}: EPSG:{code[1]} was taken to be in metres. 'units' states them."


def _parts(content: bytes, file: str) -> tuple[list[tuple[int, dict[str, Any], Any]], str]:
    """Each polygon, line or point with its feature's number and properties; and the `crs`."""
    text, number = decode(content, file, []), 0
    try:
        document = json.loads(text, object_pairs_hook=_without_duplicates)
        features = document["features"] if document["type"] == "FeatureCollection" else [document]
        found = []
        for number, feature in enumerate(features, 1):
            geometry = feature["geometry"] if feature["type"] == "Feature" else feature
            properties = {
                key.lower(): value for key, value in (feature.get("properties") or {}).items()
            }
            with np.errstate(invalid="ignore"):
                whole = shapely.force_2d(shape_of(geometry)) if geometry else shapely.Point()
            found += [
                (number, properties, part) for part in shapely.get_parts(shapely.get_parts(whole))
            ]
    except json.JSONDecodeError as error:
        cause = f"'{file}' is not valid JSON on line {error.lineno}: {error.msg}"
        raise InputError(cause, "Check the brackets, commas and quotes.") from None
    except InputError as error:
        raise InputError(f"'{file}' has a {error.cause}", error.mend) from None
    except (
        AttributeError,
        LookupError,
        OverflowError,
        RecursionError,
        TypeError,
        ValueError,
        shapely.errors.ShapelyError,
    ) as error:
        where = f"feature {number} of '{file}'" if number else f"'{file}'"
        mend = "Give a FeatureCollection, a Feature or a Polygon."
        raise InputError(f"{where} is not valid GeoJSON ({error})", mend) from None
    require_usable([part for *_, part in found], file)
    return found, str(document.get("crs"))


def _without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping: dict[str, Any] = {}
    for key, value in pairs:
        if key in mapping:
            raise InputError(f"duplicate key '{key}'", "Remove one of the two.")
        mapping[key] = value
    return mapping
