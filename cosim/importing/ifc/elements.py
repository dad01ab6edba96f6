"""The parts of an IFC model that matter to people on foot, as triangles in metres."""

import codecs
import functools
import re
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from shapely.geometry.base import BaseGeometry as Geometry

from cosim.arrays import Array
from cosim.errors import InputError
from cosim.importing.ifc.solids import shadow
from cosim.importing.isolation import isolated, require_extra

MOST_ELEMENTS = 200_000
_SCHEMAS = r"IFC(2X3|4|4X[123])(_\w+)?"
# The first class that an element, or else the whole that it is part of, belongs to says what it is.
_KINDS = {
    "IfcSpace": "space",
    "IfcDoor": "door",
    "IfcWindow": "window",
    "IfcRailing": "railing",
    "IfcStair": "stair",
    "IfcStairFlight": "stair",
    "IfcRamp": "ramp",
    "IfcRampFlight": "ramp",
    "IfcRoof": "roof",
    "IfcWall": "wall",
    "IfcCurtainWall": "wall",
    "IfcColumn": "column",
    "IfcChimney": "column",
    "IfcTransportElement": "lift",
    "IfcFurnishingElement": "furniture",
    "IfcSanitaryTerminal": "fixture",
}
_ALONE = {"IfcSlab": "slab", "IfcPlate": "wall", "IfcBuildingElementProxy": "other"}


@dataclass(eq=False)
class Element:
    kind: str
    number: int  # its #id in the file
    name: str
    words: str  # all that describes it
    triangles: Array  # [triangle][corner][x, y, z]
    whole: int  # the #id of what it is part of, or its own
    ifc_class: str = ""
    is_external: bool | None = None
    width: float | None = None  # of a door, overall
    clear_width: float | None = None
    lining: float | None = None  # its thickness at each side
    axis: Array | None = None  # along a door's width
    opening: Array | None = None  # the triangles of the hole that a door fills

    @functools.cached_property
    def outline(self) -> Geometry:
        return shadow(self.triangles)

    @functools.cached_property
    def bottom(self) -> float:
        return float(self.triangles[..., 2].min())

    @functools.cached_property
    def top(self) -> float:
        return float(self.triangles[..., 2].max())


@dataclass
class Model:
    schema: str
    faults: int = 0  # in the file's text
    storeys: list[tuple[str, float]] = field(default_factory=list)  # with their heights
    elements: list[Element] = field(default_factory=list)
    shapeless: list[str] = field(default_factory=list)  # whose geometry could not be made

    def all(self, *kinds: str) -> list[Element]:
        return [element for element in self.elements if element.kind in kinds]


def read_model(path: Path, content: bytes) -> Model:
    head = content[:100_000].decode("latin-1")
    if "ISO-10303-21" not in head[:2000]:
        raise InputError("this is not an IFC file", "Export the model as IFC, in the STEP format.")
    if b"END-ISO-10303-21" not in content[-100_000:]:
        raise InputError("the file is cut short", "Copy or export it again.")
    schema = re.search(r"FILE_SCHEMA\s*\(\s*\(\s*'([^']{0,40})'", head)
    if not schema or not re.fullmatch(_SCHEMAS, schema[1].upper()):
        cause = f"the schema {schema[1]!r} is not supported" if schema else "it names no schema"
        raise InputError(cause, "Export the model as IFC 2x3 or IFC 4.")
    require_extra("ifcopenshell", path)
    with tempfile.TemporaryDirectory() as folder:
        (copy := Path(folder, "model.ifc")).write_bytes(content.removeprefix(codecs.BOM_UTF8))
        return isolated(_read, copy)


