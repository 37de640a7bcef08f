"""The checks that need a person: each must stop a running wave, and Beachmark must notice."""

import asyncio

import numpy as np

from ...analysis.base import join
from ...daq.machine import Fault, Ramp, Stop, Wave
from .trial import Failed, LeftOut, NotTried, Trial

PATIENCE = 30.0
"""Seconds for the person to act."""
STILL = 0.1
"""Of the amplitude. A wave that covers less in two periods has been stopped."""
BLEEDING_SECONDS = 2.0
"""For the accumulators to empty. If they have not, the frame still follows, and the check is left out."""
PERIODS_TO_START = 3
"""A sound frame follows from the first."""
BYPASS = (
    " If the dead-man line holds the pressure off, use its bypass key, and turn that off after the checks."
)
PULL = "Pull the sampler's cable from this PC"
WRONG_CABLE = "The samples kept coming, so the cable that was pulled is not the sampler's."
UNPLUGGED = (
    "The pressure is off. KEEP IT OFF until the NI device is plugged in again. Its output then starts at 0 V, so "
    "check the controller's command before you restore the pressure."
)


async def agreed(trial: Trial, question: str) -> bool:
    """Ask, and go on taking the samples meanwhile."""
    if not trial.ask:
        raise LeftOut("It needs a person at the rig.")
    answer = asyncio.ensure_future(trial.ask(question))
    try:
        await trial.watch(answer.done)
    except Fault as fault:
        if fault.cause != "operator":
            await answer  # or the next question would get this one's answer
        raise
    return answer.result()


async def start_wave(trial: Trial) -> Wave:
    """It returns once the samples show the wave, since a frame that never moved would pass for one that stopped."""
    wave = trial.wave(trial.slow_hertz)
    await trial.do(Ramp(wave.mean, 0.5))
    trial.send(wave)
    await trial.watch(lambda: trial.block.running_since is not None)
    for _ in range(PERIODS_TO_START):
        if np.ptp((await trial.wait(wave.period))[trial.mode]) > wave.amplitude:
            return wave
    remedy = "Check the pressure" + ", and that the dead-man line's contact closes" * bool(trial.rig.dead_man)
    raise Failed(f"The frame did not follow the wave, so there was nothing to stop. {remedy}.")


def _shows_nothing(trial: Trial, fault: Fault, unplugging: bool) -> bool:
    """Whether it is not what the person was asked to bring about. A line on the sampler's device goes with that."""
    line, sampler = trial.rig.dead_man, trial.rig.sampler
    on_sampler = line and sampler and line.resource.lower().startswith(f"{sampler.resource.lower()}/")
    return fault.cause in ("operator", "lag") or (
        fault.cause == "dead-man" and not (unplugging and on_sampler)
    )


async def _noticed(trial: Trial, action: str) -> str | None:
    """What showed that the wave was stopped."""
    wave = await start_wave(trial)
    trial.cue(f"The wave is running. {action} NOW.")
    try:
        end = trial.now + PATIENCE
        while trial.now < end:
            if np.ptp((await trial.wait(2 * wave.period))[trial.mode]) < STILL * wave.amplitude:
                return "The frame stopped following."
    except Fault as fault:
        if _shows_nothing(trial, fault, unplugging=action == PULL):
            raise
        return fault.message
    finally:
        trial.cue(None)
    return None


async def make_ready_again(trial: Trial, noticed: str, repair: str) -> None:
    await trial.finish()  # so that the pressure comes back to no command
    if not (trial.ask and await trial.ask(f"Noticed: {noticed} Did the frame come to rest?")):
        raise Failed("The operator saw the frame go on moving.")
    if not await trial.ask(f"{repair}{BYPASS * bool(trial.rig.dead_man)} Is the rig ready again?"):
        raise Failed("The rig was not made ready again.")
    await trial.reopen()
    await trial.take_control()


async def _provoke(trial: Trial, action: str, repair: str, lapse: str, caution: str = "") -> str:
    question = (
        f"A gentle wave will run. {action} when you are told to, within {PATIENCE:.0f} s.{caution} Ready?"
    )
    if not await agreed(trial, question):
        raise LeftOut("The operator left it out.")
    noticed = await _noticed(trial, action)
    if not noticed:
        raise Failed(lapse)
    await make_ready_again(trial, noticed, repair)
    return noticed


async def emergency_stop(trial: Trial) -> str:
    lapse = "The wave ran on, so the emergency stop was not pressed or does not work."
    return await _provoke(trial, "Press the emergency stop", "Release it, and restore the pressure.", lapse)


async def panel_limit(trial: Trial) -> str:
    action = "On the controller's panel, lower a limit into the wave"
    lapse = "The wave ran on, so the panel's limit is not armed, or its action does not stop the frame."
    return await _provoke(trial, action, "Put the limit back, arm it, and restore the pressure.", lapse)


async def pulled_cable(trial: Trial) -> str:
    if not trial.rig.sampler:
        raise NotTried("Without a sampler there is only the controller's cable, and it would cycle on.")
    if trial.rig.controller.streams:
        return await _pulled_without_pressure(trial)
    return await _provoke(
        trial, PULL, "Plug it in again.", WRONG_CABLE, " Leave every other cable where it is."
    )


async def _require_no_pressure(trial: Trial) -> None:
    """By trying a gentle wave, because a controller on its external input tells nothing of its state."""
    if not await agreed(trial, "For the last check, switch the hydraulic pressure off. Is it off?"):
        raise LeftOut("The operator left it out.")
    await trial.wait(BLEEDING_SECONDS)
    wave = trial.wave(trial.slow_hertz)
    samples = await trial.do(Ramp(wave.mean, 0.5))
    trial.send(wave)
    samples = join([samples, await trial.wait(3 * wave.period)])
    await trial.do(Stop(now=True), Ramp(trial.rest or 0.0, 0.5))
    if np.ptp(samples[trial.mode]) > max(STILL * wave.amplitude, 10 * trial.noise[trial.mode]):
        raise LeftOut("The frame still followed its command, so it has pressure. The cable must stay in.")


async def _pulled_without_pressure(trial: Trial) -> str:
    """This device also gives the command. Its output jumps when it is unplugged or plugged in."""
    await _require_no_pressure(trial)
    action = "Keep the pressure off. Pull the NI device's cable"
    try:
        if not await agreed(trial, f"{action} when you are told to, within {PATIENCE:.0f} s. Ready?"):
            raise LeftOut("The operator left it out.")
        trial.cue(f"{action} NOW.")
        await trial.wait(PATIENCE)
    except Fault as fault:
        if _shows_nothing(trial, fault, unplugging=True):
            raise
        trial.rest, trial.last_words = None, UNPLUGGED
        return fault.message
    finally:
        trial.cue(None)
    raise Failed(WRONG_CABLE)
