"""Random procedures for the seeds, and the rules that they keep to beside those of every run."""

import math
import random

import numpy as np
from beachmark.results.reduction import reduce_record

SHARE = 0.3
NEVER = 10**9
"""The cycle of a fault that is timed by a change of step instead."""
OVERLOAD = 1.3
LEVELS = {"sn": ("max_stress", 300, "MPa"), "growth": ("max_load", 11, "kN")}
AT_A_CHANGE = (0.0, 0.02, 0.1, 0.4, 1.5)
"""The longest delays after a change of step. An Instron takes a second or two to start its next wave."""


def _cycling(run, dice, factor):
    step = {
        "until": {"cycles": dice.choice([1, 1, 2, 4]) if factor > 1 or run.hertz < 1 else dice.randint(2, 9)}
    }
    if run.start in LEVELS:
        key, level, unit = LEVELS[run.start]
        step[key] = f"{level * factor:g} {unit}"
    elif run.start == "lcf" and run.switches_mode and factor < 1 and dice.random() < 0.4:
        step |= {"control": "load", "stress_amplitude": "100 MPa", "ratio": -1}
    elif run.start == "lcf":
        step["strain_range"] = (
            f"{float(run.changes['loading__strain_range'].split()[0]) * min(factor, 1):g} %"
        )
    return step


def _standing(run, dice):
    by_load = run.start != "lcf"
    level = {"load": f"{dice.choice([1, 3])} kN"} if by_load else {"strain": f"{dice.choice([0, 0.1])} %"}
    some_level = dice.choice([level, {}])
    hold = {"kind": "hold", "until": {"time": f"{dice.uniform(0.1, 0.6):.2f} s"}}
    in_position = [hold | {"control": "position"}] * (run.switches_mode and not run.hot)
    ramp = {"kind": "ramp", "duration": "0.6 s"} | level
    return dice.choice(
        [ramp, hold | some_level, {"kind": "wait"} | some_level, {"kind": "pulse"}, *in_position]
    )


def _any_step(run, dice):
    return (
        _standing(run, dice) if dice.random() < 0.4 else _cycling(run, dice, dice.choice([0.6, 1, OVERLOAD]))
    )


def _of_a_pull(dice):
    ramp = {"kind": "ramp", "strain": f"{dice.uniform(0.5, 3):.2f} %", "duration": "0.6 s"}
    return [
        ramp,
        dice.choice([{"kind": "hold", "until": {"time": "0.3 s"}}, {"kind": "wait"}, {"kind": "pulse"}]),
    ]


