"""Why a test tripped, from the samples on both sides of the trip. docs/safety.md gives the reasoning."""

import itertools
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..base import Array, Table, first_run, length, run_starts
from ..cracks.differentiation import reading_noise

LOAD_LOST = "load-lost"
"""The symptom that names no cause by itself."""
OFF_ZERO = 0.012
"""Of full scale: a load cell's zero error, with its hum."""
SLACK = 0.08
"""Of the peak load. Friction between the halves of a broken specimen carries less."""
SUSTAINED = 5
"""Samples. An electrical spike lasts fewer."""
SHARPEST_UNLOADING = 4
"""Times the band that counts as no load, in three samples: about a third of the peak."""
THROUGH_ZERO = 0.3
"""Of the band that counts as no load. Noise moves the median of a few samples less."""
SKEW = 2
"""Samples by which one channel may be recorded later than another."""
FAR_IN = 0.3
"""Of the way from where the specimen was last slack to where it carried its peak. There it must carry load."""
OUTWARDS = 0.1
"""Of its range. A channel that has advanced by less may only be at rest."""
SAME_TRAVEL = {"strain": 0.02, "load": 0.15}
"""Of the stroke's range. Under strain control a break frees only the load train's small stretch."""
RUNAWAY, RECOIL = 0.5, 0.01
"""In mm: what an actuator that chases a load covers in a twentieth of a second, and a load train's springback."""
RECOIL_SAMPLES = 20
"""Within which a load train has sprung back, even at the slowest sampling."""
CRACKING = 0.9
"""Of the usual load range. A slipping extensometer does not take from it, and a crack does."""
NEAR_END = 0.25
"""Of the commanded range. A cycle that comes this near to its end has reached it."""
SETTLED_CYCLES = 3
"""Whole ones before a loss, to know by how much they differ among themselves."""
RAIL = 0.999
"""Of full scale. A converter stops one count short of it."""
NEVER_LOADED = 0.003
"""Of full scale, from peak to peak. Noise and hum alone can move a load reading so far."""
LIVE_NOISE = 1e-5
"""Of full scale. A channel that had this much noise, and then has none at all, has been cut off."""


@dataclass(frozen=True)
class Evidence:
    """All that judging knows."""

    samples: Table
    """`time`, `cycle`, the channels, and the commanded ends of each sample's cycle or ramp, `low` and `high`."""
    tripped_at: float
    mode: str
    """The channel that was in control."""
    symptom: str
    """What the guard saw, such as "limit". It is empty after a stop for any other reason."""
    load_range: float
    """The load cell's full scale."""


@dataclass(frozen=True)
class Verdict:
    cause: str
    """The symptom itself, unless the load was lost: then "fracture", "dead-channel" or "unexplained"."""
    reason: str = ""
    suspected: tuple[str, ...] = ()
    cycle: int | None = None
    """In which the load was lost. The guard may have needed a few more to see it."""


@dataclass(frozen=True)
class _Loss:
    """From the sample `start` on, no load is carried in the direction `sign`."""

    sign: int
    start: int
    shown: int
    """The first sample at which the specimen stood where it used to carry load."""


def slack_band(peak: float, full_scale: float) -> float:
    """The largest load that counts as none."""
    return max(SLACK * peak, min(OFF_ZERO * full_scale, 0.3 * peak))


def _sustained(values: Array) -> Array:
    """Each sample's value, as far as some run of samples around it all reach that high."""
    edge = np.full(SUSTAINED - 1, -np.inf)
    lowest = sliding_window_view(np.concatenate((edge, values, edge)), SUSTAINED).min(axis=1)
    return sliding_window_view(lowest, SUSTAINED).max(axis=1)


def _steady(values: Array) -> Array:
    """Without a spike in either direction, or a dropped reading."""
    return -_sustained(-_sustained(values))


