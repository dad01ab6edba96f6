"""Lines and areas, against walks worked by hand and against PedPy."""

import numpy as np
import pandas as pd
import pytest
from support.scenes import corridor, refusal, room_with_exit, run, storeys, two_floors, two_rooms

import cosim
from cosim.measuring.measurement import without_swaying
from cosim.report.exports import export


def procession(**measure):
    """Twelve people 4 m apart, who walk west at 1 m/s."""
    people = {"file": {"positions": [[6 + 4 * n, 1] for n in range(12)], "speed": 1.0}}
    return corridor(200, people=people, measure=measure)


def test_a_line_counts_each_person_when_they_reach_it():
    result = run(procession(lines={"mark": {"line": [[3, 0], [3, 2]]}}))
    times = result.crossings.query("line == 'mark'")["time"]
    assert list(times) == pytest.approx(3 + 4 * np.arange(12), abs=0.15)
    mark = result.summary["lines"]["mark"]
    assert (mark["count"], mark["flow"]) == (12, pytest.approx(0.25, abs=0.002))


def test_a_line_ends_where_it_is_drawn_and_counts_within_its_times():
    lines = {
        "aside": {"line": [[3, 0], [3, 0.3]]},
        "late": {"line": [[3, 0], [3, 2]], "from": 10, "until": 20},
    }
    found = run(procession(lines=lines)).summary["lines"]
    assert (found["aside"]["count"], found["late"]["count"]) == (0, 3)
    assert found["late"]["flow"] is None


def test_an_area_gives_density_and_speed():
    areas = {"patch": {"rect": [1, 0, 5, 2], "from": 6, "until": 20}}
    patch = run(procession(areas=areas)).summary["areas"]["patch"]
    assert patch["density"] == pytest.approx(1 / 8, rel=0.03)
    assert patch["speed"] == pytest.approx(1.0, abs=0.01)


def test_every_door_and_room_is_measured_unasked():
    result = run(two_rooms())
    assert result.summary["lines"]["door"]["first"] == pytest.approx(4, abs=0.2)
    assert result.summary["lines"]["out"]["first"] == pytest.approx(9, abs=0.2)
    assert set(result.occupancy["density"]) == {1 / 25}
    assert result.summary["congestion"] == []


def test_congestion_is_found_before_the_exit_and_ends_before_the_run_does():
    result = run(room_with_exit(count=120, size=(10, 10)))
    (spot,) = result.summary["congestion"]
    assert np.hypot(spot["x"] - 10, spot["y"] - 5) < 3
    assert 3 < spot["peak_density"] < 7 and 30 < spot["duration"] < result.evacuation_time


def test_a_name_that_the_building_has_is_refused():
    message = refusal(procession(lines={"west": {"line": [[3, 0], [3, 2]]}}))
    assert "measure.lines.west" in message and "already has" in message


@pytest.mark.parametrize("kind", ["jupedsim", "archive"])
def test_pedpy_opens_an_export_and_measures_the_same(kind, tmp_path):
    pedpy = pytest.importorskip("pedpy")
    area = {"before": {"rect": [-1, 0.5, 1, 2.5], "from": 10, "until": 40}}
    result = run(cosim.load("lab-entrance", {"measure.areas": area}), out=tmp_path / "run")
    (path,) = export(tmp_path / "run", kind, tmp_path)
    if kind == "jupedsim":
        tracks = pedpy.load_trajectory_from_jupedsim_sqlite(trajectory_file=path)
        walkable = pedpy.load_walkable_area_from_jupedsim_sqlite(trajectory_file=path)
        assert pedpy.is_trajectory_valid(traj_data=tracks, walkable_area=walkable)
    else:
        tracks = pedpy.load_trajectory(trajectory_file=path)

    line = pedpy.MeasurementLine([(-0.4, 0), (0.4, 0)])
    _, crossed = pedpy.compute_n_t(traj_data=tracks, measurement_line=line)
    times = np.sort(crossed["frame"]) / tracks.frame_rate
    ours = result.summary["lines"]["mouth"]
    assert len(times) == ours["count"] == 75
    assert 60 / (times[67] - times[7]) == pytest.approx(ours["flow"], rel=0.01)

    square = pedpy.MeasurementArea([(-1, 0.5), (1, 0.5), (1, 2.5), (-1, 2.5)])
    density = pedpy.compute_classic_density(traj_data=tracks, measurement_area=square)
    steady = density[density["frame"].between(10 * tracks.frame_rate, 40 * tracks.frame_rate)]
    wanted = result.summary["areas"]["before"]["density"]
    assert steady["density"].mean() == pytest.approx(wanted, rel=0.01) and wanted > 2


