"""The `commission` command: on the virtual clock, and once in real time with a person at its terminal."""

import asyncio
import json
import re
from types import SimpleNamespace

import numpy as np
import pytest
from beachmark.app.runs import commissioning
from beachmark.app.terminal import front_end
from beachmark.app.text.units import Units
from beachmark.app.workbench.runs.browser_front_end import BrowserFrontEnd
from beachmark.control.commissioning import Check
from beachmark.control.commissioning.trial import Trial
from support import KINDS, Rehearsed, cli, codes, emulated, settings, spawn, wait_for

pytestmark = pytest.mark.slow
AS_FOUND = "The frame is at rest, at the command at which it was found."


class Commissioning(Rehearsed):
    """The command has no option for a rehearsal, so it is handed the emulated host here."""

    def __init__(self, folder, kind, start, polled=False, **changes):
        self.test, self.rig, self.out = (
            settings(folder, start, **changes),
            folder / "rig.toml",
            folder / "out",
        )
        super().__init__(self.test, kind, polled=polled)
        self.rewire(lambda rig: rig.update(simulated=False))
        self.done = []
        """The checks so far."""

    def commission(self, meanwhile=None, person=None, on_cue=None):
        """`meanwhile` is a coroutine function that has to get to its end, and `person` one that answers."""
        run_checks = commissioning.run_checks

        def trial(rig, test, log, inbox, _):
            self.inbox = inbox
            return Trial(rig, test, log, inbox, person, self.host)

        async def checks(trial, told):
            if on_cue:
                trial.cue = lambda words: words and on_cue(words)
            beside = meanwhile and asyncio.create_task(meanwhile())
            found = await run_checks(trial, lambda check: (self.done.append(check.name), told(check)))
            if beside:
                beside.result()
            return found

        def to_the_end(job):
            found = self.host.run(job)
            self.truth = self.rehearsal.truth()
            return found

        self.rig.write_text(self.rehearsal.rig_file, encoding="utf-8")
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(commissioning, "Trial", trial)
            patch.setattr(commissioning, "run_checks", checks)
            patch.setattr(commissioning, "asyncio", SimpleNamespace(run=to_the_end))
            ran = cli(
                "commission", self.rig, "--test", self.test, "-o", self.out, "--yes", "--json", status=None
            )
        assert ran.out, ran.err
        result = ran.json
        assert ran.status == (130 if self.inbox.stop_reason else 0 if result["passed"] else 3)
        self.checks = {check["name"]: check for check in result["checks"]}
        return result

    def require_left_safe(self, trip=None):
        assert (self.truth.moving, self.frame.trip) == (False, trip)
        assert abs(self.truth.load_N) < 0.005 * self.frame.ranges["load"]

    def witness(self, channel):
        """A list that fills with a channel's true values from now on."""
        seen = []
        self.bench.advance()
        self.bench.witnesses.append(lambda true: seen.extend(true[channel]))
        return seen

    async def in_the_first_wave(self):
        await self.until(lambda: "mode change" in self.done)
        await self.until(lambda: self.frame.true["load"] > 5500)  # it goes from 1.3 to 6.1 kN


def commission(folder, kind, start, change=None, **changes):
    run = Commissioning(folder, kind, start, **changes)
    if change:
        run.rewire(lambda rig: change(rig["channels"]))
    result = run.commission()
    run.require_left_safe()
    return result


@pytest.mark.parametrize("start", ["lcf", "sn"])
@pytest.mark.parametrize("kind", ["instron", "mts", "analog"])
def test_a_sound_rig_is_incomplete_without_a_person_and_until_its_file_changes(tmp_path, kind, start):
    result = commission(tmp_path, kind, start)
    assert (result["passed"], result["status"]) == (True, "incomplete"), result["checks"]
    untried = {check["name"] for check in result["checks"] if check["passed"] is None}
    assert untried - {"mode change", "dead-man line"} == {"emergency stop", "panel limit", "pulled cable"}
    assert "data:image/svg" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert (tmp_path / "out/wire.log").stat().st_size > 1000
    rig, check = tmp_path / "rig.toml", ("check", tmp_path / "test.toml", "--json", "--rig")
    assert codes(cli(*check, rig).json) == {"commissioning-incomplete"}
    rig.write_text(rig.read_text().replace("Emulated", "Another"))
    assert codes(cli(*check, rig).json) == {"not-commissioned"}


