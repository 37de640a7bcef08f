"""`check` shows every step, and refuses one that cannot end, cannot be reached or would pass a limit."""

import pytest
from beachmark.analysis import InputError
from beachmark.app.runs.starters import template
from beachmark.config.testfile import parse_test
from support import cli, settings

TEN = "until = { cycles = 10 }"


def with_steps(start, *steps):
    """Each step's keys, with semicolons between them. One that begins with + stands in the group before it."""
    tables = (
        f"[[loading.steps{'.steps' * step.startswith('+')}]]\n" + step.lstrip("+").replace("; ", "\n")
        for step in steps
    )
    return "\n".join([template(start), *tables, ""])


@pytest.mark.parametrize(
    ("start", "steps", "line", "words"),
    [
        (
            "sn",
            [TEN, 'name = "b"', TEN],
            "name",
            r'steps.2.until: in step "b", there is no end, so step "step 3" cannot',
        ),
        ("sn", [TEN, 'kind = "hold"'], "kind", "steps.2.until: .* the hold cannot end"),
        ("sn", [TEN, 'until = { load = "5 kN" }'], "until = { load", "the load is in control"),
        (
            "sn",
            [TEN, 'until = { position = "9 mm" }'],
            "until = { pos",
            "limits of -5 to 5 mm stop the test first",
        ),
        ("sn", ['until = { crack_length = "2 mm" }'], "until", "measures no crack"),
        ("sn", ["until = { cycles = 10_000_000 }", 'name = "b"'], "name", "steps.2: .* cannot be reached"),
        ("sn", ['repeat = "forever"', f"+{TEN}", TEN], "repeat", "steps.1.repeat: .* cannot be reached"),
        ("sn", ["repeat = 2", f"+{TEN}", '+name = "b"', TEN], "name", "steps.1.steps.2.until: .* no end"),
        ("sn", [TEN, 'repeat = "forever"', '+kind = "wait"'], "repeat", "has no cycles"),
        ("sn", [TEN, 'every = 20; kind = "wait"'], "every", "is never reached"),
        ("sn", [f"every = 10; {TEN}"], "every", "must exceed the step's own 10 cycles"),
        ("sn", ["every = 10"], "every", "could never go on"),
        (
            "sn",
            [TEN, 'max_load = "41 kN"'],
            "max_load",
            "steps.2: .* 4.1 to 41 kN would pass the limits of -2 to 40 kN",
        ),
        (
            "sn",
            [TEN, 'kind = "ramp"; load = "-3 kN"; duration = "1 s"'],
            "kind",
            "-3 kN would pass the limits",
        ),
        ("sn", [TEN, 'kind = "ramp"; load = "3 kN"'], "kind", "steps.2.duration: .* is missing"),
        ("sn", [TEN, 'load = "3 kN"'], "load", 'does not apply to kind = "cycle"'),
        ("sn", [TEN, "cycles = 5"], "cycles", r"until = \{ cycles"),
        ("sn", [TEN, "max_load = 5"], "max_load", "steps.2.max_load: .*unit"),
        ("sn", [TEN, 'control = "strain"'], "control", 'Use method = "lcf"'),
        ("sn", ['kind = "wait"'], "kind", "needs a step that cycles"),
        ("lcf", [TEN, 'max_load = "5 kN"'], "max_load", 'Add control = "load"'),
        (
            "lcf",
            [TEN, 'control = "load"; max_load = "90 kN"; ratio = 0; frequency = "1 Hz"'],
            "control",
            "pass the limits",
        ),
        ("growth", ['until = { crack_length = "12 mm" }', TEN], "until = { crack", "not beyond 12.5 mm"),
        ("growth", ['until = { crack_length = "31 mm" }'], "until", "stops at 30 mm"),
        ("growth", ['until = { crack_length = "30 mm" }', 'name = "b"'], "name", "cannot be reached"),
        (
            "growth",
            ['until = { crack_length = "16 mm" }', 'until = { crack_length = "15 mm" }'],
            'until = { crack_length = "15',
            "not beyond 16 mm",
        ),
        ("growth", ["repeat = 3", '+until = { crack_length = "16 mm" }'], "until", "reached only once"),
        ("growth", [TEN, 'kind = "wait"; load = "-0.5 kN"'], "load", "off its pins"),
        ("tensile", [TEN], "until", "must be one of ramp, hold, wait, pulse"),
    ],
)
def test_a_faulty_step_is_refused_at_its_line(start, steps, line, words):
    text = with_steps(start, *steps)
    with pytest.raises(InputError, match=words) as refused:
        parse_test(text)
    number = int(str(refused.value).split("line ")[1].split(":")[0])
    assert any(each.startswith(line) for each in text.splitlines()[number - 1 : number + 1])
    assert number > len(template(start).splitlines())


def test_check_shows_the_loads_of_every_step(tmp_path):
    steps = [{"max_stress": f"{100 + n} MPa", "until": {"cycles": 5}} for n in range(30)]
    plan = cli("check", settings(tmp_path, "sn", loading__steps=steps), "--json").json["plan"]
    assert all(f" to {100 + n} MPa" in plan[f"step {n + 1}"] for n in range(30))


@pytest.mark.parametrize(
    ("step", "words"),
    [
        ({"kind": "pulse"}, "Add a [trigger]"),
        ({"kind": "wait", "control": "position"}, "changes the control mode"),
    ],
)
def test_a_rig_refuses_a_step_that_it_cannot_run(tmp_path, step, words):
    test, rig = settings(tmp_path, "joint", loading__steps=[step, {}]), settings(tmp_path, "mts", "rig.toml")
    assert words in " ".join(cli("check", test, "--rig", rig, status=2).err.split())
