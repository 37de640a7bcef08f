"""What undoes a rig's commissioning, and what does not."""

import hashlib
import json
import tomllib

import pytest
import tomli_w
from beachmark.app.runs.certificate import certify
from support import ROOT, cli, settings

RIG = (ROOT / "app/templates/rig.toml").read_text(encoding="utf-8")
CALIBRATED = RIG + '\n[calibration]\nload = { certificate = "C-1", due = 2099-03-01 }\n'


def stands(folder, text):
    (folder / "rig.toml").write_text(text, encoding="utf-8")
    found = cli("check", settings(folder, "lcf"), "--rig", folder / "rig.toml", "--json").json
    return "not-commissioned" not in {warning["code"] for warning in found["warnings"]}


def with_limits(text, **keys):
    data = tomllib.loads(text)
    return tomli_w.dumps(data | {"limits": data.get("limits", {}) | keys})


def note_of_an_earlier_release(folder, text):
    digest = hashlib.sha256("\n".join(text.splitlines()).encode()).hexdigest()
    note = {"passed": True, "status": "passed", "sha256": digest, "date": "2026-01-05", "report": "r.html"}
    (folder / "rig.toml.commissioned").write_text(json.dumps(note))


def test_only_a_change_of_the_rig_undoes_it(tmp_path):
    certify(tmp_path / "rig.toml", CALIBRATED, "passed", tmp_path / "report.html")
    reordered = tomli_w.dumps(dict(reversed(tomllib.loads(CALIBRATED).items())))
    harmless = [
        CALIBRATED.replace("C-1", "C-2"),
        RIG,
        "# Moved.\n" + RIG,
        reordered,
        with_limits(RIG, go_on=True),
    ]
    assert [stands(tmp_path, text) for text in harmless] == [True] * 5
    changed = [RIG.replace("kN/V", "kip/V"), with_limits(RIG, unwatched="30 s")]
    assert [stands(tmp_path, text) for text in (*changed, RIG)] == [False, False, True]


@pytest.mark.parametrize("first_seen", [RIG, CALIBRATED], ids=["unchanged", "certificate added"])
def test_a_note_of_an_earlier_release_outlasts_new_certificates(tmp_path, first_seen):
    note_of_an_earlier_release(tmp_path, RIG)
    assert not stands(tmp_path, RIG.replace("kN/V", "kip/V"))
    assert stands(tmp_path, first_seen)
    assert stands(tmp_path, "# Calibrated again.\n" + CALIBRATED.replace("C-1", "C-2"))


def test_a_setting_that_is_added_to_an_earlier_file_undoes_it(tmp_path):
    before = with_limits(RIG).partition("[limits]")[0]
    note_of_an_earlier_release(tmp_path, before)
    assert not stands(tmp_path, before + '[limits]\nunwatched = "30 s"\n')
    assert stands(tmp_path, before + "[limits]\ngo_on = true\n")