def _uncertainty(values: Array) -> float:
    """The noise of a reading or, if that is less, a third of the converter's step."""
    steps = np.abs(np.diff(values))
    return max(reading_noise(values), float(steps[steps > 0].min()) / 3 if steps.any() else 0.0)


def _outward(samples: Table, name: str, end: int) -> Array:
    """A channel with the sign that rises under tension, whichever way its transducer is wired."""
    values, load = samples[name][:end], samples["load"][:end]
    together = np.nan_to_num(np.corrcoef(values, load)[0, 1]) if np.ptp(values) and np.ptp(load) else 0.0
    cycled = len(run_starts(samples["cycle"][:end])) > 1
    return -samples[name] if cycled and together < -0.5 else samples[name]


def _loss(samples: Table, sign: int, band: float, witnesses: list[str]) -> _Loss | None:
    """Whether the specimen has stood, without load, where it carried load before."""
    carrying = _sustained(sign * samples["load"]) > band
    if not carrying.any() or carrying[-SUSTAINED:].any():
        return None
    start, shown = int(np.flatnonzero(carrying)[-1]) + 1, []
    sudden, pushed_back = (
        _sudden(sign * samples["load"], start, band),
        _sustained(-sign * samples["load"]) > band,
    )
    for name in witnesses:
        reach = _steady(sign * _outward(samples, name, start))
        before, slack = reach[:start], ~carrying[:start]
        last_slack = before[slack].max() if slack.any() else before.min()
        if not sudden and slack.any() and reach[start] < reach[max(start - 2 * SUSTAINED, 0)]:
            last_slack = max(last_slack, reach[start])  # it was unloaded there, perhaps after its first yield
        must_carry = last_slack + FAR_IN * (before.max() - last_slack)
        noise = _uncertainty(samples[name][:start])
        # Under a steady load the samples are all alike, and only a specimen that springs back is unloaded.
        beyond = reach[start + SUSTAINED :] > (
            must_carry + 6 * noise if slack.any() else must_carry - 6 * noise
        )
        if not sudden:
            beyond &= ~pushed_back[start + SUSTAINED :]
            # On its way back round an open loop, a whole specimen passes such places without load too.
            advance = reach[start:] - np.minimum.accumulate(reach[start:])
            beyond &= advance[SUSTAINED:] > max(6 * noise, OUTWARDS * np.ptp(before))
        shown += [start + SUSTAINED + int(np.argmax(beyond))] if beyond.any() else []
    shown += _strained_from_end_to_end(samples, sign, start) if "strain" in witnesses else []
    unloaded_slowly = not sudden and carrying[:start].all()
    if not shown or (unloaded_slowly and not _went_further(samples, sign, start, witnesses)):
        return None
    return _Loss(sign, start, min(shown))


def _strained_from_end_to_end(samples: Table, sign: int, start: int) -> list[int]:
    """Where that was first done after `start`. It shows a loss even when the cycles of the break were wild."""
    far, near = sorted((sign * samples["low"].min(), sign * samples["high"].max()))
    strain, margin = _steady(sign * samples["strain"])[start:], NEAR_END * (near - far)
    reached = np.logical_or.accumulate(strain < far + margin) & (strain > near - margin)
    return [start + int(np.argmax(reached))] if samples["cycle"][start] and reached.any() else []


def _sudden(load: Array, start: int, band: float) -> bool:
    """Whether the load fell to nothing within a sample or two, far faster than it had been moving."""
    if start <= 4:
        return False
    steps = np.abs(np.diff(load[max(start - 20, 0) : start - 2]))
    fall = load[start - 2 : start].max() - load[start + 1]
    if not fall > max(band, 6 * np.median(steps)):
        return False
    # A stop can unload a whole specimen almost as sharply, but that load then goes on through zero.
    soon, later = load[start + 2 : start + SUSTAINED], load[start + SUSTAINED + 2 : start + 2 * SUSTAINED]
    goes_on = len(later) and np.median(later) < min(np.median(soon), 0) - THROUGH_ZERO * band
    return not (goes_on and fall < SHARPEST_UNLOADING * band)


