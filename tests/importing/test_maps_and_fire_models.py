"""OpenStreetMap, plain GeoJSON, IMDF and FDS."""

import json
import math
import zipfile

import numpy as np
import pytest
import shapely
from support.deliveries import FDS, MALL, Imported, collection, imdf, on_earth

import cosim


def imported(tmp_path, name, text, **options):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return Imported(tmp_path / name, **options)


def test_a_map_with_indoor_tags(tmp_path):
    found = imported(tmp_path, "mall.geojson", collection(MALL), height=4)
    assert found.floors == {"level 0": 0, "level 1": 4}
    areas = [found.rooms[name].area for name in ("Mall", "Court", "Books", "Shoes")]
    assert areas == pytest.approx([80, 60, 60, 42], abs=0.2)
    assert found.widths("door") == pytest.approx([0.9, 1.1, 1.1, 1.5, 4], abs=0.03)
    assert ["Mall", "Shoes"] in found.sides("door") and "doors are not in the map" in found.report
    assert [(o.name, round(o.width, 2)) for o in found.building.exits] == [("West", 2)]
    assert found.evacuated(10, floor="level 1") == 10


def test_a_door_to_an_unmapped_part_of_the_building_is_no_exit(tmp_path):
    found = imported(tmp_path, "mall.geojson", collection(MALL[1:]))
    assert not found.widths("exit") and "lead to no floor, and not outdoors" in found.report


def test_web_mercator_is_not_taken_for_metres(tmp_path):
    def projected(shape):
        def project(xy):
            x, y = np.radians(xy).T
            return 6_378_137 * np.column_stack([x, np.log(np.tan(math.pi / 4 + y / 2))])

        return shapely.transform(on_earth(shape), project)

    document = json.loads(collection(MALL, projected))
    document["crs"] = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}
    found = imported(tmp_path, "mall.geojson", json.dumps(document))
    assert found.rooms["Books"].area == pytest.approx(60, abs=0.2)


def test_a_broken_feature_is_named_and_refuses_nothing(tmp_path):
    looped = shapely.Polygon([(26, 0), (32, 0), (32, 6), (31, 7), (31, 6.5), (33, 6.8), (26, 6)])
    document = json.loads(
        collection([*MALL, (looped, MALL[2][1] | {"id": "way/77", "name": "Bent"})])
    )
    broken = {"type": "Polygon", "coordinates": [[[8, 60]]]}
    document["features"] += [{"type": "Feature", "id": "way/88", "geometry": broken}, None]
    found = imported(tmp_path, "mall.geojson", json.dumps(document))
    assert "repaired: 'way/77'" in found.report and "Broken features: 'way/88'" in found.report
    assert found.rooms["Bent"].area == pytest.approx(38, abs=2)


@pytest.mark.parametrize("incline", ["down", None])
def test_a_way_of_steps_joins_its_levels(tmp_path, incline):
    tags = {"highway": "steps", "level": "0;1", "width": 2, "incline": incline}
    features = [
        (shapely.box(0, 0, 20, 6), {"indoor": "area", "level": 0}),
        (shapely.box(14, 0, 20, 6), {"indoor": "area", "level": 1}),
        (shapely.LineString([(14, 3), (8, 3)]), tags),
        (shapely.Point(0, 3), {"entrance": "yes", "level": 0}),
    ]
    found = imported(tmp_path, "a.geojson", collection(features))
    assert float(found.keys["stairs"]["stair-1"]["top"]["line"][0][0]) == pytest.approx(
        14, abs=0.02
    )
    assert found.flights("stair-1") == pytest.approx((1, math.hypot(6, 3.5)), abs=0.05)
    assert found.evacuated(5, floor="level 1") == 5


def test_plain_polygons_in_metres_with_levels_and_heights(tmp_path):
    features = [
        (shapely.force_3d(shapely.box(0, 0, 20, 10), 0), {"level": "G"}),
        (shapely.force_3d(shapely.box(10, 0, 30, 10), 4.2), {"level": "L1"}),
        (shapely.LineString([(0, 2), (0, 4)]), {"level": "G", "type": "exit"}),
    ]
    found = imported(tmp_path, "a.geojson", collection(features, lambda shape: shape))
    assert found.floors == {"level G": 0, "level L1": 4.2}
    assert (found.area, found.widths("exit")) == (pytest.approx(400), [2])


@pytest.mark.parametrize("is_archive", [False, True])
def test_imdf(tmp_path, is_archive):
    with zipfile.ZipFile(tmp_path / "venue.zip", "w") as archive:
        for name, text in imdf().items():
            archive.writestr(f"../venue/{name}", text)
            (tmp_path / name).write_text(text)
    found = Imported(tmp_path / "venue.zip" if is_archive else tmp_path)
    assert found.floors == {"Street": 0, "Upper": 3.5}
    assert set(found.rooms) == {"Shop", "Walk a", "Walk b", "Stair a", "Stair b"}
    assert found.rooms["Walk a"].area == pytest.approx(80 - 1 - 2, abs=0.2)
    assert (found.widths("door"), found.widths("exit")) == ([1, 1, 1.4], [2])
    assert found.evacuated(10, floor="Upper") == 10


def test_the_walls_holes_and_open_vents_of_a_fire_model(tmp_path):
    found = imported(tmp_path, "a.fds", FDS)
    assert sorted(room.area for room in found.rooms.values()) == pytest.approx(
        [28.5, 29.5], abs=0.05
    )
    assert [(o.name, round(o.width, 2)) for o in found.building.openings] == [
        ("inner", 1),
        ("street", 1.5),
    ]
    assert "such as windows: 'window'" in found.report and found.evacuated(10) == 10


def test_the_air_round_a_building_and_its_roof_are_no_floor(tmp_path):
    sides = "".join(
        f"&VENT MB='{s}', SURF_ID='OPEN' /\n" for s in ["XMIN", "XMAX", "YMIN", "YMAX", "ZMAX"]
    )
    text = f"""&MESH XB=-3,9,-3,9,0,9 /\n{sides}
    &OBST XB=0,0,0,6,0,6 /
    &OBST XB=6,6,0,6,0,6 /
    &OBST XB=0,6,-0.2,0,0,6 /
    &OBST XB=0,6,6,6.2,0,6 /
    &OBST XB=0,6,0,6,2.8,3 /
    &OBST XB=0,6,-0.2,6.2,6,6.2 /
    &HOLE XB=2,3.2,-0.3,0.1,0,2 /
    """
    found = imported(tmp_path, "a.fds", text)
    assert found.floors == {"ground": 0, "floor-2": 3}
    assert found.area == pytest.approx(72, abs=0.5) and found.widths("exit") == [1.2]
    assert "no stairs between the floors" in found.report


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.fds", FDS[: FDS.index("2,3, 0,2.1")], "a.fds:7: &HOLE has no closing slash"),
        ("a.fds", FDS.replace("4.9,5.1,", "4.9,"), "a.fds:6: XB of &OBST"),
        ("a.fds", FDS.replace("I_UPPER=1", "I_UPPER=99999999"), "more than 200,000 copies"),
        ("a.fds", "hello", "no &MESH"),
        ("a.geojson", collection(MALL)[:500], "cut short"),
        ("a.geojson", "[" * 100_000, "not GeoJSON"),
        ("a.zip", "PK", "cannot be read"),
    ],
    ids=lambda value: value[:12],
)
def test_a_bad_file_is_refused(tmp_path, name, text, words):
    with pytest.raises(cosim.InputError, match=words):
        imported(tmp_path, name, text)
