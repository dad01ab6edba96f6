"""Plan files (WKT, DXF and GeoJSON) to drawings in metres."""

from pathlib import PurePosixPath

from cosim.building.plans.drawing import Drawing
from cosim.building.plans.dxf import read_dxf
from cosim.building.plans.geojson import read_geojson
from cosim.building.plans.wkt import read_wkt
from cosim.errors import InputError
from cosim.scenario.building_spec import PlanSpec

_READERS = {
    ".wkt": read_wkt,
    ".txt": read_wkt,
    ".dxf": read_dxf,
    ".geojson": read_geojson,
    ".json": read_geojson,
}


def read_plan(spec: PlanSpec, content: bytes) -> Drawing:
    path = PurePosixPath(spec.file)
    if path.suffix.lower() not in _READERS:
        cause = f"'{path.name}' is not a kind of plan that can be read"
        mend = "Save it as .dxf, .geojson or .wkt, or make a building of it with 'cosim import'."
        raise InputError(cause, mend)
    if spec.level is not None and _READERS[path.suffix.lower()] is not read_geojson:
        raise InputError("only a GeoJSON plan has levels", "Remove 'level'.", key=("level",))
    return _READERS[path.suffix.lower()](content, path.name, spec)
