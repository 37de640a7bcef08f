"""What an operator is told when going on, when a value is refused, and after a stop."""

import asyncio
import contextvars
import urllib.error
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from types import SimpleNamespace
from unittest import mock

import pytest
from beachmark.analysis.base import InputError
from beachmark.app.live.heartbeat import Heartbeat
from beachmark.app.report.parts.results import specimen_details
from beachmark.app.runs import stations
from beachmark.app.runs.options import RunOptions
from beachmark.app.runs.single import resume_record
from beachmark.app.text.stops import stop_sentences
from beachmark.app.text.units import Units
from beachmark.app.workbench.runs import orders
from beachmark.config.changes import require_within_rig, with_settings
from beachmark.config.rig import load_rig
from beachmark.config.specimen import Limits
from beachmark.config.testfile import parse_test
from beachmark.daq import read_record
from beachmark.results import ReduceOptions, reduce_file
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


@pytest.mark.parametrize(
    ("key", "typed", "said"),
    [
        ("stop.max_cycles", "3o0", '"3o0" is not a number. Write it in digits, like 1500 or 2e6.'),
        ("stop.max_cycles", "2,5", '"2,5" is not a whole number. Write one, like 1000.'),
        ("limits.go_on", "true", "is not a key here. It belongs in the rig file, under [limits]."),
        ("limits.unwatched", "5 s", "is not a key here. It belongs in the rig file, under [limits]."),
    ],
)
def test_a_refused_setting_says_what_to_write(tmp_path, key, typed, said):
    with pytest.raises(InputError) as refused:
        parse_test(with_settings(settings(tmp_path, "sn").read_text("utf-8"), {key: typed}))
    assert str(refused.value).endswith(f"{key}: {said}")


def test_refusals_about_a_rig_give_its_values_and_its_files(tmp_path):
    with pytest.raises(InputError, match="Write true or false, without quotes"):
        load_rig(settings(tmp_path, "rig", limits__go_on="yes"))
    wide, own = (Limits.model_validate({"load": ["-5 kN", top]}) for top in ("450 kN", "45 kN"))
    with pytest.raises(InputError, match="the rig's own limits, -5 kN to 45 kN"):
        contextvars.Context().run(require_within_rig, Limits(), wide, own)
    used, *edited = (settings(tmp_path, "rig", f"{n}.toml", limits__unwatched=f"{n} s") for n in (1, 2, 3))
    files = [SimpleNamespace(kind="rig", name=load_rig(used).name, file=each.name) for each in edited]
    here = SimpleNamespace(settings=lambda: files, folder=SimpleNamespace(root=tmp_path))
    with pytest.raises(InputError, match=r"have that name: 2\.toml, 3\.toml\. Change the name"):
        orders.Orders._rig_of(here, SimpleNamespace(latest=lambda _: used.read_text("utf-8"), state={}))


def test_a_heartbeat_says_what_went_wrong_and_never_where(capsys):
    address = "http://127.0.0.1/ping/SECRET"
    answered = urllib.error.HTTPError(address, 500, "SECRET", {}, None)
    for errors in ([answered], [None, urllib.error.URLError(ConnectionRefusedError())]):
        heart = Heartbeat([address] * len(errors))
        with mock.patch.object(heart, "_send", side_effect=errors), mock.patch.object(heart._closing, "wait"):
            ThreadPoolExecutor(1).submit(asyncio.run, heart._run()).result()
    assert " ".join(capsys.readouterr().err.split()) == (
        "The heartbeat failed. The server answered with the error 500. The attempts go on. "
        "The heartbeat to address 2 failed. The server refused the connection. The attempts go on."
    )
    with pytest.raises(InputError, match="has a space") as refused:
        Heartbeat([f"{address} 2"])
    assert "SECRET" not in str(refused.value)


def test_stopped_is_said_once():
    said = {
        "Stopped by the operator.": "Stopped at cycle 32 by the operator.",
        "The specimen broke.": "Stopped at cycle 32: The specimen broke.",
    }
    assert {why: stop_sentences(SimpleNamespace(cycle=32, message=why, data={}))[0] for why in said} == said


@pytest.mark.parametrize(
    ("broke_in", "when"), [(127, "at cycle 128"), (128, "at cycle 128"), (129, "in cycle 129")]
)
def test_a_stop_is_never_told_as_earlier_than_its_break(broke_in, when):
    stop = SimpleNamespace(cycle=128, message="The specimen broke.", data={"load_lost_in": broke_in})
    assert stop_sentences(stop) == [f"Stopped {when}: The specimen broke."]


def test_a_specimen_shows_the_limits_of_its_rig(tmp_path):
    path = simulate(tmp_path, "sn", stop__max_cycles=20, limits=None)["file"]
    record, (result,) = read_record(path), reduce_file(path)
    record.meta["rig_file"] = settings(tmp_path, "rig", limits__load=["-7 kN", "44 kN"]).read_text("utf-8")
    shown = str(specimen_details(record, result, ReduceOptions(), Units()))
    assert ("-7 to 44 kN" in shown, "none set" in shown) == (True, False)


def test_an_emulator_ends_with_its_frames_count(tmp_path):
    with (
        mock.patch("beachmark.sim.emulators.server.Emulator") as made,
        mock.patch("beachmark.app.runs.signals.stop_on_signals", lambda inbox: nullcontext(inbox.stop())),
    ):
        emulator = made.return_value.__enter__.return_value
        emulator.bench.cycles, emulator.rig_file.return_value = 1234, ""
        ran = cli("emulate", "mts", settings(tmp_path, "sn"), "--write-rig", tmp_path / "rig.toml")
    assert ran.err.endswith("The simulated frame ran 1,234 cycles in all.\n")
