"""Files as people save them read like clean ones."""

import copy

import pytest
from support.scenes import corridor, refusal

import cosim
from cosim.guidance.policy import installed_policies

TEXT = """\
name: Büro
building:
  rooms:
    {room}: {{rect: [0, 0, 6, 5]}}
  exits:
    Süd: {{line: [[1, 0], [2, 0]]}}
people:
  all: {{count: 1e1, in: {room}}}
events:
  - {{at: {time}, close: Süd}}
"""


def keys_of(tmp_path, content):
    (tmp_path / "case.yaml").write_bytes(content)
    return cosim.load(tmp_path / "case.yaml").to_dict()


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(tmp_path, encoding, newline):
    text = TEXT.format(room="Küche", time=5)
    assert keys_of(tmp_path, text.replace("\n", newline).encode(encoding)) == keys_of(
        tmp_path, text.encode()
    )


def test_a_guessed_code_page_is_said_and_an_unclear_one_refused(tmp_path):
    path = tmp_path / "case.yaml"
    path.write_bytes(TEXT.format(room="a", time=5).encode("cp1252"))
    assert "Windows-1252" in cosim.load(path).warnings[0]
    chinese = TEXT.format(room="办公室", time=5)
    path.write_bytes(chinese.encode("gbk"))
    assert "# encoding:" in refusal(path)
    assert (
        "办公室"
        in keys_of(tmp_path, ("# encoding: gbk\n" + chinese).encode("gbk"))["building"]["rooms"]
    )


@pytest.mark.parametrize(
    "name", ["101", "007", "1.10", "1e3", "no", "on", "2026-01-02", "Зал", "会议室"]
)
def test_names_stay_as_written(tmp_path, name):
    keys = keys_of(tmp_path, TEXT.format(room=name, time=5).encode())
    assert list(keys["building"]["rooms"]) == keys["people"]["all"]["in"] == [name]
    assert keys["people"]["all"]["count"] == 10


@pytest.mark.parametrize(
    "time", ["90", "9e1", "90 s", "90s", "1.5 min", "1 min 30 s", "01:30", "0:01:30"]
)
def test_times(tmp_path, time):
    assert keys_of(tmp_path, TEXT.format(room="a", time=time).encode())["events"][0]["at"] == 90


def test_merge_keys(tmp_path):
    text = "building: office\npeople:\n  a: &a {count: 2, speed: 1}\n  b: {<<: *a, count: 3}\n"
    group = keys_of(tmp_path, text.encode())["people"]["b"]
    assert (group["count"], group["speed"]) == (3, 1)


def positions_from(tmp_path, text, encoding="utf-8"):
    (tmp_path / "start.csv").write_bytes(text.encode(encoding))
    return corridor(people={"all": {"positions": tmp_path / "start.csv"}})


@pytest.mark.parametrize(
    "text",
    [
        "x,y\n1.5,1\n12,0.25\n",
        "1.5,1\n12,0.25",
        "X;Y\r\n1,5;1\r\n;\r\n12;0,25\r\n",
        "Start positions, hall 2\n\nid,Y [m],X [m]\n1,1,1.5\n\n2,0.25,12\n",
        'sep=,\n"x","y"\n"1,5","1"\n"12","0,25"\n',
        "x (cm)\ty (cm)\t\n150\t100\t\n1200\t25\t\n",
        "# x y\n1.5  1\n12 .25\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_positions_from_csv(tmp_path, text, encoding):
    scenario = cosim.load(positions_from(tmp_path, text, encoding))
    assert scenario.to_dict()["people"]["all"]["positions"] == [[1.5, 1], [12, 0.25]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('x (mm),y (mm)\n900,900\n"1,200",900\n', "start.csv:3: '1,200' could mean two"),
        ("x (mm);y (mm)\n900,5;900\n1.200;900\n", "start.csv:3: '1.200' could mean two"),
        ("x,y\n1,1\n1,5,0,25\n", "start.csv:3: the row has 4 values"),
        ("x,y\n1,1\n2,?\n", "start.csv:3: '?' is not a number"),
        ("x,y\n1,1\n2\n", "start.csv:3: a value of y is missing"),
        ("x,y\n1,1\n\n2,9\n", "start.csv:4: "),
        ("y1,x1\n1,2\n", "no columns named x and y"),
        ("x_ft y_ft\n1 2\n", "no columns named x and y"),
        ("1,2,1\n2,3,1\n", "no columns named x and y"),
    ],
)
def test_an_unclear_csv_is_refused(tmp_path, text, words):
    assert words in refusal(positions_from(tmp_path, text))


def test_overrides_reach_into_short_forms_and_leave_the_callers_data_alone():
    scenario = corridor(policy="nearest")
    before = copy.deepcopy(scenario)
    keys = cosim.load(
        scenario, {"policy.every": 7, "movement.dt": 0.02, "people.one.speed": 2}
    ).to_dict()
    assert keys["policy"] == {"name": "nearest", "every": 7}
    assert (keys["movement"]["name"], keys["movement"]["dt"]) == ("velocity", 0.02)
    assert scenario == before
    closed = cosim.load("office-fire", {"building.exits.west.state": "closed"})
    assert not cosim.Simulation(closed).graph.nodes["west"]["open"]


@pytest.mark.parametrize("row", ["#VALUE!,1", "#N/A,#N/A", "#DIV/0!,1", "#WERT!;1", "####,1"])
@pytest.mark.parametrize("header", ["x,y\n", ""])
def test_a_spreadsheets_error_is_not_taken_for_a_comment(tmp_path, header, row):
    path = tmp_path / "people.csv"
    scenario = corridor(people={"all": {"positions": str(path)}})
    path.write_text(f"{header}{row}\n2,1\n")
    assert "spreadsheet's error" in refusal(scenario)
    path.write_text(f"{header}# NOTE! 1 was left out\n2,1\n#3,1\n")
    assert cosim.Simulation(scenario).population == 1


def test_utf8_with_a_stray_byte_is_refused_and_not_garbled(tmp_path):
    (path := tmp_path / "case.yaml").write_bytes("name: Büro\n".encode() + b"# \xeb\n")
    assert "case.yaml:2" in refusal(path)


def test_a_time_with_its_own_unit_is_not_scaled_by_its_columns(tmp_path):
    (file := tmp_path / "smoke.csv").write_text("time (min),visibility\n1,9\n1:30,5\n100 s,4\n")
    keys = cosim.load(corridor(events=[{"at": 0, "smoke": {"series": file}}])).to_dict()
    assert keys["events"][0]["smoke"]["series"] == [[60, 9], [90, 5], [100, 4]]


@pytest.mark.parametrize("policy", installed_policies())
def test_a_policys_times_take_units(policy):
    keys = cosim.load(corridor(policy={"name": policy, "every": "1 min"})).to_dict()
    assert keys["policy"]["every"] == 60