def _read(path: Path) -> Model:
    import ifcopenshell
    from ifcopenshell.util import placement, unit

    file: Any = ifcopenshell.open(str(path), format=".ifc")
    metres = unit.calculate_unit_scale(file)
    model = Model(file.schema, ifcopenshell.get_log().lower().count("[error]"))
    for storey in file.by_type("IfcBuildingStorey"):
        placed = storey.ObjectPlacement
        height = placement.get_local_placement(placed)[2, 3] if placed else storey.Elevation
        model.storeys.append((storey.Name or "", float(height or 0) * metres))
    kinds = {
        product: kind
        for product in file.by_type("IfcProduct")
        if product.Representation and (kind := _kind_of(product))
    }
    if len(kinds) > MOST_ELEMENTS:
        cause = f"the model has {len(kinds):,} elements, and the limit is {MOST_ELEMENTS:,}"
        raise InputError(cause, "Export the architecture alone, or one building of it.")
    holes = {
        product: product.FillsVoids[0].RelatingOpeningElement
        for product in kinds
        if product.is_a("IfcDoor") and product.FillsVoids
    }
    meshes = _meshes(file, [*kinds, *filter(None, holes.values())])
    for product, kind in kinds.items():
        opening = meshes.get(holes[product].id()) if holes.get(product) else None
        if (triangles := meshes.get(product.id(), opening)) is not None:
            model.elements.append(_element(product, kind, triangles, metres))
            model.elements[-1].opening = opening
        elif kind not in ("other", "furniture", "roof"):
            model.shapeless.append(f"{product.is_a()} #{product.id()} {product.Name or ''}".strip())
    return model


def _whole_of(product: Any) -> Any:
    for _ in range(10):
        above = [relation.RelatingObject for relation in product.Decomposes or ()]
        if not above or not above[0] or not above[0].is_a("IfcElement"):
            break
        product = above[0]
    return product


def _kind_of(product: Any) -> str | None:
    for candidate, kinds in ((product, _KINDS), (_whole_of(product), _KINDS), (product, _ALONE)):
        for name, kind in kinds.items():
            if candidate.is_a(name):
                return kind
    if product.is_a("IfcFlowTerminal"):
        from ifcopenshell.util import element

        family = element.get_type(product)
        return "fixture" if family and family.is_a("IfcSanitaryTerminalType") else None
    return None


def _meshes(file: Any, products: list[Any]) -> dict[int, Array]:
    from ifcopenshell import geom

    settings = geom.settings()
    settings.set("use-world-coords", True)
    settings.set("mesher-linear-deflection", 0.02)
    settings.set("no-normals", True)
    meshes = {}
    for shape in geom.iterate(settings, file, 1, include=products) if products else ():
        points = np.array(shape.geometry.verts).reshape(-1, 3)
        if len(shape.geometry.faces) and np.abs(points).max() < 1e8:
            meshes[shape.id] = points[np.array(shape.geometry.faces).reshape(-1, 3)]
    return meshes


def _element(product: Any, kind: str, triangles: Array, metres: float) -> Element:
    from ifcopenshell.util import element, placement

    def given(name: str) -> str:
        return str(getattr(product, name, None) or "").strip()

    names = [given("Name"), given("LongName")]
    name = " ".join(dict.fromkeys(filter(None, names))) if kind == "space" else names[0]
    words = [*names, given("ObjectType"), element.get_predefined_type(product) or ""]
    found = Element(
        kind,
        product.id(),
        name,
        " ".join(words),
        triangles,
        _whole_of(product).id(),
        product.is_a(),
    )
    if kind not in ("door", "space"):
        return found
    facts = {k: v for group in element.get_psets(product).values() for k, v in group.items()}
    if isinstance(facts.get("IsExternal"), bool):
        found.is_external = facts["IsExternal"]
    if "EXTERNAL" in (given("InteriorOrExteriorSpace"), given("PredefinedType")):
        found.is_external = True
    if kind == "door":
        found.name = next((str(facts[k]) for k in ("Mark",) if facts.get(k)), name)
        found.width = (product.OverallWidth or 0) * metres or None
        clear = [v for k, v in facts.items() if re.fullmatch(r"(?i)clear ?(opening)? ?width", k)]
        found.clear_width = next((v * metres for v in clear if type(v) is float and v > 0), None)
        family = element.get_type(product)
        for group in (family and family.HasPropertySets) or ():
            if group.is_a("IfcDoorLiningProperties") and group.LiningThickness:
                found.lining = min(group.LiningThickness * metres, 0.1)
        if product.ObjectPlacement:
            found.axis = placement.get_local_placement(product.ObjectPlacement)[:2, 0]
    return found