@pytest.mark.windows
def test_an_8800mt_is_commissioned_without_the_commands_of_older_models(tmp_path):
    run = Commissioning(tmp_path, "instron-8800mt", "lcf")
    checks = run.commission()["checks"]
    assert [check["passed"] for check in checks] == [True] * 12 + [None] * 4, checks
    assert not {line for _, line in run.emulator.heard} & {"C1,1", "P909,1", "P909,0", "C904,0"}
    run.require_left_safe()


def scaled(name, factor):
    def change(channels):
        number, unit = channels[name]["scale"].split()
        channels[name]["scale"] = f"{float(number) * factor} {unit}"

    return change


def swapped(first, second):
    def change(channels):
        channels[first]["input"], channels[second]["input"] = (
            channels[second]["input"],
            channels[first]["input"],
        )

    return change


@pytest.mark.parametrize(
    ("kind", "start", "change", "changes", "cause"),
    [
        ("instron", "sn", scaled("load", -1), {}, "load channel's sign is reversed"),
        ("analog", "sn", scaled("position", -1), {}, "position channel's sign is reversed"),
        ("mts", "lcf", scaled("strain", -1), {}, "strain channel's sign is reversed"),
        ("instron", "lcf", scaled("strain", 2), {}, "strain channel's scale is wrong"),
        ("analog", "sn", scaled("load", 2), {}, "load channel's scale is wrong"),
        ("analog", "lcf", scaled("load", 2), {}, "scale of the load or the strain"),
        ("instron", "lcf", swapped("load", "strain"), {}, "load and strain channels are swapped"),
        ("analog", "sn", swapped("load", "position"), {}, "load and position channels are swapped"),
        ("mts", "lcf", swapped("load", "strain"), {}, "strain and load channels are swapped"),
        ("analog", "sn", None, {"simulation__left_in": "position"}, "in position control mode"),
        ("mts", "lcf", None, {"simulation__left_in": "load"}, "in load control mode"),
        ("instron", "sn", None, {"simulation__mode_step": "2 %"}, "mode change to load control made a step"),
    ],
)
def test_a_faulty_rig_fails_with_the_cause(tmp_path, kind, start, change, changes, cause):
    checks = commission(tmp_path, kind, start, change, **changes)["checks"]
    (failed,) = [number for number, check in enumerate(checks) if check["passed"] is False]
    assert cause in checks[failed]["message"]
    assert all(check["passed"] is None for check in checks[failed + 1 :])


@pytest.mark.parametrize(("kind", "polled"), [*((kind, False) for kind in KINDS), ("instron", True)])
def test_a_ramp_is_stopped_half_way(tmp_path, kind, polled):
    run, loads = (
        Commissioning(tmp_path, kind, "sn", polled, loading__frequency=f"{0.1 if polled else 2} Hz"),
        [],
    )

    async def watch():
        await run.until(lambda: "ramp" in run.done)
        seen = run.witness("load")
        await run.until(lambda: "ramp stop" in run.done)
        loads.extend(seen)
        run.inbox.stop()

    run.commission(watch)
    assert run.checks["ramp stop"]["passed"] is True, run.checks
    # Its target is 6.75 kN. A second's delay, the most that passes, would add a third of that.
    assert 0.5 < max(loads) / 6750 < 0.5 + (1 / 6 if polled else 1 / 3)
    run.require_left_safe()


@pytest.mark.parametrize("kind", ["instron", "instron-8800mt"])
def test_a_controller_that_does_not_stop_its_ramp_fails_and_loses_its_pressure(tmp_path, kind):
    run = Commissioning(tmp_path, kind, "sn")
    run.emulator.controller.deaf_to_ramp_stop = True
    loads, result = run.witness("load"), run.commission()
    assert [check["passed"] for check in result["checks"]] == [True] * 6 + [False] + [None] * 9, result
    assert (result["status"], run.checks["ramp stop"]["passed"]) == ("failed", False)
    assert max(loads) < 1.02 * 6750
    run.require_left_safe(trip="the pressure was switched off")


@pytest.mark.parametrize("later", [0.0, 0.3, 0.6], ids=["first-peak", "trough", "second-peak"])
@pytest.mark.parametrize("kind", KINDS)
def test_a_dummy_that_breaks_is_caught_within_the_limits(tmp_path, kind, later):
    run = Commissioning(tmp_path, kind, "sn")

    async def fate():
        await run.in_the_first_wave()
        await asyncio.sleep(later)
        run.bench.advance()
        specimen = run.frame.specimen
        specimen.restore(specimen.snapshot() | {"broken": True, "loss": 1.0})

    result = run.commission(fate)
    assert (result["status"], run.checks["wave"]["passed"]) == ("failed", False), result
    assert -5 < run.truth.position_min_mm < run.truth.position_max_mm < 5, run.checks["wave"]
    assert (run.truth.moving, run.frame.trip) == (False, None), result


