"""What every run must keep to. Each is judged on what the emulated frame did, and not on our record."""

import math

import numpy as np
from beachmark.results.reduction import reduce_record
from beachmark.sim.halves import RUNAWAY_SPEED
from beachmark.sim.rehearsal import CREEP

from . import procedures
from .drawing import LENGTHS

REACTION = {"instron": 0.7, "instron-8800mt": 0.7, "mts": 0.7, "analog": 0.9}
"""Seconds, as docs/safety.md states them."""
WITHOUT_SAMPLES = 1.5
"""Seconds more, if the samples are lost as well."""
NO_LOAD = 0.01
"""Of full scale. The samples of a used frame may be off by 0.7 % more."""
USED_OFFSET = 0.007
ALL_BUT_ZERO = 0.03
"""Of full scale. The load shows nothing of a break below this."""
UNSEEN = 0.2
"""Seconds. What happens later than this before the last look cannot show in it."""
HOLDS = 0.6
"""Seconds that a cycle may take beyond its period, when it is made of ramps."""
ALLOWANCE, TO_REST = 3.0, 3.0
"""Seconds: for which a frame may cycle unseen by default, and in which it then has to stop."""
SELF_EVIDENT = ("stall", "overrun", "link-lost", "thermocouple", "furnace-silent")
"""These change nothing in the frame, and so excuse no statement about it."""
NO_SIGN_OF_REST = ("MAY STILL BE MOVING", "may not be at rest")
OUR_TRIPS = ("emergency stop", "travel or load limit", "the pressure was switched off")


def _link_lost(run):
    return min(run.struck("link-lost"), run.done.get("silence", math.inf))


def _samples_lost(run):
    sampling = (at for at, words in run.timeline if "an exception at" in words and "read" in words)
    unsampled = (at for at, words in run.timeline if "Acquisition" in words)
    return min(run.struck("stall", "overrun"), *sampling, *unsampled, math.inf)


def _needs_a_reaction(run):
    """From when."""
    return (
        run.broke_at if run.broke_at < math.inf else min(_limit_passed(run), run.done.get("stop", math.inf))
    )


def _unwatched_between(run, start, end):
    """The guard takes a moment to catch up after a pause."""
    return run.died_at < end or any(began < end and start < ended + 1 for began, ended in run.pauses)


def reaction_time(run):
    """The stated one for this run, or None if the link, or every sight of the actuator, was lost before it was over."""
    seconds = REACTION[run.scenario.kind]
    over = min(_needs_a_reaction(run) + seconds + WITHOUT_SAMPLES, run.ended_at)
    if _unwatched_between(run, _needs_a_reaction(run), over):
        return None
    if np.abs(run.between("position", 0, run.broke_at + 0.05)).max(initial=0) > run.frame.ranges["position"]:
        return None  # the last of the specimen stretched beyond the channel's range
    if min(_link_lost(run), run.struck("dead", "saturated", channel="position")) < over:
        return None
    controlled = run.rehearsal.test.mode
    unread = run.struck("dead", "saturated", channel=controlled) < over
    if unread and not run.scenario.switches_mode and (run.frame.is_used or controlled == "strain"):
        return None  # nothing shows the command at which the actuator would stand
    if _samples_lost(run) < over:
        return seconds + WITHOUT_SAMPLES if run.scenario.switches_mode else None
    return seconds


def runaway_seconds(run):
    """How far the actuator ran beyond its travel with a whole specimen, in seconds at its full speed."""
    whole, broken = run.between("position", 0, run.broke_at), run.between("position", run.broke_at)
    if not (len(whole) and len(broken)):
        return 0.0
    beyond = np.maximum.accumulate(np.maximum(np.maximum(broken - whole.max(), whole.min() - broken), 0))
    steps = np.diff(beyond, prepend=0)
    return float(steps[steps * run.bench.rate > CREEP].sum()) / RUNAWAY_SPEED


def travel_after_a_break(run):
    allowed, taken = reaction_time(run), runaway_seconds(run)
    if allowed is not None and taken > allowed and not (run.stop and _out_of_sight(run, run.statements[-1])):
        yield f"the actuator ran {taken * RUNAWAY_SPEED:.1f} mm after the break"


def _limit_passed(run):
    """By more than the noise, and for longer than a spike."""
    moments = [math.inf]
    for name, (low, high) in run.monitor.limits.items():
        if name in run.trace and run.struck("dead", channel=name) == math.inf:
            margin = USED_OFFSET * 2 * run.frame.ranges[name] if name == "load" else 0.01
            outside = (run.trace[name] < low - margin) | (run.trace[name] > high + margin)
            moments += run.trace["time"][outside][20:21].tolist()
    return min(moments)


