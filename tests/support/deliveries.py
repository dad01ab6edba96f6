"""Small models, drawings and maps as they might be delivered, and what an import makes of them."""

import itertools
import json
import math
from pathlib import Path

import ezdxf
import numpy as np
import shapely
from shapely import affinity

import cosim
from cosim.cli.importing import building_from
from cosim.importing.draft import Options
from cosim.importing.reporting import report_lines


class Imported:
    """The building as it loads from the file that was written."""

    def __init__(self, *sources, **options):
        joined, file = building_from([*map(Path, sources)], Options(**options), "test")
        self.report = " ".join(" ".join(report_lines(joined.draft)).split())
        self.text = file.text(report_lines(joined.draft))
        self.keys = cosim.scenario.document.parse(self.text, "test.yaml")[0]
        spec = cosim.scenario.building_spec.BuildingSpec.checked(self.keys)
        self.building = building = cosim.building.assembly.build(spec, {}, needs_exit=False)
        self.rooms = {
            room.name: shapely.transform(room.shape, building.levels[room.level].to_plan)
            for room in building.rooms
            if room.declared
        }
        self.floors = {floor.name: floor.elevation for floor in building.floors}
        self.area = sum(room.area for room in self.rooms.values())

    def widths(self, kind):
        return sorted(round(o.width, 2) for o in self.building.openings if o.kind == kind)

    def sides(self, kind):
        """The rooms at each opening of a kind."""
        building = self.building
        return sorted(
            sorted(
                building.rooms[g.room].name for g in building.gates if g.opening == n and g.shuts
            )
            for n, opening in enumerate(building.openings)
            if opening.kind == kind
        )

    def flights(self, name):
        """How many a stair has, and their length together along the slope."""
        stairway = next(level.stairway for level in self.building.levels if level.name == name)
        return stairway.flights, stairway.length

    def evacuated(self, count, **group):
        scenario = {"building": self.keys, "people": {"all": {"count": count, **group}}}
        return cosim.Simulation(scenario | {"duration": 900, "record": False}).run().evacuated


class Sketch:
    """A drawing, given in metres, and saved turned, moved and in any units."""

    def __init__(self, scale=1.0, header=6, degrees=0.0, shift=(0, 0), layers=None):
        self.document = ezdxf.new(units=header)
        self.space, self._layers = self.document.modelspace(), layers or {}
        self._scale, self._degrees, self._shift = scale, degrees, shift

    def placed(self, shape):
        return affinity.translate(affinity.rotate(shape, self._degrees, (0, 0)), *self._shift)

    def _points(self, points):
        return shapely.get_coordinates(self.placed(shapely.MultiPoint(points))) * self._scale

    def _on(self, layer):
        return {"layer": self._layers.get(layer, layer)}

    def lines(self, layer, shape):
        """Each edge by itself, as most drawings have them."""
        for part in shapely.get_parts(shape.boundary if shape.area else shape):
            points = self._points(part.coords)
            for start, end in itertools.pairwise(points):
                self.space.add_line(start, end, self._on(layer))

    def outline(self, layer, shape):
        points = self._points(shape.exterior.coords[:-1])
        self.space.add_lwpolyline(points, close=True, dxfattribs=self._on(layer))

    def text(self, layer, words, x, y):
        text = self.space.add_text(words, height=0.2 * self._scale, dxfattribs=self._on(layer))
        text.set_placement(self._points([(x, y)])[0], align=ezdxf.enums.TextEntityAlignment.MIDDLE)

    def swing(self, layer, x, y, width, closed):
        """A block, hinged at x and y, that is shut at the angle `closed`."""
        if "D1" not in self.document.blocks:
            block = self.document.blocks.new("D1")
            block.add_arc((0, 0), 1, 0, 90), block.add_line((0, 0), (0, 1))
        turned = self._on(layer) | {"rotation": closed + self._degrees}
        self.space.add_blockref("D1", self._points([(x, y)])[0], turned).set_scale(
            width * self._scale
        )

    def save(self, path):
        (self._save_dwg if path.suffix == ".dwg" else self.document.saveas)(path)
        return path

    def _save_dwg(self, path):
        import ezdwg

        copy = ezdwg.new()
        block, space = copy.blocks.new("D1"), copy.modelspace()
        block.add_arc((0, 0), 1, 0, 90), block.add_line((0, 0), (0, 1))
        for name in sorted({entity.dxf.layer for entity in self.space}):
            copy.layers[name] = {"color_index": 7}
        for entity in self.space:
            keys = entity.dxf
            if entity.dxftype() == "LINE":
                space.add_line(keys.start.xyz, keys.end.xyz, layer=keys.layer)
            elif entity.dxftype() == "TEXT":
                space.add_text(keys.text, keys.insert.xyz, height=keys.height, layer=keys.layer)
            elif entity.dxftype() == "INSERT":
                placed = {
                    key: getattr(keys, key) for key in ("xscale", "yscale", "rotation", "layer")
                }
                space.add_blockref("D1", keys.insert.xyz, **placed)
        copy.save(str(path))


