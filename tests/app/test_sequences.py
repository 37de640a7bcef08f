"""After each step of a random sequence, the commands, Python, the workbench and the report say what was typed."""

import os

import pytest
from beachmark.app.report.parts import results as report
from beachmark.app.workbench.jobs import fitting
from sequences.playing import Sequence
from sequences.routes import Routes

SEQUENCES = int(os.environ.get("BEACHMARK_SEQUENCES", 6))


@pytest.mark.parametrize("seed", range(SEQUENCES))
def test_a_sequence_of_edits(tmp_path, monkeypatch, seed):
    # Drawing would take nine tenths of the time.
    for module, name in ((report, "specimen_plots"), (report, "fit_plots"), (fitting, "fit_plots")):
        monkeypatch.setattr(module, name, lambda *_: [])
    Sequence(seed, lambda: Routes(tmp_path)).play()


@pytest.mark.slow
def test_a_sequence_through_a_workbench_that_is_really_served(bench):
    Sequence(-1, bench).play(6)