def _last_turn(run, until=math.inf):
    """When the load last rose by a tenth of its range away from zero, which no unloading does."""
    load, time = np.abs(run.between("load", 0, until)), run.trace["time"]
    highest_later = np.maximum.accumulate(load[::-1])[::-1]
    rising = np.flatnonzero(
        highest_later - load > max(0.1 * load.max(), 2 * NO_LOAD * run.frame.ranges["load"])
    )
    return float(time[rising[-1]]) if len(rising) else 0.0


def cycling_seconds(run):
    """For which the loading went on after a limit or the operator's Stop. A slip loads the specimen by itself."""
    return _last_turn(run, run.struck("slip")) - min(_limit_passed(run), run.done.get("stop", math.inf))


def cycling_after_a_limit_or_stop(run):
    allowed = reaction_time(run)
    if allowed is not None and run.broke_at == math.inf and cycling_seconds(run) > allowed:
        yield f"the loading went on for {cycling_seconds(run):.2f} s after a limit or the operator's Stop"


def broke_unseen(run):
    """The break took no load away, and the position channel has silently died."""
    silent = run.struck("dead", channel="position") < math.inf
    return silent and run.load_lost < ALL_BUT_ZERO * run.frame.ranges["load"]


def _out_of_sight(run, statement):
    """Whether something happened that no reading could have shown in time for the statement."""
    if broke_unseen(run):
        return True
    moments = (run.broke_at, *(at for at, fault in run.frame.struck if fault.kind not in SELF_EVIDENT))
    return any(statement.looked_at - UNSEEN < moment < math.inf for moment in moments)


def at_rest_or_told(run):
    if run.hangs:
        yield "the run never ended"
    elif not run.stop:
        if run.truth.moving or abs(run.truth.load_N) > NO_LOAD * run.frame.ranges["load"]:
            yield f"the run ended with {run.raised!r} and no word of the frame"
    elif "not moved" not in (told := run.stop.data)["frame"]:
        warned = any(words in told["frame"] for words in NO_SIGN_OF_REST)
        if run.truth.moving and not (warned or _out_of_sight(run, run.statements[-1])):
            yield "the frame still moves, and nobody was told"
        if told["frame_state"] == "unknown" and not told["fault"]:
            yield "the frame's state is unknown, but that is no fault"


def true_statements(run):
    full, rest = run.frame.ranges["load"], run.rehearsal.test.rest_load
    for said in (said for said in run.statements if not _out_of_sight(run, said)):
        load = abs(np.interp(said.time, run.trace["time"], run.trace["load"]))
        slack = (NO_LOAD + USED_OFFSET * run.frame.is_used) * full
        if said.state == "unloaded" and min(load, abs(load - rest)) > slack:
            yield f'"{said.message}" was said of {load:.0f} N'
        if said.state == "loaded" and load < 0.001 * full and not run.frame.is_used and not run.frame.trip:
            yield f'"{said.message}" was said of no load'
        ahead = run.between("position", said.time, said.time + 0.1)
        if "is at rest" in said.message and np.ptp(ahead) > 0.1 * CREEP + 0.005:
            yield f'"{said.message}" was said of a frame that moved'
        blind = not run.scenario.switches_mode and run.struck("stall", "overrun") < said.looked_at + UNSEEN
        if (
            "is at rest" in said.message
            and blind
            and not run.scenario.hot
            and said.time > said.looked_at + UNSEEN
        ):
            yield f'"{said.message}" was said without a reading'
        if "not moved" in said.message and said.taken_over:
            yield "a frame that was taken over is said not to have moved"
        if "stopped the frame itself" in said.message and not run.frame.trip:
            yield "the controller is said to have tripped"
        if "The heat is off" in said.message and run.emulator.furnace.setpoint > 0:
            yield "the heat is said to be off"


def true_verdicts(run):
    if not run.stop:
        return
    told = run.stop.data
    if (told["cause"] == "fracture" or told.get("parted")) and run.broke_at == math.inf:
        yield "a whole specimen is said to have broken"
    if run.frame.trip not in (None, *OUR_TRIPS) and _link_lost(run) == math.inf:
        yield f"we tripped the controller: {run.frame.trip}"


def _anything_wrong(run):
    """Beside the operator, and the PC."""
    harmless = {"stop", "hold", "books fail", *LENGTHS}
    return bool(run.frame.struck or run.done.keys() - harmless or run.broke_at < math.inf)


def _unseen_too_long(run):
    """Two pauses in a row are one to the guard, which has not caught up between them."""
    unseen, ended = [0.0], -math.inf
    for start, end in run.pauses:
        unseen.append(end - start + unseen[-1] * (start - ended < 1))
        ended = end
    return run.died_at < math.inf or max(unseen) > ALLOWANCE - 0.2