def school(sketch, wall=0.2, has_exit=True, has_stair=False, swings=True):
    """Two rooms of 5.8 m × 4.8 m on a corridor of 11.8 m × 1.8 m, with walls of 0.2 m.

    Doors of 0.9 m and 1.0 m, an exit of 1.2 m in the west, two windows in the north, and if
    wanted a dog-leg stair in a well to the east.
    """
    axes = [shapely.box(0, 0, 12, 2), shapely.box(0, 2, 6, 7), shapely.box(6, 2, 12, 7)]
    axes += [shapely.box(12, 0, 18, 2.8)] * has_stair
    gaps = [shapely.box(1, 1.7, 1.9, 2.3), shapely.box(8, 1.7, 9, 2.3)]
    gaps += [shapely.box(-0.5, 0.4, 0.5, 1.6)] * has_exit
    gaps += [shapely.box(11.7, 0.5, 12.3, 1.5)] * has_stair
    gaps += [shapely.box(x, 6.5, x + 1.5, 7.5) for x in (2, 8)]
    walls = shapely.union_all(shapely.boundary(axes))
    walls = walls.buffer(wall / 2, join_style="mitre", cap_style="square") if wall else walls
    sketch.lines("A-WALL", walls - shapely.union_all(gaps))
    for x in (2, 8):
        sketch.lines(
            "A-GLAZ", shapely.MultiLineString([[(x, y), (x + 1.5, y)] for y in (6.98, 7.02)])
        )
    if swings:
        sketch.swing("A-DOOR", 1, 2 + wall / 2, 0.9, 0)
    for words, x, y in (("101", 3, 4.5), ("Class", 3, 4.2), ("102", 9, 4.5), ("Corridor", 5, 1)):
        sketch.text("A-AREA-IDEN", words, x, y)
    sketch.outline("A-FURN", shapely.box(2, 5, 4, 6))
    sketch.lines("S-GRID", shapely.MultiLineString([[(-3, 4), (15, 4)], [(4, -3), (4, 10)]]))
    if has_stair:
        spans = ((0.1, 1.3), (1.5, 2.7))
        treads = [[(13.8 + 0.28 * n, a), (13.8 + 0.28 * n, b)] for n in range(10) for a, b in spans]
        sketch.lines("A-FLOR-STRS", shapely.MultiLineString(treads))
        sketch.text("A-FLOR-STRS", "UP" if has_exit else "DN", 13.4, 0.7 if has_exit else 2.1)
    return sketch


class Model:
    """An IFC model of boxes, given in metres."""

    def __init__(self, schema="IFC4", prefix=None, degrees=0.0):
        import ifcopenshell

        self.file = file = ifcopenshell.file(schema=schema)
        self._scale, self._turn = 1000 if prefix else 1, math.radians(degrees)
        origin = file.createIfcAxis2Placement3D(file.createIfcCartesianPoint((0.0, 0.0, 0.0)))
        self._context = file.createIfcGeometricRepresentationContext(None, "Model", 3, 1e-5, origin)
        units = file.createIfcUnitAssignment(
            [file.createIfcSIUnit(None, "LENGTHUNIT", prefix, "METRE")]
        )
        self._new("IfcProject", RepresentationContexts=[self._context], UnitsInContext=units)

    def _new(self, kind, **attributes):
        number = f"{len(list(self.file)):022d}"
        return self.file.create_entity(kind, GlobalId=number, **attributes)

    def _placement(self, z=0.0):
        file, way = self.file, (math.cos(self._turn), math.sin(self._turn), 0.0)
        point = file.createIfcCartesianPoint((0.0, 0.0, float(z * self._scale)))
        axes = file.createIfcDirection((0.0, 0.0, 1.0)), file.createIfcDirection(way)
        return file.createIfcLocalPlacement(None, file.createIfcAxis2Placement3D(point, *axes))

    def storey(self, name, z):
        self._new("IfcBuildingStorey", Name=name, ObjectPlacement=self._placement(z))

    def add(self, kind, *boxes, **attributes):
        """Each box is x0, y0, z0, x1, y1, z1."""
        file, solids = self.file, []
        for x0, y0, z0, x1, y1, z1 in (np.array(boxes, float) * self._scale).tolist():
            ring = [
                file.createIfcCartesianPoint(p) for p in ((x0, y0), (x1, y0), (x1, y1), (x0, y1))
            ]
            outline = file.createIfcPolyline([*ring, ring[0]])
            base = file.createIfcAxis2Placement3D(file.createIfcCartesianPoint((0.0, 0.0, z0)))
            profile = file.createIfcArbitraryClosedProfileDef("AREA", None, outline)
            up = file.createIfcDirection((0.0, 0.0, 1.0))
            solids.append(file.createIfcExtrudedAreaSolid(profile, base, up, z1 - z0))
        body = file.createIfcShapeRepresentation(self._context, "Body", "SweptSolid", solids)
        shape = file.createIfcProductDefinitionShape(None, None, [body])
        return self._new(
            kind, ObjectPlacement=self._placement(), Representation=shape, **attributes
        )

    def door(self, wall, box, name):
        width = max(box[3] - box[0], box[4] - box[1]) * self._scale
        hole = self.add("IfcOpeningElement", np.add(box, [-1e-3, -1e-3, 0, 1e-3, 1e-3, 0]))
        door = self.add("IfcDoor", box, Name=name, OverallWidth=float(width))
        self._new("IfcRelVoidsElement", RelatingBuildingElement=wall, RelatedOpeningElement=hole)
        self._new("IfcRelFillsElement", RelatingOpeningElement=hole, RelatedBuildingElement=door)

    def save(self, path):
        self.file.write(str(path))
        return path


