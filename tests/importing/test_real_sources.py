"""Other people's models, drawings and maps, from ../shared."""

from collections import Counter

import pytest
import shapely
from support.deliveries import Imported

from cosim.importing.drawings.layers import Roles
from cosim.importing.drawings.marks import read_marks

pytestmark = pytest.mark.slow


# The areas are those of the models' spaces, without the duplex's roof.
@pytest.mark.parametrize(
    ("name", "floors", "stairs", "exits", "spaces", "kept"),
    [
        ("Office_A_20110811.ifc", 2, 2, 6, 3428, 0.95),
        ("AC20-FZK-Haus.ifc", 2, 1, 2, 208, 0.9),  # 7% of it is a void in the gallery
        ("duplex.ifc", 2, 2, 4, 240, 0.9),  # stairwells and fitted furniture
        ("Jesse.1.ifc", 4, 3, None, None, None),
    ],
)
def test_models(shared, name, floors, stairs, exits, spaces, kept):
    found = Imported(shared / "plans" / "ifc" / name)
    assert (len(found.floors), len(found.widths("stair"))) == (floors, stairs)
    if spaces:
        assert len(found.widths("exit")) == exits and kept * spaces < found.area < 1.01 * spaces
    count = min(200, int(found.area / 5))
    assert found.evacuated(count) == count


def test_a_model_with_no_stairs_and_no_exits_says_so(shared):
    found = Imported(shared / "plans" / "ifc" / "KIT-EDC_with_SB.ifc")
    assert len(found.rooms) == 58 and found.area == pytest.approx(1727, rel=0.05)
    assert "no stairs between the floors" in found.report and "There is no exit" in found.report


@pytest.mark.parametrize(
    ("name", "layer", "metres"),
    [
        ("willard-g.dwg", "TO_GIS_TEXT", 0.0254),
        ("willard-1.dwg", "TO_GIS_TEXT", 0.0254),
        ("willard-2.dwg", "TO_GIS_TEXT", 0.0254),
        ("contoso-ground.dwg", "UNITLABELS", 0.001),
    ],
)
def test_labels_lie_in_rooms_of_their_own(shared, name, layer, metres):
    found = Imported(path := shared / "plans" / "drawings" / name)
    labels = [t.point * metres for t in read_marks(path, Roles({})).texts if t.layer == layer]
    held = Counter(
        shapely.STRtree(shapely.points(labels)).query([*found.rooms.values()], "contains")[0]
    )
    assert list(held.values()).count(1) >= 0.85 * len(labels)
    assert found.evacuated(200) == 200


def test_an_upper_storey_has_its_seven_stairs_for_exits_and_no_window(shared):
    exits = Imported(shared / "plans" / "drawings" / "willard-2.dwg").building.exits
    assert [way_out.name[:5] for way_out in exits] == ["stair"] * 7


def test_three_drawings_stack(shared):
    found = Imported(*sorted((shared / "plans" / "drawings").glob("willard-*")), units="in")
    assert list(found.floors) == ["willard-g", "willard-1", "willard-2"]
    assert len(found.widths("stair")) == 14 and found.evacuated(200) == 200


@pytest.mark.parametrize("name", ["commercial.dxf", "house-inches.dxf", "house-metres.dxf"])
def test_drawings_whose_units_are_not_given(shared, name):
    found = Imported(shared / "plans" / "drawings" / name)
    assert 100 < found.area < 1700 and found.evacuated(20) == 20


def test_maps(shared):
    mall = Imported(shared / "plans" / "maps" / "caserne.geojson")
    assert len(mall.floors) == 3 and len(mall.rooms) >= 59 and "Decathlon" in mall.rooms
    assert "way/-228111" in Imported(shared / "plans" / "maps" / "gare-de-l-est.geojson").report