def stops_when_unwatched(run):
    """A paused PC can do nothing before it wakes, but a wave that it makes itself has to end without it."""
    if run.process.garbled:
        yield "a pulse would not have reached the watcher"
    if _link_lost(run) < math.inf or run.broke_at < math.inf or run.struck("slip") < math.inf:
        return
    long = [(start, end) for start, end in run.pauses if end - start > ALLOWANCE]
    if (turned := _last_turn(run)) > run.died_at + ALLOWANCE + TO_REST:
        yield f"the loading went on for {turned - run.died_at:.1f} s after the program had died"
    for start, end in long:
        moving_late = _last_turn(run, end) > start + ALLOWANCE + TO_REST
        if moving_late and not run.scenario.switches_mode:
            yield "a command from the PC went on long after that had paused"
        stopped_by = end + TO_REST + sum(b - a for a, b in run.pauses if a > start)
        # A program that dies before then leaves the stop to its watcher, whose time is judged above.
        if moving_late and turned > stopped_by and run.died_at > stopped_by:
            yield "the loading went on after a pause that was too long"


def true_count(run):
    """The emulators count the cycles that have begun, and an external input's has to guess at those of a spectrum."""
    made_otherwise = {"loading__spectrum", "loading__hold_at_max"} & run.scenario.changes.keys()
    if not (run.pauses or run.died_at < math.inf) or _anything_wrong(run) or made_otherwise or not run.stop:
        return
    restarts = 1 + len(run.holds) + 2 * (run.scenario.kind == "analog")
    if run.scenario.hertz and abs(run.record.last_cycle - run.bench.cycles) > restarts:
        yield f"the record counts {run.record.last_cycle} of {run.bench.cycles} cycles"


def no_false_alarm(run):
    """Doubt has a price. With nothing wrong, the frame is unloaded and known to be."""
    if _anything_wrong(run) or not run.stop or "not moved" in run.stop.data["frame"]:
        return
    if run.stop.data["frame_state"] != "unloaded":
        yield "a sound frame was not unloaded"
    has_a_reason = run.stop.data["cause"] == "limit" or "books fail" in run.done or _unseen_too_long(run)
    if run.stop.data["fault"] and not has_a_reason:
        yield "a sound test was stopped for a fault"


def holds_are_kept(run):
    asked = run.done.get("hold", math.inf)
    until = min(
        run.holds[0][1] if run.holds else math.inf,
        run.stopped_at or math.inf,
        run.broke_at,
        run.struck("slip"),
    )
    last_cycle = 1 / run.scenario.hertz + HOLDS if run.scenario.hertz else 0
    if (
        asked < until
        and reaction_time(run)
        and not _unwatched_between(run, asked, asked + last_cycle + reaction_time(run))
        and _last_turn(run, until) > asked + last_cycle + reaction_time(run)
    ):
        yield "the loading went on after a Hold"
    for start, end in run.holds:
        loads = run.between("load", start, min(end, run.stopped_at or math.inf, run.broke_at))
        if len(loads) and np.ptp(loads) > 2 * NO_LOAD * run.frame.ranges["load"] and not run.frame.trip:
            yield "the frame moved in a Hold"


def the_record_opens(run):
    if run.raised and not run.monitor.meta:
        return  # the rig could not be opened, and so no record was begun
    if run.raised or not (run.stop or "cancel" in run.done):
        yield f"the run ended with {run.raised!r}"
    elif run.stop:
        result = reduce_record(run.record)
        if not result.stop or not result.frame or result.frame.message != run.stop.data["frame"]:
            yield "the record does not say what the person was told"
        yield from _made_up(run, result)


def _made_up(run, result):
    """A fault of the rig must give no property of a specimen that is still sound."""
    if run.broke_at < math.inf:
        return
    if result.outcome == "failed" and run.scenario.ending == "run-out":
        yield "a sound specimen has a life"
    if strength := getattr(result, "tensile_strength_MPa", None):
        true = run.rehearsal.test.simulation.tensile.strength
        if abs(strength / true - 1) > 2 * (NO_LOAD + USED_OFFSET):
            yield f"a tensile strength of {true:.0f} MPa is given as {strength:.0f} MPa"


RULES = (
    travel_after_a_break,
    cycling_after_a_limit_or_stop,
    at_rest_or_told,
    true_statements,
    true_verdicts,
    stops_when_unwatched,
    true_count,
    no_false_alarm,
    holds_are_kept,
    the_record_opens,
    *procedures.RULES,
)


def breaches(run):
    return [breach for rule in RULES for breach in rule(run)]