@pytest.mark.parametrize("kind", KINDS)
def test_the_operators_stop_ends_a_wave(tmp_path, kind):
    run, begun = Commissioning(tmp_path, kind, "sn"), []

    async def operator():
        await run.in_the_first_wave()
        assert run.emulator.controller.moving
        begun.append(run.bench.cycles)
        run.inbox.stop()

    loads, result = run.witness("load"), run.commission(operator)
    assert (result["status"], run.checks["wave"]["passed"], result["frame"]) == ("incomplete", None, AS_FOUND)
    assert (run.bench.cycles <= begun[0] + 1, np.max(loads) < 1.02 * 6750) == (True, True)
    assert [run.checks[name]["outstanding"] for name in ("panel limit", "dead-man line")] == [True, False]
    assert not run.rig.with_name("rig.toml.commissioned").exists()
    run.require_left_safe()


def restore(emulator):
    with emulator.bench.lock:
        emulator.bench.frame.faults.clear()
        emulator.bench.frame.trip = None
        emulator.controller._level = 0.0  # an Instron comes back at the load that it has


@pytest.mark.parametrize(
    ("kind", "line"),
    [
        ("analog", None),
        ("instron", "ni-watchdog"),
        ("mts", "serial-pulse"),
        ("analog", "ni-watchdog"),
    ],
)
def test_it_passes_once_a_person_has_shown_every_stop(tmp_path, kind, line):
    run = Commissioning(tmp_path, kind, "sn", loading__frequency="2 Hz", simulation__dead_man=line)
    bench, faults, loads = run.bench, run.frame.faults, run.witness("load")

    def stops_the_wave(asked, stop, repair, cue=None):
        def in_the_wave():
            assert np.ptp(loads[-round(bench.rate / 2) :]) > 5000  # of the 6,075 N that it is sent
            stop()

        mended = (repair, lambda: restore(run.emulator))
        return [(asked, None), (cue or f"{asked}.* NOW", in_the_wave), ("Noticed", None), mended]

    script = stops_the_wave("Press the emergency", lambda: bench.trip("emergency stop"), "Release it")
    script += stops_the_wave(
        "lower a limit", lambda: bench.trip("travel or load limit"), "Put the limit back"
    )
    for asked in {None: [], "ni-watchdog": ["unfed"], "serial-pulse": ["left high", "left low"]}[line]:
        script += stops_the_wave(asked, lambda: None, "Reset the controller", "Touch nothing")
    if kind == "analog":
        script += [("pressure off", lambda: bench.trip("the pressure is off"))]
        script += [("Pull the NI device's cable", None), ("NOW", lambda: faults.update({"link-lost": None}))]
    else:
        script += stops_the_wave("sampler's cable", lambda: faults.update(stall=None), "Plug it in")

    def follow(words):
        expected, act = script.pop(0)
        assert re.search(expected, words), words
        bench.advance()
        if expected == "Noticed":
            assert abs(run.frame.true["load"]) < 50
        elif act:
            act()

    async def person(question):
        # A person may well take longer than a dead-man line's time-out.
        await asyncio.sleep(6 if line and "Press the emergency" in question else 1)
        follow(question)
        return True

    result = run.commission(person=person, on_cue=follow)
    if kind == "analog":
        run.emulator.ni.plug_in_again()
        assert run.frame.trip == "the pressure is off"  # so the glitch reached no frame under pressure
        assert "KEEP IT OFF" in result["frame"]
    assert (result["status"], script) == ("passed", []), result["checks"]
    assert run.checks["dead-man line"]["passed"] is (True if line else None)
    assert codes(cli("check", run.test, "--rig", run.rig, "--json").json) == set()


def show_the_line(run):
    """A person who leaves out every other check by hand."""

    async def person(question):
        if "ready again" in question:
            restore(run.emulator)
        return bool(re.search("dead-man line|Noticed", question))

    run.commission(person=person)
    return run.checks["dead-man line"]


