"""DXF: the entities of the model space, by layer, as strokes of points."""

import logging
import tempfile
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from cosim.building.plans.drawing import (
    METRES,
    Drawing,
    Piece,
    assemble,
    require_layers,
    require_usable,
    role_of,
)
from cosim.building.plans.outlines import Stroke, outlines_of, with_holes
from cosim.errors import InputError, listed
from cosim.scenario import limits
from cosim.scenario.building_spec import LayersSpec, PlanSpec

_CURVES = {"LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "SOLID", "TRACE"}
_NOTES = {"TEXT", "MTEXT", "ATTDEF", "ATTRIB", "DIMENSION", "LEADER", "MULTILEADER", "IMAGE"}
_HEADER_UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m"}
_ACCURACY = 0.01  # m between a curve and its chords, and between ends that are meant to meet


def read_dxf(content: bytes, file: str, spec: PlanSpec) -> Drawing:
    document = _open(content, file)
    code = document.header.get("$INSUNITS", 0)
    units = spec.units or _HEADER_UNITS.get(code, None if code else "m")
    if units not in METRES:
        cause = f"the units of '{file}' ({units or f'$INSUNITS {code}'}) are not supported"
        raise InputError(cause, f"Give 'units' as one of: {listed(METRES)}.")
    basis = (
        f"in its header's units ({units})" if code else "in metres, as its header names no units"
    )

    reader = _Reader(spec.layers, file)
    reader.read(document.modelspace(), None, 0)
    require_layers(spec.layers, reader.present, file)
    accuracy = reader.accuracy(_ACCURACY / METRES[units])
    pieces, warnings = [], []
    for role in reader.paths:
        outlines, lines, strays = outlines_of(reader.strokes(role, accuracy), accuracy, file)
        if role == "walkable":
            outlines, holes = with_holes(outlines)
            if holes:
                warnings.append(f"{file}: took {holes} outlines inside the walkable one as holes.")
        kept = [
            line
            for line in lines
            if role == "walls" or (role in ("exits", "doors") and line.is_straight)
        ]
        strays += [line for line in lines if line not in kept]
        pieces += [
            Piece(
                role, shapely.LineString(line.points if role == "walls" else line.points[[0, -1]])
            )
            for line in kept
        ]
        if role == "doors":
            reader.skipped += [
                f"an outline on the doors' layer at {shape.centroid.coords[0]}"
                for shape in outlines
            ]
        else:
            pieces += [Piece(role, outline) for outline in outlines]
        reader.skipped += [stray.description for stray in strays]
    if not any(piece.role == "walkable" for piece in pieces):
        raise _no_walkable_area(reader, file)
    require_usable([piece.shape for piece in pieces], file)
    drawing = assemble(pieces, METRES[units], file, None if spec.units else basis)
    if reader.skipped:
        warnings.append(
            f"{file}: skipped stray, open or zero-size entities: {listed(reader.skipped, 8)}."
        )
    if not code and not spec.units:
        warnings.append(
            f"{file}: its header names no units, so it was read in metres. 'units' states them."
        )
    if reader.unread:
        drawing.notes.append(
            f"Layers of {file} that are not read: {listed(sorted(reader.unread), 30)}"
        )
    drawing.warnings += warnings
    return drawing


def _open(content: bytes, file: str) -> Any:
    import ezdxf
    from ezdxf import recover

    logging.getLogger("ezdxf").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plan.dxf")
        path.write_bytes(content.removeprefix(b"\xef\xbb\xbf"))
        for read in (ezdxf.readfile, lambda path: recover.readfile(path)[0]):
            try:
                return read(path)
            except Exception as error:  # a damaged file can raise nearly anything in ezdxf
                reason = str(error).replace(str(path), file).strip().rstrip(".") or "it ends early"
    raise InputError(f"'{file}' cannot be read as DXF ({reason})", "Export it again as DXF.")


def _no_walkable_area(reader: "_Reader", file: str) -> InputError:
    if "walkable" in reader.paths:
        strays = listed(reader.skipped, 4)
        cause = f"the walkable layer of '{file}' has no closed outline, only {strays}"
        return InputError(cause, "Close the gaps between the ends of its lines.")
    present = listed(sorted(reader.present), 30) or "nothing"
    return InputError(
        f"'{file}' has no layer named 'walkablearea'; it has: {present}",
        f"Name the layers, as in plan: {{file: {file}, layers: {{walkable: A, obstacles: B}}}}.",
    )


class _Reader:
    def __init__(self, layers: LayersSpec, file: str) -> None:
        self._layers, self._file, self._count = layers, file, 0
        self._roles: dict[str, str | None] = {}
        self.paths: dict[str, list[tuple[Any, str]]] = defaultdict(list)
        self.present: set[str] = set()
        self.unread: set[str] = set()
        self.skipped: list[str] = []

    def read(self, entities: Iterable[Any], inherited: str | None, depth: int) -> None:
        """What a block holds takes the role of its insert, unless its own layer has one."""
        from ezdxf import path

        for entity in entities:
            kind = entity.dxftype()
            layer = entity.dxf.get("layer", "0") if entity.dxf.is_supported("layer") else "0"
            self._count_entity(depth)
            self.present.add(layer)
            if layer not in self._roles:
                self._roles[layer] = role_of(layer, self._layers)
            role = inherited if layer == "0" and inherited else self._roles[layer] or inherited
            label = f"{kind} on '{layer}'"
            try:
                if kind == "INSERT":
                    self._count_entity(depth, abs(entity.dxf.row_count * entity.dxf.column_count))
                    for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                        self.read(copy.virtual_entities(), role, depth + 1)
                elif role and kind in _CURVES:
                    self.paths[role].append((path.make_path(entity), label))
                elif role and kind == "HATCH":
                    self.paths[role] += [(outline, label) for outline in path.from_hatch(entity)]
                elif role and kind not in _NOTES:
                    self.skipped.append(f"a {label}")
                elif kind not in _NOTES:
                    self.unread.add(layer)
            except InputError:
                raise
            except Exception as error:  # as in _open
                if role:
                    raise InputError(
                        f"a {label} in '{self._file}' is damaged ({error})", "Redraw it."
                    ) from None

    def _count_entity(self, depth: int, copies: int = 1) -> None:
        self._count += copies
        if depth > limits.NESTING or self._count > limits.DXF_ENTITIES:
            raise InputError(
                f"'{self._file}' has blocks nested over {limits.NESTING} deep, or over "
                f"{limits.DXF_ENTITIES:,} entities with its blocks expanded",
                "Export only the layers that are needed.",
            )

    def accuracy(self, wanted: float) -> float:
        """Kept in proportion to the drawing, so that wrong units get as far as being reported."""
        corners = [
            (v.x, v.y)
            for path, _ in self.paths.get("walkable", ())
            for v in path.control_vertices()
        ]
        extent = float(np.ptp(corners, axis=0).max()) if corners else 0.0
        if not np.isfinite(extent):
            raise InputError(
                f"'{self._file}' has a coordinate that is no number", "Export it again."
            )
        return float(np.clip(wanted, extent * 1e-6, extent * 2e-3)) or wanted

    def strokes(self, role: str, accuracy: float) -> list[Stroke]:
        strokes = []
        for path, label in self.paths[role]:
            size = np.abs([v.xyz for v in path.control_vertices()]).max(initial=0.0)
            if not size < 1e3 * limits.COORDINATE:
                raise InputError(
                    f"a {label} in '{self._file}' has no usable coordinates", "Redraw it."
                )
            points = [(v.x, v.y) for v in path.flattening(max(accuracy, size * 1e-10), 4)]
            strokes.append(Stroke(np.array(points or [(path.start.x, path.start.y)]), label))
        return strokes
