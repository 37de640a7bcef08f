"""What an operator is told when going on, when a value is refused, and after a stop."""

from unittest import mock

import pytest
from beachmark.app.runs import stations
from beachmark.app.runs.options import RunOptions
from beachmark.app.runs.single import resume_record
from beachmark.daq import read_record
from support import cli, settings, simulate


def test_a_run_out_that_has_been_passed_is_told_before_the_confirmation(tmp_path, capsys):
    record = simulate(tmp_path, "sn", stop__max_cycles=40)["file"]
    assert "already run" not in cli("resume", record, "--set", "stop.max_cycles=50").err
    words = "has already run 50 cycles, and the run-out is 20 cycles. So the test ends at once as a run-out."
    ran = cli("resume", record, "--set", "stop.max_cycles=20", "--json")
    assert words in " ".join(ran.err.split())
    assert (ran.json["outcome"], ran.json["last_cycle"]) == ("run-out", 50)

    on_a_rig = read_record(record)
    on_a_rig.meta["rig_file"] = (rig := settings(tmp_path, "rig", "rig.toml", simulated=True)).read_text(
        "utf-8"
    )
    with (
        mock.patch("beachmark.app.runs.single.read_record", return_value=on_a_rig),
        mock.patch.object(stations, "check_drivers"),
        mock.patch.object(stations, "confirm", side_effect=SystemExit),
        pytest.raises(SystemExit),
    ):
        resume_record(tmp_path / "run.h5", None, RunOptions(rig=rig), {"stop.max_cycles": "10"})
    assert "has already run 50 cycles, and the run-out is 10" in " ".join(capsys.readouterr().err.split())
