"""python start.py simulate FIRST COUNT. With a COUNT of 1, the seed's timeline is printed even if it passes."""

import argparse
import gc
import math
import multiprocessing
import os
import tempfile
import time
import traceback
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path

from .planted import PLANTED

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@dataclass
class Outcome:
    seed: int
    breaches: list
    story: str
    counted: list = field(default_factory=list)
    seconds: dict = field(default_factory=dict)


def _prepare(planted=None):
    """The collector would otherwise spend a tenth of the time on the libraries' own objects."""
    if planted:
        PLANTED[planted].plant()
    try_seed(3)
    gc.freeze()
    gc.set_threshold(50_000)


def try_seed(seed):
    from . import procedures, rules
    from .drawing import draw
    from .playing import Played

    scenario = draw(seed)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        try:
            run = Played(scenario, Path(folder)).play()
            outcome = _measured(Outcome(seed, rules.breaches(run), ""), run)
            outcome.breaches += procedures.after_a_resume(run)
            outcome.counted += ["were resumed in their procedure"] * run.was_resumed
            return replace(outcome, story=run.story())
        except Exception as error:
            return Outcome(
                seed, [f"the simulation failed: {error!r}"], f"{scenario}\n{traceback.format_exc()}"
            )


def _measured(outcome, run):
    from . import rules

    scenario = run.scenario
    outcome.counted = ["had a procedure"] * ("loading__steps" in scenario.changes)
    outcome.counted += [f"ended {run.stop.data['frame_state']}" if run.stop else "never began"]
    if run.broke_at < math.inf:
        outcome.counted.append("had a break")
    outcome.counted += ["had a pause of the PC"] * bool(run.pauses)
    outcome.counted += ["were stopped by their watcher"] * (run.died_at < math.inf)
    if rules.broke_unseen(run):
        outcome.counted.append("had a break that no reading could show")
    if any(at >= (run.stopped_at or math.inf) for at, _ in run.frame.struck):
        outcome.counted.append("had a fault during the stop")
    if (allowed := rules.reaction_time(run)) is None:
        outcome.counted += [
            "had a break while unwatched, or with the link or every sight of the actuator lost"
        ] * (run.broke_at < math.inf)
    else:
        rig = scenario.kind + ", with the samples lost" * (allowed > rules.REACTION[scenario.kind])
        taken = rules.runaway_seconds(run) if run.broke_at < math.inf else rules.cycling_seconds(run)
        outcome.seconds = {rig: taken} if taken > 0 else {}
    return outcome


def _try_planted(seeds, processes):
    missed = 0
    for name in PLANTED:
        with multiprocessing.get_context("spawn").Pool(processes, _prepare, [name]) as pool:
            caught = next((outcome for outcome in pool.imap(try_seed, seeds) if outcome.breaches), None)
        missed += not caught
        print(
            f"{name}: " + (f"seed {caught.seed}, {caught.breaches[0]}" if caught else "NOT CAUGHT"),
            flush=True,
        )
    return bool(missed)


def main():
    parser = argparse.ArgumentParser("python start.py simulate", description=__doc__)
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("count", type=int, help="how many seeds")
    parser.add_argument(
        "--brief", action="store_true", help="name the failing seeds, without their timelines"
    )
    parser.add_argument("--also", type=int, nargs="+", default=[], metavar="SEED", help="further seeds")
    parser.add_argument("--procedures", action="store_true", help="only the seeds that draw a procedure")
    parser.add_argument("--planted", action="store_true", help="show that the seeds catch each planted fault")
    parser.add_argument("--processes", type=int, default=os.cpu_count())
    given, began = parser.parse_args(), time.monotonic()
    if given.first < 0 or given.count < 1 or given.processes < 1:
        parser.error("The first seed is 0 or more, and the other numbers are 1 or more.")
    seeds = [*range(given.first, given.first + given.count), *given.also]
    if given.procedures:
        from .drawing import draw

        seeds = [seed for seed in seeds if "loading__steps" in draw(seed).changes]
    if given.planted:
        return _try_planted(seeds, given.processes)
    counts, reactions, failed = Counter(), defaultdict(list), []
    with multiprocessing.get_context("spawn").Pool(min(given.processes, len(seeds)), _prepare) as pool:
        for outcome in pool.imap(try_seed, seeds):
            counts.update(outcome.counted)
            for rig, seconds in outcome.seconds.items():
                reactions[rig].append(seconds)
            failed += [outcome.seed] * bool(outcome.breaches)
            if outcome.breaches or len(seeds) == 1:
                print(
                    f"Seed {outcome.seed}: {'; '.join(outcome.breaches) or 'it kept every rule'}", flush=True
                )
                print(end="" if given.brief else f"{outcome.story}\n\n")
    for what, count in sorted(counts.items()):
        print(f"{count:7,} {what}")
    for rig, times in sorted(reactions.items()):
        middle = sorted(times)[len(times) // 2]
        print(
            f"Reaction of {rig}: {middle:.2f} s as a rule and {max(times):.2f} s at worst, in {len(times):,} runs"
        )
    print(
        f"{len(failed):,} of {len(seeds):,} simulated runs broke a rule, in {time.monotonic() - began:.0f} s."
    )
    return bool(failed)