def _leaps(values: Array, start: int) -> bool:
    """Whether a channel moved there far faster than just before."""
    before = values[max(start - 20, 0) : start - 2]
    usual = max(float(np.median(np.abs(np.diff(before)))), _uncertainty(values[:start]))
    return bool(abs(values[start + 1] - values[start - 2]) > 10 * usual)


def _gone_unseen(samples: Table, sign: int, band: float, witnesses: list[str]) -> bool:
    """Whether the load went at once and for good, while nothing else moved with it. No unloading does that."""
    load = sign * samples["load"]
    carrying = np.flatnonzero(_sustained(load) > band)
    if not len(carrying) or (start := int(carrying[-1]) + 1) > len(load) - SUSTAINED:
        return False
    if not _sudden(load, start, 2 * band) or _sustained(np.abs(load[start:])).max() > band:
        return False
    intervals = np.diff(samples["time"][start - SUSTAINED : start + 2])
    in_a_gap = not 0 < intervals.max() < 2 * intervals.min()  # between two bursts
    return not (in_a_gap or any(_leaps(samples[name], start) for name in witnesses))


def _went_further(samples: Table, sign: int, start: int, witnesses: list[str]) -> bool:
    """Than where the load went. A specimen that is being unloaded goes back."""
    reaches = (_sustained(sign * _outward(samples, name, start)) for name in witnesses)
    return any(reach[start:].max() > reach[start - 1] + FAR_IN * np.ptp(reach[:start]) for reach in reaches)


def _cycle_ends(samples: Table, travel: Array, rows: slice) -> Array:
    """For each cycle that lies wholly in these rows: its commanded low and high, and the travel's."""
    starts = run_starts(samples["cycle"])
    ends = [
        (samples["low"][first], samples["high"][first], travel[first:end].min(), travel[first:end].max())
        for first, end in itertools.pairwise(starts[1:])
        if samples["cycle"][first] and samples["cycle"][end] and rows.start <= first and end <= rows.stop
    ]
    return np.reshape(ends, (-1, 4))


def _strain_missed(evidence: Evidence, rows: slice) -> tuple[bool, bool]:
    """Whether it went beyond its command, and whether it fell short. Either moves the frame differently by itself."""
    if evidence.mode != "strain":
        return False, False
    samples = evidence.samples
    strain, low, high = (
        _steady(samples["strain"])[rows],
        samples["low"][rows].min(),
        samples["high"][rows].max(),
    )
    margin = OUTWARDS * (high - low)
    beyond = strain.max() > high + margin or strain.min() < low - margin
    return bool(beyond), bool(not np.ptp(samples["high"][rows]) and np.ptp(strain) < high - low - margin)


def _cycles_as_before(evidence: Evidence, travel: Array, loss: _Loss) -> bool | None:
    """Whether the frame went on moving as it did with a whole specimen. None if too little of that was seen."""
    samples, trip = (
        evidence.samples,
        int(np.searchsorted(evidence.samples["time"], evidence.tripped_at, "right")),
    )
    before = _cycle_ends(samples, travel, slice(0, loss.start))[-6:]
    if not len(before) or trip <= loss.start:
        return None
    commanded, reached = before[:, :2].ravel(), before[:, 2:].ravel()
    line = np.polyfit(commanded, reached, 1)
    scatter = float(np.median(np.abs(reached - np.polyval(line, commanded))))
    allowed = max(SAME_TRAVEL[evidence.mode] * np.ptp(reached), 5 * scatter)
    after = slice(loss.start, trip)
    lowest, highest = (np.polyval(line, samples[end][after]) for end in ("low", "high"))
    over = max((travel[after] - highest).max(), (lowest - travel[after]).max())
    too_far, too_short = _strain_missed(evidence, after)
    # In its first cycles a strained specimen hardens or softens, and no two of them are alike.
    differs = None if evidence.mode == "strain" and len(before) < SETTLED_CYCLES else False
    if over > allowed:
        return None if too_far else differs
    period = np.median(np.diff(samples["time"][run_starts(samples["cycle"][: loss.start])[1:]]))
    # Without a symptom the wave may simply have come to its end, and so have fallen short.
    if not (evidence.symptom and samples["time"][trip - 1] - samples["time"][loss.start] >= period):
        return None
    if too_short:
        return None
    # Under a spectrum, only a cycle that ran from end to end must have reached its ends.
    whole = _cycle_ends(samples, travel, slice(loss.start, length(samples)))
    if not np.ptp(samples["high"][after]):
        whole = np.array(
            [[samples["low"][trip - 1], samples["high"][trip - 1], travel[after].min(), travel[after].max()]]
        )
    if not len(whole):
        return None
    return True if np.abs(whole[:, 2:] - np.polyval(line, whole[:, :2])).max() <= allowed else differs