def house(model, has_spaces=True, name="Office"):
    """Two storeys of 12 m × 6 m inside, 3 m apart, parted at x = 6 by a wall of 0.2 m.

    Doors of 1.0 m in the partitions, 1.2 m to the street, and 0.9 m to the air upstairs. A
    dog-leg of 2 × 9 risers, 1.2 m wide, stands in the east. A column of 0.4 m, a counter of 1 m².
    """
    for storey, z in (("Ground", 0), ("Datum", 1.1), ("First", 3), ("Roof", 6)):
        model.storey(storey, z)
    model.add("IfcSlab", (-0.3, -0.3, -0.2, 12.3, 6.3, 0))
    model.add("IfcSlab", (-0.3, -0.3, 2.8, 8.5, 6.3, 3), (8.5, 2.5, 2.8, 12.3, 6.3, 3))
    model.add("IfcSlab", (-0.3, -0.3, 5.8, 12.3, 6.3, 6))
    for z in (0, 3):
        for box in ((-0.3, -0.3, 12.3, 0), (-0.3, 6, 12.3, 6.3), (12, 0, 12.3, 6)):
            model.add("IfcWall", (*box[:2], z, *box[2:], z + 2.8))
        west = model.add("IfcWall", (-0.3, 0, z, 0, 6, z + 2.8))
        model.door(west, (-0.3, 2, z, 0, 2.9 if z else 3.2, z + 2.1), "Air" if z else "Street")
        middle = model.add("IfcWall", (5.9, 0, z, 6.1, 6, z + 2.8))
        model.door(middle, (5.9, 4, z, 6.1, 5, z + 2.1), f"Inner {z}")
    riser = 3 / 18
    up = [(8.5 + 0.28 * n, 0, riser * n, 8.78 + 0.28 * n, 1.2, riser * (n + 1)) for n in range(8)]
    back = [
        (10.46 - 0.28 * n, 1.3, 1.5 + riser * n, 10.74 - 0.28 * n, 2.5, 1.5 + riser * (n + 1))
        for n in range(8)
    ]
    parts = [model.add("IfcStairFlight", *up), model.add("IfcStairFlight", *back)]
    parts.append(model.add("IfcSlab", (10.74, 0, 1.35, 12, 2.5, 1.5)))
    model._new("IfcRelAggregates", RelatingObject=model._new("IfcStair"), RelatedObjects=parts)
    model.add("IfcColumn", (3, 3, 0, 3.4, 3.4, 2.8))
    model.add("IfcFurnishingElement", (1, 0, 0, 3, 0.5, 0.9), Name="Counter")
    model.add("IfcFurnishingElement", (1, 4, 0, 2, 5, 0.7), Name="Armchair")
    if has_spaces:
        for box, number, use in (
            ((0, 0, 0, 5.9, 6, 2.8), "1", name),
            ((6.1, 0, 0, 12, 6, 2.8), "2", "Hall"),
            ((0, 0, 3, 3, 6, 5.8), "3", "Desks"),
            ((3, 0, 3, 5.9, 6, 5.8), "4", "Lounge"),
            ((6.1, 0, 3, 12, 6, 5.8), "5", "Landing"),
            ((0, 0, 6, 12, 6, 9), "R", "Roof"),
        ):
            model.add("IfcSpace", box, Name=number, LongName=use)
    return model