def test_each_floor_gets_a_file_and_none_is_overwritten(tmp_path):
    run(two_floors(), out=tmp_path / "run")
    paths = export(tmp_path / "run", "archive", tmp_path)
    assert [path.name for path in paths] == ["trajectories-low.txt", "trajectories-high.txt"]
    low, high = (np.loadtxt(path) for path in paths)
    assert (set(low[:, 4]), set(high[:, 4])) == ({0}, {4}) and high[-1, 1] < low[0, 1]
    with pytest.raises(cosim.InputError, match="exists"):
        export(tmp_path / "run", "archive", tmp_path)


def test_the_csv_holds_every_row(tmp_path):
    run(two_floors(), out=tmp_path / "run")
    (path,) = export(tmp_path / "run", "csv", tmp_path)
    stored, written = pd.read_parquet(tmp_path / "run" / "trajectories.parquet"), pd.read_csv(path)
    assert list(written["floor"]) == list(stored["floor"])
    assert np.allclose(written[["time", "x", "y"]], stored[["time", "x", "y"]], atol=1e-4)


def test_swaying_on_a_line_leaves_one_crossing_or_one_there_and_back():
    rows = [(1, 0, 7), (1.1, 0, 8), (1.2, 0, 7), (1.3, 0, 8), (1.4, 0, 7), (1.5, 1, 7), (60, 0, 7)]
    rows = np.array(rows, [("time", "f8"), ("place", "i4"), ("id", "i4")])
    assert list(without_swaying(rows)["time"]) == [1, 1.1, 1.3, 1.5, 60]
    assert len(without_swaying(rows[:0])) == 0


def test_the_back_of_a_queue_that_moves_is_not_called_stalled():
    result = run(room_with_exit(0.6, 1500, size=(16, 24)) | {"duration": 100})
    assert result.summary["status"] == "time-limit" and result.evacuated > 50
    assert not any("Stalled" in warning for warning in result.summary["warnings"])


def test_a_line_that_overhangs_its_floor_counts_nobody_on_another():
    group = {"count": 40, "area": {"rect": [7, 0, 12, 6]}, "floor": "storey"}
    lines = {"long": {"floor": "storey-4", "line": [[6, -50], [6, 50]]}}
    result = run({"building": storeys(8), "people": {"all": group}, "measure": {"lines": lines}})
    starting_there = (result.people["start_floor"] == "storey-4").sum()
    assert result.summary["lines"]["long"]["count"] == starting_there > 0


def test_waiting_in_an_exit_area_for_its_max_flow_is_queueing():
    scenario = room_with_exit(count=20)
    scenario["building"]["exits"]["out"] = {"rect": [1, 0, 5, 8], "max_flow": 0.5}
    simulation = cosim.Simulation(scenario)
    simulation.run(until=15)
    assert len(simulation.view.queue("out")) == len(simulation.view.everyone) == 12
    # They leave at 0, 2, ... 38 s, and hardly walk.
    assert simulation.run().summary["time_in_queue"]["mean"] == pytest.approx(19.5, abs=1)


def test_someone_who_sways_at_a_stairs_end_is_not_counted_twice():
    building = storeys(3)
    building["stairs"]["main"]["width"] = 0.6
    rows = run({"building": building, "people": {"all": {"count": 150, "in": "office"}}}).crossings
    rows = rows[rows["line"].str.startswith("main")]
    assert rows.groupby(["line", "id"])["time"].diff().fillna(np.inf).min() > 5