def _beyond_its_cycles(samples: Table, travel: Array, loss: _Loss) -> bool:
    """Whether the actuator went where no cycle of a whole specimen had, though no more was asked of it."""
    before, after = slice(loss.start), slice(loss.start, None)
    if len(_cycle_ends(samples, travel, slice(0, loss.start))) < 2:
        return False
    for sign, end in ((1, "high"), (-1, "low")):
        asked, reach = sign * samples[end], sign * travel
        asked_no_more = max(asked[after].max(), 0) <= asked[loss.start - 1]
        if asked_no_more and reach[after].max() - reach[before].max() > FAR_IN * np.ptp(reach[before]):
            return True
    return False


def _left_its_place(evidence: Evidence, travel: Array, loss: _Loss) -> bool:
    """Without cycles to compare with: an actuator that chased the load, or a load train that sprang back."""
    samples, last = evidence.samples, max(loss.start - 1 - SKEW, 0)
    moved = loss.sign * (travel[loss.start :] - travel[last])
    if evidence.mode == "strain":
        held = loss.sign * (samples["strain"][loss.start :] - samples["strain"][last]) > -6 * reading_noise(
            samples["strain"]
        )
        # Later on, an open loop takes a whole specimen to such places too.
        held[RECOIL_SAMPLES:] = False
        recoil = max(RECOIL, 10 * reading_noise(travel[: loss.start]))
        return bool(moved.max() > RUNAWAY or (held.any() and -moved[held].min() > recoil))
    if _beyond_its_cycles(samples, travel, loss):
        return True
    # With only its load cell dead, a whole specimen would stretch on to the load that was asked for.
    load = samples["load"][: loss.start]
    compliance = np.ptp(travel[: loss.start]) / max(np.ptp(load), 1e-9)
    to_go = max(loss.sign * (samples["high" if loss.sign > 0 else "low"][last] - load[-1]), 0)
    return bool(moved.max() > RUNAWAY + 1.5 * compliance * to_go)


def _open(reason: str, *suspected: str) -> Verdict:
    return Verdict("unexplained", reason, suspected or ("fracture", "dead-channel"))


def _usual_range(samples: Table, loss: _Loss) -> float:
    """Of the load, in the wider of the cycles before the loss."""
    cycles = np.split(samples["load"][: loss.start], run_starts(samples["cycle"][: loss.start])[1:])
    return float(np.percentile([np.ptp(load) for load in cycles], 75))