def _of_cycles(run, dice):
    steps = [_cycling(run, dice, 1), *(_any_step(run, dice) for _ in range(dice.randint(1, 2)))]
    if dice.random() < 0.3:
        steps[1:] = [{"repeat": 2, "steps": steps[1:]}]
    steps.append({} if run.ending != "run-out" or dice.random() < 0.3 else _cycling(run, dice, 1))
    if dice.random() < 0.3 and run.hertz >= 2:
        steps.append(_standing(run, dice) | {"every": 3 + steps[0]["until"]["cycles"] // 2 * 2})
    return steps


def _named(steps, prefix=""):
    for number, step in enumerate(steps, 1):
        step["name"] = f"{prefix}{number}"
        _named(step.get("steps", []), f"{prefix}{number}.")
    return steps


def in_order(steps):
    for step in (step for step in steps if "every" not in step):
        yield from [*in_order(step["steps"])] * step["repeat"] if "steps" in step else [step]


def add_procedure(run, Act):
    """With dice of its own, so that the other seeds stay as they are."""
    dice = random.Random(f"procedure {run.seed}")
    if dice.random() > SHARE or {"loading__blocks", "loading__spectrum"} & run.changes.keys():
        return
    steps = run.changes["loading__steps"] = _named(_of_cycles(run, dice) if run.hertz else _of_a_pull(dice))
    planned = list(in_order(steps))
    counted = sum(step.get("until", {}).get("cycles", 0) for step in planned)
    if run.hertz:
        run.changes["stop__max_cycles"] = max(run.changes["stop__max_cycles"], counted + 3)
        if "every" in steps[-1]:
            steps[-1]["every"] = max(min(steps[-1]["every"], counted), run.changes["stop__max_cycles"] // 4)
            steps[-1]["every"] = (
                min(steps[-1]["every"], counted) if planned[-1].get("until") else steps[-1]["every"]
            )

    def change_of_step():
        return f"step {dice.randint(2, len(planned))}", dice.choice(AT_A_CHANGE) * dice.random()

    if dice.random() < 0.4:
        run.faults.clear()
        run.acts[:] = [Act(dice.choice(["kill", "kill", "freeze", "hold"]), *change_of_step(), 1.0)]
        return
    for fault in (fault for fault in run.faults if fault.get("after") != "stop"):
        fault.pop("after", None)
        fault["cycle"], fault["delay"] = NEVER, "0 s"
        run.acts.append(Act(f"fault {run.faults.index(fault)}", *change_of_step()))
    run.acts[:] = [Act(a.what, *change_of_step(), a.lasts) if a.after == "cycling" else a for a in run.acts]


def _own_runs(result):
    """The steps that ran in order, each with its cycles. One that goes on after another was put in counts once."""
    found, interrupted = [], False
    for run in result.steps or ():
        if not run.put_in and interrupted and found and found[-1][0] == run.name and found[-1][2]:
            found[-1][1] += run.cycles
        elif not run.put_in:
            found.append([run.name, run.cycles, run.kind == "cycle"])
        interrupted = run.put_in
    return found


def steps_are_kept(run):
    """In their order, each for its count, and each cycle under its step's number."""
    if not (steps := run.scenario.changes.get("loading__steps")) or not run.stop or "books fail" in run.done:
        return
    record, planned = run.record, list(in_order(steps))
    result = reduce_record(record)
    ran = _own_runs(result)
    if [name for name, *_ in ran] != [step["name"] for step in planned[: len(ran)]]:
        yield f"the steps ran as {[name for name, *_ in ran]}"
        return
    if (
        result.outcome == "completed"
        and record.ending.data["cause"] == "last-step"
        and len(ran) < len(planned)
    ):
        yield "the procedure ended before its last step"
    # A wave that nobody stops runs on. That is counted, and said.
    may_run_on = bool(record.unseen or run.pauses or run.done.get("silence"))
    for (name, cycles, _), step in zip(ran[:-1], planned, strict=False):
        asked = step.get("until", {}).get("cycles", 0)
        allowed = math.inf if may_run_on else run.scenario.switches_mode * (asked >= 2 * run.scenario.hertz)
        if not asked <= cycles <= asked + allowed:
            yield f"step {name} had {cycles} cycles of {asked}"
    for each in (each for each in result.steps or () if each.cycles and record.cycles):
        own = (record.cycles["cycle"] >= each.first_cycle) & (record.cycles["cycle"] <= each.last_cycle)
        if (record.cycles["step"][own] != each.step).any():
            yield f"a cycle of step {each.name} is recorded under another"


def overloads_are_true(run):
    """The frame has had as many overloads as the record shows, or the record says that it may have had more."""
    steps, scenario = run.scenario.changes.get("loading__steps"), run.scenario
    if not (steps and run.stop and scenario.start in LEVELS) or run.frame.struck or run.broke_at < math.inf:
        return
    record, usual = run.record, run.rehearsal.test.stages[0].high
    load = np.abs(run.trace["load"]) if run.rehearsal.test.load_sign < 0 else run.trace["load"]
    above = load[(load > 1.2 * usual) | (load < 1.05 * usual)] > 1.2 * usual
    true = int((above[1:] & ~above[:-1]).sum())
    told = sum(
        each.cycles for each in reduce_record(record).steps or () if (each.load_max_N or 0) > 1.2 * usual
    )
    cut_short = record.ending.data["outcome"] == "interrupted" or any(
        event.data.get("code") == "step-interrupted" for event in record.events
    )
    if load.max() > 1.05 * OVERLOAD * usual:
        yield f"the load reached {load.max() / usual:.2f} times the test's own"
    if not told <= true <= told + cut_short and not record.unseen and "exception" not in run.done:
        yield f"the frame had {true} overloads, and the record has {told}"


def pulses_are_true(run):
    if not (run.emulator.camera and run.stop) or run.record.ending.data["outcome"] == "interrupted":
        return
    told = sum(each.kind == "pulse" for each in reduce_record(run.record).steps or ())
    taken, repeats = len(run.emulator.camera.pictures), len(run.holds) + run.was_resumed
    if not told - (run.broke_at < math.inf) <= taken <= told + repeats:
        yield f"the camera took {taken} pictures in {told} pulse steps"


RULES = (steps_are_kept, overloads_are_true, pulses_are_true)


def after_a_resume(run):
    """A procedure that was only killed is carried on to its end, and has to keep its rules as a whole."""
    only_killed = run.died_at < math.inf and run.done.keys() <= {"kill", "freeze"} and not run.frame.struck
    if not ("loading__steps" in run.scenario.changes and only_killed and run.record.can_resume):
        return []
    if run.broke_at < math.inf or run.scenario.faults:
        return []
    run.resume()
    found = [breach for rule in RULES for breach in rule(run)]
    if run.stop.data["fault"] and run.stop.data["cause"] != "limit" and run.broke_at == math.inf:
        found.append(f"a whole specimen was stopped for a fault: {run.stop.message}")
    return [f"after the resume, {breach}" for breach in found]
