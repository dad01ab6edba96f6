"""DWG: what ezdwg decodes, put into an ezdxf document.

ezdwg's own conversion drops the units and the layers' states, and mixes in the paper space.
"""

import math
import re
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

from cosim.errors import InputError
from cosim.importing.isolation import isolated, require_extra
from cosim.scenario import limits

_VERSIONS = {b"AC1012", b"AC1014", b"AC1015", b"AC1018", b"AC1021", b"AC1024", b"AC1027", b"AC1032"}
_PLACED = ("insert", "xscale", "yscale", "zscale", "rotation", "extrusion")
_TEXT = ("text", "insert", "align_point", "height", "rotation", "width", "halign", "valign")
_COPIED = {
    "LINE": ("start", "end"),
    "ARC": ("center", "radius", "start_angle", "end_angle", "extrusion"),
    "CIRCLE": ("center", "radius", "extrusion"),
    "TEXT": (*_TEXT, "extrusion"),
    "ATTRIB": (*_TEXT, "extrusion"),
    "INSERT": _PLACED,
    "MINSERT": (*_PLACED, "column_count", "row_count", "column_spacing", "row_spacing"),
}
_BUILT = "LWPOLYLINE POLYLINE_2D POLYLINE_3D ELLIPSE SPLINE SOLID TRACE HATCH MTEXT MLINE"
_NOT_BUILT = {"3DFACE", "3DSOLID", "REGION", "BODY", "POLYLINE_MESH", "POLYLINE_PFACE"}


class _Decoded(NamedTuple):
    units: int
    layers: dict[str, dict[str, Any]]
    blocks: dict[int, dict[str, Any]]
    entities: list[tuple[str, int | None, dict[str, Any]]]  # in a block, or the model space
    unread: Counter[str]


def open_dwg(path: Path, content: bytes) -> tuple[Any, Counter[str]]:
    """The document, and how many objects of each kind it lacks."""
    if not re.match(rb"AC[\d.]{3,4}", content):
        raise InputError("this is not a DWG file", "Save it again as DWG or DXF.")
    if content[:6] not in _VERSIONS:
        cause = f"the DWG version {content[:6].decode('latin-1')!r} is not supported"
        raise InputError(cause, "Save it as DXF, or as DWG of 2000 to 2018.")
    require_extra("ezdwg", path)
    decoded = isolated(_decode, path)
    return _document(decoded), decoded.unread


def _decode(path: Path) -> _Decoded:
    import ezdwg
    from ezdwg import raw

    file = str(path)
    document = ezdwg.read(file)
    kinds = Counter(row[4] for row in raw.list_object_headers_with_type(file))
    if kinds.total() > limits.DXF_ENTITIES:
        cause = f"it has {kinds.total():,} objects, and the limit is {limits.DXF_ENTITIES:,}"
        raise InputError(cause, "Export only the layers that are needed.")
    wanted = " ".join([*_COPIED, _BUILT])
    blocks = {row["handle"]: row for row in raw.decode_write_blocks(file)}
    inserted = {row[0]: row[2] for row in raw.decode_insert_write_properties(file)}
    by_name = {row["name"]: handle for handle, row in blocks.items()}
    in_model = {entity.handle for entity in document.modelspace().query(wanted)}
    entities, decoded = [], Counter[str]()
    for entity in document.entities().query(wanted):
        decoded[entity.dxftype] += 1
        keys, owner = dict(entity.dxf), (document.entity_placement(entity.handle) or (0, None))[1]
        keys["block"] = inserted.get(entity.handle) or by_name.get(keys.get("name"))
        if entity.handle in in_model or owner in blocks:
            entities.append((entity.dxftype, None if entity.handle in in_model else owner, keys))
    unread = Counter({k: n for k, n in kinds.items() if k in _NOT_BUILT or k in wanted.split()})
    unread["clipping boundary"] = kinds["SPATIAL_FILTER"]
    unread["proxy"] = kinds["ACAD_PROXY_ENTITY"]
    layers = {name: dict(layer) for name, layer in document.layers().items()}
    return _Decoded(document.insunits or 0, layers, blocks, entities, unread - decoded)