def _broken_or_unmeasured(evidence: Evidence, loss: _Loss, band: float) -> Verdict:
    samples, load = evidence.samples, evidence.samples["load"]
    if (_sustained(-loss.sign * load)[loss.shown :] > band).any():
        if evidence.mode == "strain" and np.ptp(load[loss.shown :]) > CRACKING * _usual_range(samples, loss):
            return _open(
                "it carries load one way only, but over as wide a range as before", "fracture", "slip"
            )
        return Verdict("fracture", "it carries load one way only, so the load cell works")
    name = next((name for name in ("position", "opening") if name in samples and name != evidence.mode), None)
    travel = _outward(samples, name, loss.start) if name else None
    as_before = (
        None if travel is None or evidence.mode == "position" else _cycles_as_before(evidence, travel, loss)
    )
    if as_before:
        return Verdict("dead-channel", "the frame went on moving just as before")
    cut_off = (
        not np.ptp(load[loss.start + 2 :])
        and reading_noise(load[: loss.start]) > LIVE_NOISE * evidence.load_range
    )
    if cut_off and np.ptp(load[: loss.start][-SUSTAINED:]):
        return _open("the load reading has lost even its noise, as it does when a cable breaks")
    if evidence.mode == "position":
        return Verdict("fracture", "the load vanished while the actuator pulled on")
    if travel is None:
        return _open("the load vanished, and no other channel shows how the frame moved")
    if as_before is False or _left_its_place(evidence, travel, loss):
        return Verdict("fracture", f"the load vanished, and the {name} no longer moves as it did")
    return _open(f"the load vanished, but the {name} does not show whether the specimen still carries it")


def _cycle_of(samples: Table, loss: _Loss, band: float) -> int:
    """A specimen that was unloaded as usual, and then carried no more, failed in the cycle that shows it."""
    last = int(samples["cycle"][loss.start - 1])
    if _sudden(loss.sign * samples["load"], loss.start, band):
        return last
    return int(np.clip(samples["cycle"][loss.shown], last, last + 1))


def _bridged(samples: Table) -> Table:
    """A few missing readings are filled in from their neighbours. A channel with a longer gap is left out."""
    kept, places = {}, np.arange(length(samples))
    for name, values in samples.items():
        known = np.isfinite(values)
        if known.all():
            kept[name] = values
        elif known.any() and first_run(~known, SUSTAINED)[0] is None:
            kept[name] = np.interp(places, places[known], values[known])
    return kept


def judge(evidence: Evidence) -> Verdict:
    """A pure function, so it gives the same verdict on a record as it did at the rig."""
    evidence = replace(evidence, samples=_bridged(evidence.samples))
    samples, symptom = evidence.samples, evidence.symptom
    stands = (
        _open("the load seemed to vanish, but the samples do not bear that out")
        if symptom == LOAD_LOST
        else None
    )
    if length(samples) < 4 * SUSTAINED or not {"load", evidence.mode} <= samples.keys() | {"position"}:
        return stands or Verdict(symptom)
    # A load cell cannot be driven to the end of its range by a specimen that has broken.
    if (_sustained(np.abs(samples["load"])) >= RAIL * evidence.load_range).any():
        return stands or Verdict(symptom)
    if np.ptp(_sustained(samples["load"])) < NEVER_LOADED * evidence.load_range:
        return stands or Verdict(symptom)
    peaks = {sign: float(_sustained(sign * samples["load"]).max()) for sign in (1, -1)}
    band = slack_band(max(peaks.values()), evidence.load_range)
    names = ("position", "opening", *["strain"] * (evidence.mode == "strain"))
    witnesses = [name for name in names if name in samples]
    losses = [loss for sign in peaks if (loss := _loss(samples, sign, band, witnesses))]
    if losses:
        verdict = _broken_or_unmeasured(evidence, min(losses, key=lambda loss: loss.shown), band)
        return replace(
            verdict, cycle=_cycle_of(samples, max(losses, key=lambda loss: loss.start), band) or None
        )
    if symptom != "dead-channel" and any(_gone_unseen(samples, sign, band, witnesses) for sign in peaks):
        return _open("the load vanished at once, and no other channel shows why")
    if not witnesses and np.abs(samples["load"][-SUSTAINED:]).max() < band and symptom == "not-following":
        return _open("the load is gone, and no other channel shows why", "fracture", "dead-channel", symptom)
    return stands or Verdict(symptom)