def on_earth(shape):
    """At 60° north a degree is 55,800 m of longitude and 111,412 m of latitude."""
    return shapely.transform(shape, lambda xy: xy / [55_800, 111_412] + [8, 60])


def collection(features, place=on_earth):
    rows = [
        {
            "type": "Feature",
            "id": tags.get("id", f"way/{number}"),
            "geometry": shapely.geometry.mapping(place(shape)),
            "properties": tags,
        }
        for number, (shape, tags) in enumerate(features, 1)
    ]
    return json.dumps({"type": "FeatureCollection", "features": rows})


MALL = [
    (shapely.box(0, 0, 20, 4), {"indoor": "corridor", "level": "0", "name": "Mall"}),
    (shapely.box(20, 0, 26, 10), {"indoor": "area", "level": "0", "name": "Court"}),
    (shapely.box(0, 4, 10, 10), {"indoor": "room", "level": "0", "name": "Books"}),
    (shapely.box(10, 4, 17, 10), {"indoor": "room", "level": "0", "name": "Shoes"}),
    (shapely.box(17, 4, 20, 10), {"indoor": "room", "room": "stairs", "level": "0;1"}),
    (shapely.box(0, 0, 20, 4), {"indoor": "corridor", "level": "1", "name": "Gallery"}),
    (shapely.Point(5, 4), {"door": "hinged", "level": "0", "width": "1.5"}),
    (shapely.Point(18.5, 4), {"door": "yes", "level": "0", "repeat_on": "1", "width": "110 cm"}),
    (shapely.Point(0, 2), {"entrance": "main", "level": "0", "width": "2", "name": "West"}),
    (shapely.box(-5, -5, 30, 15), {"building": "retail"}),
]


def imdf():
    """The files of two levels, with a stair, a lift, a column and a kiosk."""

    def unit(level, category, name, *bounds):
        tags = {"level_id": level, "category": category, "name": name and {"en": name}}
        return shapely.box(*bounds), tags

    def opening(level, *points):
        return shapely.LineString(points), {"level_id": level, "category": "pedestrian"}

    levels = [
        (shapely.box(0, 0, 20, 10), {"id": key, "ordinal": ordinal, "name": {"en": name}})
        for key, ordinal, name in (("b", 1, "Upper"), ("a", 0, "Street"))
    ]
    units = [unit("a", "room", "Shop", 0, 4, 14, 10), unit("a", "column", None, 5, 1, 6, 2)]
    openings = [opening("a", (3, 4), (4.4, 4)), opening("a", (0, 1), (0, 3))]
    for level in "ab":
        units += [unit(level, "walkway", f"Walk {level}", 0, 0, 20, 4)]
        units += [unit(level, "stairs", f"Stair {level}", 17, 4, 20, 10)]
        units += [unit(level, "elevator", None, 14, 4, 17, 10)]
        openings += [opening(level, (18, 4), (19, 4))]
    kiosks = [(shapely.box(10, 0, 12, 1), {"level_id": "a"})]
    files = {"level": levels, "unit": units, "opening": openings, "kiosk": kiosks}
    return {f"{kind}.geojson": collection(features) for kind, features in files.items()}


FDS = """
&HEAD CHID='two', TITLE='A room / and a hall & more' /
Text between records is comment: &OBST XB=1,2,1,2,0,3 /
&MESH IJK=10,10,10, XB=0,5, 0,6, 0,3, MULT_ID='twice' /
&MULT ID='twice', DX=5, I_UPPER=1 /
&OBST XB=4.9,5.1, 0,6, 0,3 / the partition
&HOLE ID='inner', XB=4.8,5.2, 2,3, 0,2.1 /
&HOLE XB=4.8,5.2, 4,5, 1,2 / a hatch
&OBST XB=7,8, 4,5, 0,0.8 ! a desk, 1/2 as high as a person
      SURF_ID='INERT' /
&OBST XB=0,10, 1,1.3, 2.6,3 / a beam
&VENT ID='street', XB=10,10, 1,2.5, 0,2.1, SURF_ID='OPEN' /
&VENT ID='window', XB=0,0, 1,3, 1,2, SURF_ID='OPEN' /
&VENT XB=1,2, 1,2, 0,0, SURF_ID='FIRE' /
&TAIL /
"""
