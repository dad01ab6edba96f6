"""Coordinate systems: what a file's EPSG code says about its lengths."""

import math
import re

import numpy as np

from cosim.arrays import Array
from cosim.errors import InputError

WEB_MERCATOR = {3857, 3785, 900913, 102100, 102113}
EARTH_RADIUS = 6_378_137.0  # m, of WGS 84 at the equator
_ECCENTRICITY_SQUARED = 6.694_379_990_14e-3
_WORLD_MAPS = {3395, 3832, 4087, 4088, 6933, 32662, 32663, 54001, 54002, 54004}
_DEGREES = {4326, 4979, 4258, 4269, 4267, 4283, 4490, 4612, 4617, 4674, 6318, 6668, 7844}
_UTM = r"(326|327|258)\d\d"


def code_in(name: str) -> int | None:
    """The EPSG code in the name of a system."""
    if re.search(r"CRS:?84", name, re.IGNORECASE):
        return 4326
    code = re.search(r"(?:EPSG|ESRI|SRID)\D*(?:[\d.]+[:/])?(\d{1,9})", name, re.IGNORECASE)
    return (int(code[1]) or None) if code else None


def units_in(code: int | None, stated: str | None, file: str, warnings: list[str]) -> str | None:
    """The units to read a file in, if the user or its system says. Refuses one that stretches."""
    if code in WEB_MERCATOR or code in _WORLD_MAPS:
        name = "Web Mercator" if code in WEB_MERCATOR else "a projection of the whole world"
        cause = f"'{file}' is in {name} (SRID {code}), which stretches lengths"
        raise InputError(cause, "Export it in degrees (EPSG:4326) or in a UTM zone.")
    if stated or code is None:
        return stated
    if code in _DEGREES:
        return "degrees"
    if not re.fullmatch(_UTM, str(code)):
        warnings.append(f"{file}: EPSG:{code} was taken to be in metres. 'units' states them.")
    return None


def looks_like_degrees(bounds: Array) -> bool:
    """Whether the bounds are a place on the globe, and too small for a building in metres."""
    x0, y0, x1, y1 = bounds
    return bool(max(-x0, x1) <= 180 and max(-y0, y1) <= 90 and max(x1 - x0, y1 - y0) < 0.2)


def metres_per_degree(latitude: float) -> Array:
    """East and north, on the plane that touches the ellipsoid there."""
    if abs(latitude) >= 89:
        raise InputError(f"{latitude:g} is not a usable latitude", "Check 'units'.", key=("units",))
    flattening = 1 - _ECCENTRICITY_SQUARED * math.sin(math.radians(latitude)) ** 2
    east = EARTH_RADIUS * math.cos(math.radians(latitude)) / math.sqrt(flattening)
    north = EARTH_RADIUS * (1 - _ECCENTRICITY_SQUARED) / flattening**1.5
    return np.radians([east, north])