@pytest.mark.parametrize(
    ("kind", "line", "part", "flaw", "said"),
    [
        ("instron", "ni-watchdog", "interlock", {"wired": False}, "still ran 6 s after"),
        ("analog", "serial-pulse", "interlock", {"wired": False}, "still ran 6 s after"),
        ("mts", "serial-pulse", "relay", {"held_by": True}, "steady level must not hold it"),
        ("analog", "serial-pulse", "relay", {"held_by": False}, "steady level must not hold it"),
        ("analog", "serial-pulse", "relay", {"seconds": 6.3}, "has to be set to 5 s"),
        ("analog", "serial-pulse", "relay", {"seconds": 2.5}, "would end a test"),
    ],
)
def test_a_dead_man_line_that_would_not_do_fails(tmp_path, kind, line, part, flaw, said):
    run = Commissioning(tmp_path, kind, "sn", loading__frequency="2 Hz", simulation__dead_man=line)
    vars(getattr(run.emulator, part)).update(flaw)
    check = show_the_line(run)
    assert (check["passed"], said in check["message"]) == (False, True), check
    assert not run.truth.moving


def test_a_frame_that_never_followed_does_not_pass_for_one_that_was_stopped(tmp_path):
    run = Commissioning(tmp_path, "analog", "sn", loading__frequency="2 Hz")

    async def person(question):
        run.bench.trip("the pressure is off")
        return True

    run.commission(person=person, on_cue=pytest.fail)
    assert "nothing to stop" in run.checks["emergency stop"]["message"]


def test_the_command_source_is_never_unplugged_under_pressure(tmp_path):
    async def person(question):
        assert "Pull the NI" not in question
        return "pressure off" in question  # which is not true

    result = Commissioning(tmp_path, "analog", "sn", loading__frequency="2 Hz").commission(person=person)
    assert (result["passed"], result["status"]) == (True, "incomplete")
    assert "it has pressure" in result["checks"][-1]["message"]


class Person:
    """At the terminal of a commissioning, and at the emulated rig."""

    def __init__(self, folder, emulator, rig, test):
        self.emulator, self.read = emulator, ""
        rig.write_text(rig.read_text().replace("simulated = true", "simulated = false"))
        self.process = spawn("commission", rig, "--test", test, "-o", folder / "out", "--json", stdin=-1)
        self.answer("armed?")
        self.answer("everyone clear")

    def answer(self, prompt, word="yes", first=None):
        while prompt not in (line := self.process.stderr.readline()):
            self.read += line
            assert line, f"it never asked: {prompt}\n{self.read}"
        if first:
            first()
        self.process.stdin.write(f"{word}\n")
        self.process.stdin.flush()

    def stops_the_wave(self, asked, stop, repair):
        self.answer(asked)
        while "NOW" not in (line := self.process.stderr.readline()):
            assert line, "it never said when to act"
        assert (asked in line, self.emulator.controller.moving) == (True, True)
        stop()
        self.answer("Noticed")
        self.answer(repair, first=self._restore)

    def _restore(self):
        wait_for(lambda: abs(self.emulator.bench.frame.true["load"]) < 50)
        restore(self.emulator)

    def result(self):
        return json.loads(self.process.communicate(timeout=60)[0])


def test_a_person_at_the_terminal_shows_the_emergency_stop(tmp_path):
    test = settings(tmp_path, "sn", loading__frequency="2 Hz")
    with emulated(tmp_path, "instron", test) as (emulator, rig):
        person, bench = Person(tmp_path, emulator, rig, test), emulator.bench
        person.stops_the_wave("Press the emergency", lambda: bench.trip("emergency stop"), "Release it")
        person.answer("lower a limit", "no")
        person.answer("sampler's cable", "no")
        result = person.result()
    assert [check["passed"] for check in result["checks"]] == [True] * 13 + [None] * 3, result["checks"]
    assert "its fatigue test is not run" in person.read
    assert "10,000,000" not in person.read


def test_on_a_page_the_moment_to_act_heads_the_checks_until_it_has_passed(monkeypatch):
    monkeypatch.setattr(front_end, "_in_use", browser := BrowserFrontEnd(Units(), "run"))
    progress, pages = commissioning._Progress(), []
    progress.told(Check("noise", True, ""))
    for words in ("Press it NOW.", None):
        progress.cue(words)
        pages.append([(block["kind"], block["text"]) for block in browser.picture()["said"]])
    assert pages == [
        [("heading", heading), ("paragraph", "noise: passed")]
        for heading in ("Press it NOW.", "The checks so far")
    ]
