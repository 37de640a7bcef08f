"""The checks that need a person: each must stop a running wave, and Beachmark must notice."""

import asyncio

import numpy as np

from ...analysis.base import join
from ...daq.machine import Fault, Ramp, Stop
from .trial import Failed, LeftOut, NotTried, Trial

PATIENCE = 30.0
"""Seconds for the person to act."""
STILL = 0.1
"""Of the amplitude. A wave that covers less in two periods has been stopped."""
BLEEDING_SECONDS = 2.0
"""For the accumulators to empty. If they have not, the frame still follows, and the check is left out."""
WRONG_CABLE = "The samples kept coming, so the cable that was pulled is not the sampler's."
UNPLUGGED = (
    "The pressure is off. KEEP IT OFF until the NI device is plugged in again. Its output then starts at 0 V, so "
    "check the controller's command before you restore the pressure."
)


async def _agreed(trial: Trial, question: str) -> bool:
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


async def _noticed(trial: Trial) -> str | None:
    """What showed that the wave was stopped."""
    wave = trial.wave(trial.slow_hertz)
    await trial.do(Ramp(wave.mean, 0.5))
    trial.send(wave)
    try:
        await trial.watch(lambda: trial.block.running_since is not None)
        end = trial.now + PATIENCE
        while trial.now < end:
            if np.ptp((await trial.wait(2 * wave.period))[trial.mode]) < STILL * wave.amplitude:
                return "The frame stopped following."
    except Fault as fault:
        if fault.cause == "operator":
            raise
        return fault.message
    return None


async def _provoke(trial: Trial, action: str, repair: str, lapse: str) -> str:
    if not await _agreed(trial, f"A gentle wave will run for {PATIENCE:.0f} s. {action} Ready?"):
        raise LeftOut("The operator left it out.")
    noticed = await _noticed(trial)
    if not noticed:
        raise Failed(lapse)
    await trial.finish()  # so that the pressure comes back to no command
    if not (trial.ask and await trial.ask(f"Noticed: {noticed} Did the frame come to rest?")):
        raise Failed("The operator saw the frame go on moving.")
    if not await trial.ask(f"{repair} Is the rig ready again?"):
        raise Failed("The rig was not made ready again.")
    await trial.reopen()
    await trial.take_control()
    return noticed


async def emergency_stop(trial: Trial) -> str:
    lapse = "The wave ran on, so the emergency stop was not pressed or does not work."
    return await _provoke(
        trial, "Press the emergency stop while it does.", "Release it, and restore the pressure.", lapse
    )


async def panel_limit(trial: Trial) -> str:
    action = "While it does, lower a limit on the controller's panel into the wave."
    lapse = "The wave ran on, so the panel's limit is not armed, or its action does not stop the frame."
    return await _provoke(trial, action, "Put the limit back, arm it, and restore the pressure.", lapse)


async def pulled_cable(trial: Trial) -> str:
    if not trial.rig.sampler:
        raise NotTried("Without a sampler there is only the controller's cable, and it would cycle on.")
    if trial.rig.controller.streams:
        return await _pulled_without_pressure(trial)
    action = "While it does, pull the sampler's cable from this PC. Leave every other cable where it is."
    return await _provoke(trial, action, "Plug it in again.", WRONG_CABLE)


async def _require_no_pressure(trial: Trial) -> None:
    """By trying a gentle wave, because a controller on its external input tells nothing of its state."""
    if not await _agreed(trial, "For the last check, switch the hydraulic pressure off. Is it off?"):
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
    try:
        if not await _agreed(
            trial, f"Keep the pressure off. Pull the NI device's cable within {PATIENCE:.0f} s. Ready?"
        ):
            raise LeftOut("The operator left it out.")
        await trial.wait(PATIENCE)
    except Fault as fault:
        if fault.cause == "operator":
            raise
        trial.rest, trial.last_words = None, UNPLUGGED
        return fault.message
    raise Failed(WRONG_CABLE)