def _document(decoded: _Decoded) -> Any:
    import ezdxf

    document: Any = ezdxf.new()
    document.header["$INSUNITS"] = decoded.units
    layers = {}
    for name, state in decoded.layers.items():
        name = layers[state["handle"]] = _usable(name)
        layer = document.layers.get(name) if name in document.layers else document.layers.add(name)
        if state["off"]:
            layer.off()
        if state["frozen"]:
            layer.freeze()
    blocks = {}
    for handle, row in decoded.blocks.items():
        name = _usable(row["name"])
        name += f" {handle}" * (name in document.blocks)
        blocks[handle] = document.blocks.new(name, row["base_point"])
        if any("xref" in loss for loss in row["losses"]):
            blocks[handle].block.dxf.flags |= 4
    for kind, owner, keys in decoded.entities:
        common: dict[str, Any] = {"layer": layers.get(keys.get("layer_handle"), "0")}
        common |= {"invisible": 1} if keys.get("invisible") else {}
        layout = document.modelspace() if owner is None else blocks[owner]
        try:
            if kind.endswith("INSERT"):
                common["name"] = blocks[keys["block"]].name
            _add(layout, kind, keys, common)
        except (ezdxf.DXFError, LookupError, TypeError, ValueError, ZeroDivisionError):
            decoded.unread[kind] += 1
    return document


def _usable(name: str) -> str:
    return re.sub(r'[<>/\\":;?*=`,|\x00-\x1f]', "_", name.replace("|", "$0$")) or "_"


def _add(layout: Any, kind: str, keys: dict[str, Any], common: dict[str, Any]) -> None:
    def given(*names: str) -> dict[str, Any]:
        return common | {name: keys[name] for name in names if keys.get(name) is not None}

    if kind == "ATTRIB" and keys.get("attribute_flags", 0) & 1:
        return
    if kind in _COPIED:
        name = {"ATTRIB": "TEXT", "MINSERT": "INSERT"}.get(kind, kind)
        layout.new_entity(name, given(*_COPIED[kind]))
    elif kind in ("LWPOLYLINE", "POLYLINE_2D", "POLYLINE_3D"):
        _add_polyline(layout, keys, given("extrusion"))
    elif kind == "ELLIPSE":
        shape = [keys[name] for name in ("center", "major_axis", "axis_ratio")]
        layout.add_ellipse(*shape, keys["start_angle"], keys["end_angle"], given("extrusion"))
    elif kind == "SPLINE" and keys["control_points"]:
        spline = layout.add_spline(degree=keys["degree"], dxfattribs=common)
        spline.control_points, spline.knots = keys["control_points"], keys["knots"]
        spline.weights = keys["weights"]
    elif kind == "SPLINE":
        layout.add_spline(keys["fit_points"], dxfattribs=common)
    elif kind in ("SOLID", "TRACE"):
        layout.add_solid(keys["points"], given("extrusion"))
    elif kind == "HATCH":
        hatch = layout.add_hatch(dxfattribs=given("extrusion"))
        for path in keys["paths"]:
            hatch.paths.add_polyline_path([point[:2] for point in path["points"]])
    elif kind == "MTEXT":
        layout.add_mtext(
            keys["text"], given("insert", "char_height", "attachment_point", "rotation")
        )
    elif kind == "MLINE":
        # Its style is not decoded. The standard one has two lines, its scale apart.
        line = layout.add_mline(keys["points"], close=keys["closed"], dxfattribs=common)
        line.set_justification(keys["justification"])
        line.set_scale_factor(keys["scale"])


def _add_polyline(layout: Any, keys: dict[str, Any], attributes: dict[str, Any]) -> None:
    points = keys["points"]
    width = keys.get("const_width") or 0.0
    bulges, widths = keys.get("bulges") or [], keys.get("widths") or []
    flags = keys.get("vertex_flags") or []
    rows = [
        (
            *point[:2],
            *(widths[index] if index < len(widths) else (width, width)),
            bulges[index] if index < len(bulges) else 0.0,
        )
        for index, point in enumerate(points)
        if index >= len(flags) or not flags[index] & 16
    ]
    if not all(math.isfinite(number) for row in rows for number in row):
        raise ValueError
    layout.add_lwpolyline(rows, close=bool(keys["closed"]), dxfattribs=attributes)
