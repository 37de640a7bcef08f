"""A campaign that is stopped carries on where it was."""

import shutil
from dataclasses import replace

import pytest
from beachmark.app.runs import campaigns
from beachmark.control.running.session import Session
from beachmark.daq import read_record
from beachmark.daq.record.journal import journal_path
from beachmark.daq.record.store import write_record
from support import cli, settings

SHORT = {
    "simulation__stress_life": {"range": "270 MPa", "cycles": 25, "slope": 5},
    "loading__frequency": "10 Hz",
}


@pytest.fixture
def campaign(tmp_path):
    settings(tmp_path, "sn", simulation__scatter=0.2, **SHORT)
    (tmp_path / "c.toml").write_text('kind = "levels"\nlevels = ["300 MPa", "310 MPa"]\ntest = "test.toml"')
    return lambda folder, *more, status=0: cli(
        "campaign", tmp_path / "c.toml", "-o", tmp_path / folder, "--json", *more, status=status
    )


def lives(ran):
    return [each["cycles_to_failure"] for each in ran.json["specimens"]]


def stopped_after_one(campaign, monkeypatch, *more):
    """By a Ctrl-C that comes while the first specimen, which has broken, is being unloaded."""

    def save_stop(session, findings):
        session.inbox.stop("Stopped by the operator (SIGINT).")
        real(session, findings)

    real = Session.save_stop
    with monkeypatch.context() as patch:
        patch.setattr(Session, "save_stop", save_stop)
        return campaign("out", *more, status=130)


@pytest.mark.parametrize("where", [(), pytest.param(("--emulate", "mts"), marks=pytest.mark.slow)])
def test_a_stop_between_specimens_is_heeded_and_another_seed_changes_nothing(campaign, monkeypatch, where):
    whole = lives(campaign("whole", "--seed", 4, *where))
    first = stopped_after_one(campaign, monkeypatch, "--seed", 4, *where)
    assert (lives(first), first.json["complete"], "with the next specimen" in first.err) == (
        whole[:1],
        False,
        True,
    )
    assert "can only go on there" in campaign("out", "--emulate", "analog", status=2).err
    second = campaign("out", "--seed", 9)
    assert (lives(second), second.json["complete"], "began with, 4" in second.err) == (whole, True, True)
    if not where:  # the seed does matter to a new series
        assert lives(campaign("other", "--seed", 9))[1] != whole[1]


def test_a_kill_that_left_only_a_journal_is_carried_on(campaign, tmp_path, monkeypatch):
    def observe(session):
        if not journal_path(kept := tmp_path / "out" / session.recorder.path.name).exists():
            shutil.copy(journal_path(session.recorder.path), journal_path(kept))
        return real(session)

    (tmp_path / "out").mkdir()
    real = Session.observe
    with monkeypatch.context() as patch:
        patch.setattr(Session, "observe", observe)
        whole = lives(campaign("whole", "--seed", 3))
    assert lives(campaign("out")) == pytest.approx(whole, abs=2)


def test_a_repeated_specimen_leaves_the_later_ones_alone(campaign, tmp_path, monkeypatch):
    whole, sequels = lives(campaign("out", "--seed", 2)), []
    first, second = sorted((tmp_path / "out").glob("*.h5"))
    first.unlink()
    kept, real = second.read_bytes(), campaigns.Sequel
    monkeypatch.setattr(campaigns, "Sequel", lambda words: sequels.append(real(words)) or sequels[-1])
    assert (lives(campaign("out")), second.read_bytes()) == (whole, kept)
    assert [sequel.words.endswith("complete, with 2 specimens.") for sequel in sequels] == [True]


def test_a_real_series_is_not_filled_up_by_the_simulator(campaign, tmp_path):
    campaign("simulated")
    record = read_record(tmp_path / "simulated/001-P-1.h5")
    real = replace(record, meta=record.meta | {"rig_file": 'name = "Frame"'}, state={"machine": {}})
    (tmp_path / "out").mkdir()
    write_record(real, tmp_path / "out/001-P-1.h5")
    assert "Give the rig file" in campaign("out", status=2).err
    assert len(list((tmp_path / "out").iterdir())) == 1
