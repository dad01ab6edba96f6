"""IFC models."""

import math
import zipfile

import pytest
from support.deliveries import Imported, Model, house

import cosim

pytest.importorskip("ifcopenshell")


@pytest.mark.parametrize(
    ("schema", "prefix", "degrees"),
    [("IFC4", None, 0), ("IFC2X3", "MILLI", 33), ("IFC4X3", None, 180)],
)
def test_spaces_doors_stairs_and_what_stands_in_the_way(tmp_path, schema, prefix, degrees):
    found = Imported(house(Model(schema, prefix, degrees)).save(tmp_path / "house.ifc"))
    assert found.floors == {"Ground": 0, "First": 3}
    assert set(found.rooms) == {"1 Office", "2 Hall", "3 Desks", "4 Lounge", "5 Landing"}
    assert found.sides("door") == [
        ["1 Office", "2 Hall"],
        ["3 Desks", "4 Lounge"],
        ["4 Lounge", "5 Landing"],
    ]
    # Less 5 cm for the open leaf; the two spaces upstairs have no wall between them.
    assert found.widths("door") == pytest.approx([0.95, 0.95, 6], abs=0.03)
    assert {(o.name, round(o.width, 2), o.starts_open) for o in found.building.exits} == {
        ("Street", 1.15, True),
        ("Air", 0.85, False),
    }
    assert found.rooms["1 Office"].area == pytest.approx(5.9 * 6 - 0.16 - 1, abs=0.15)
    assert found.rooms["5 Landing"].area == pytest.approx(5.9 * 6 - 3.5 * 2.5, abs=0.15)
    assert found.widths("stair") == [1.2]
    assert found.flights("stair-1") == pytest.approx((2, 2 * math.hypot(9 * 0.28, 1.5)), abs=0.05)
    assert "Roofs: 'R Roof'" in found.report and "'Armchair'" in found.report
    assert found.evacuated(25) == 25


def test_with_no_spaces_rooms_come_from_slabs_and_walls(tmp_path):
    model = house(Model(), has_spaces=False)
    model.add("IfcSlab", (-4, 0, -0.2, -0.3, 6, 0))  # a terrace at the street door
    found = Imported(model.save(tmp_path / "house.ifc"))
    assert found.floors == {"Ground": 0, "First": 3}
    assert len(found.rooms) == 4 and len(found.widths("stair")) == 1
    assert max(room.area for room in found.rooms.values()) == pytest.approx(5.9 * 6, abs=0.15)
    assert "Slabs outdoors" in found.report
    assert found.evacuated(25) == 25


def test_an_archive_and_a_byte_order_mark_change_nothing(tmp_path):
    model = Model()
    model.add("IfcSpace", (0, 0, 0, 10, 6, 3), Name="Café")
    with zipfile.ZipFile(tmp_path / "a.ifczip", "w") as archive:
        archive.writestr("a.ifc", "\ufeff" + model.save(tmp_path / "a.ifc").read_text())
    assert Imported(tmp_path / "a.ifczip").rooms["Café"].area == pytest.approx(60)


def test_a_damaged_record_is_not_passed_over_in_silence(tmp_path):
    path = house(Model()).save(tmp_path / "a.ifc")
    path.write_text(path.read_text().replace("IFCCOLUMN(", "IFCCOLUMM("))
    assert "parts of it may be missing" in Imported(path).report


def test_shafts_and_voids_are_no_floor_and_what_is_missing_is_said(tmp_path):
    model = Model()
    for z in (0, 3):
        model.storey(f"At {z}", z)
        model.add("IfcSpace", (0, 0, z, 10, 6, z + 2.8), Name=f"Lift lobby {z}")
    model.add("IfcSpace", (10.2, 0, -1, 12, 2, 6), Name="101", LongName="Elevator")
    model.add("IfcSlab", (0, 0, 2.8, 7, 6, 3))
    found = Imported(model.save(tmp_path / "bare.ifc"))
    areas = {name: round(room.area) for name, room in found.rooms.items()}
    assert areas == {"Lift lobby 0": 60, "Lift lobby 3": 42}
    assert "no stairs between the floors" in found.report and "There is no exit" in found.report


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda text: text[: len(text) // 2], "cut short"),
        (lambda text: text.replace("'IFC4'", "'IFC2X2_FINAL'"), "'IFC2X2_FINAL' is not supported"),
        (lambda text: "<ifcXML/>", "not an IFC file"),
    ],
)
def test_a_bad_model_is_refused(tmp_path, spoil, words):
    path = Model().save(tmp_path / "a.ifc")
    path.write_text(spoil(path.read_text()))
    with pytest.raises(cosim.InputError, match=f"a.ifc: .*{words}"):
        Imported(path)
