"""What a plan holds, whatever its format, and the check that its size makes sense."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry as Geometry

from cosim.building.shapes import polygons_in
from cosim.errors import InputError, listed
from cosim.scenario import limits
from cosim.scenario.building_spec import LayersSpec

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}

_USUAL_LAYERS = {
    "walkable": {"walkablearea", "walkable"},
    "obstacles": {"obstacles", "obstacle"},
    "exits": {"exits", "exit"},
    "areas": {"distributions", "distribution"},
}
_WALL_THICKNESS = 0.02  # m, for a wall that is drawn as one line
_SMALLEST_PLAN = 2.0  # m across
_LARGEST_UNSTATED = 200_000.0  # m²
_WGS84_RADIUS, _WGS84_ECCENTRICITY_SQUARED = 6_378_137.0, 6.694_379_990_14e-3


@dataclass
class Drawing:
    """Exits are areas or two-point lines, and doors are two-point lines."""

    walkable: Geometry
    exits: dict[str, Geometry] = field(default_factory=dict)
    doors: dict[str, Geometry] = field(default_factory=dict)
    areas: dict[str, Geometry] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


@dataclass
class Piece:
    """A polygon or a line of a plan, in the file's own units."""

    role: str  # a key of `layers`
    shape: Geometry
    name: str | None = None


def role_of(layer: str, layers: LayersSpec) -> str | None:
    """What a layer holds. Layers that the user names replace the usual ones for that role."""
    for role in LayersSpec.model_fields:
        if layer.casefold() in {name.casefold() for name in getattr(layers, role) or ()}:
            return role
    plain = layer.casefold().removeprefix("jps-").replace("_", "").replace("-", "").replace(" ", "")
    usual = (role for role, names in _USUAL_LAYERS.items() if plain in names)
    return next((role for role in usual if getattr(layers, role) is None), None)


def require_layers(layers: LayersSpec, present: set[str], file: str) -> None:
    """Refuse a named layer with nothing on it, which would silently lose its walls."""
    for role in LayersSpec.model_fields:
        for name in getattr(layers, role) or ():
            if name.casefold() not in {layer.casefold() for layer in present}:
                mend = f"These layers have something on them: {listed(sorted(present), 30)}."
                raise InputError(
                    f"'{file}' has nothing on a layer '{name}'", mend, key=("layers", role)
                )


def require_usable(shapes: Sequence[Geometry], file: str) -> None:
    """Each reader calls it before any geometry: on numbers that overflow, some of it never ends."""
    coordinates = shapely.get_coordinates(shapes)
    if len(coordinates) > limits.CORNERS:
        cause = f"'{file}' has {len(coordinates):,} corners, and the limit is {limits.CORNERS:,}"
        raise InputError(cause, "Simplify it, or leave out what people cannot walk into.")
    if not (np.abs(coordinates) < 1e3 * limits.COORDINATE).all():
        raise InputError(f"'{file}' has a coordinate that is no usable number", "Export it again.")


def assemble(pieces: list[Piece], metres: float | None, file: str, basis: str | None) -> Drawing:
    """Scale the pieces and sort them by role. With `metres` None they are in degrees.

    `basis` says where the unit came from, if the user did not state it.
    """
    shapes = np.array([piece.shape for piece in pieces])
    corner = np.zeros(2)
    if metres is None:
        corner = shapely.total_bounds([p.shape for p in pieces if p.role == "walkable"])[:2]
    scale = _metres_per_degree(corner[1]) if metres is None else metres
    shapes = shapely.transform(shapes, lambda xy: (xy - corner) * scale)
    roles = np.array([piece.role for piece in pieces])
    ground = shapely.union_all(shapes[roles == "walkable"])
    if basis:
        _require_plausible(ground, file, basis)
    walls = shapely.buffer(
        shapely.boundary(shapes[(roles == "walls") & (shapely.area(shapes) > 0)]).tolist()
        + shapes[(roles == "walls") & (shapely.area(shapes) == 0)].tolist(),
        _WALL_THICKNESS / 2,
        cap_style="square",
        join_style="mitre",
    )
    blocked = shapely.union_all([*shapes[roles == "obstacles"], *walls])
    drawing = Drawing(shapely.MultiPolygon(polygons_in(ground.difference(blocked))))
    if drawing.walkable.is_empty:
        raise InputError(f"obstacles cover all of '{file}'", "Check which layer holds what.")
    for role in ("exits", "doors", "areas"):
        named: dict[str, Geometry] = getattr(drawing, role)
        for number, index in enumerate(np.flatnonzero(roles == role), 1):
            name = pieces[index].name or f"{role[:-1]}-{number}"
            if name in named:
                raise InputError(f"'{file}' has two {role} named '{name}'", "Rename one.")
            named[name] = shapes[index]
    return drawing


def _require_plausible(ground: Geometry, file: str, basis: str) -> None:
    x0, y0, x1, y1 = ground.bounds
    extent = max(x1 - x0, y1 - y0)
    too_small = extent < _SMALLEST_PLAN or ground.buffer(-0.25).area < 0.05 * ground.area
    if too_small or extent > limits.EXTENT or ground.area > _LARGEST_UNSTATED:
        raise InputError(
            f"{basis}, '{file}' measures {x1 - x0:,.5g} m by {y1 - y0:,.5g} m, which is too "
            f"{'small' if too_small else 'large'} to be taken on trust",
            f"State its 'units', as in plan: {{file: {file}, units: mm}}. "
            f"They can be {listed(METRES)}, or degrees for longitude and latitude.",
        )


def _metres_per_degree(latitude: float) -> np.ndarray:
    """East and north, on the plane that touches the ellipsoid there."""
    if abs(latitude) >= 89:
        raise InputError(f"{latitude:g} is not a usable latitude", "Check 'units'.", key=("units",))
    flattening = 1 - _WGS84_ECCENTRICITY_SQUARED * math.sin(math.radians(latitude)) ** 2
    east = _WGS84_RADIUS * math.cos(math.radians(latitude)) / math.sqrt(flattening)
    north = _WGS84_RADIUS * (1 - _WGS84_ECCENTRICITY_SQUARED) / flattening**1.5
    return np.radians([east, north])
