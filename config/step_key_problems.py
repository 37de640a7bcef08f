"""Keys of steps that are missing, misplaced or contradict each other, before any value is read."""

from typing import Any

from .common import BaseTest
from .programme import overlaid
from .schema import Problem, choice_key, failing, lookup, one_of
from .step_problems import placed
from .steps import (
    DEEPEST,
    ENDS_OF,
    FOR_EVERY_KIND,
    KEYS_OF,
    MAX_STEPS,
    SIGNALS,
    StepKeys,
    kind_in,
    typed_steps,
)

Typed = dict[str, Any]
_OR_THE_KIND = "Remove it, or change the kind."
_CHANNEL_OF = {"load": "load", "stress": "load", "strain": "strain"}


def _misplaced(step: Typed, kind: Any, known: set[str]) -> list[Problem]:
    """A key that is not `known` at all is reported elsewhere."""
    of_loading = known - StepKeys.model_fields.keys() - {"steps"}
    own = {*FOR_EVERY_KIND, *KEYS_OF[kind], *(of_loading if kind == "cycle" else ())}
    remedies = {("duration", "hold"): StepKeys.instead["time"]}
    found = [
        (f"loading.{key}", f'does not apply to kind = "{kind}". {remedies.get((key, kind), _OR_THE_KIND)}')
        for key in step
        if key in known - own
    ]
    ends = step.get("until") if "until" in own else None
    return found + [
        (f"loading.until.{key}", f"cannot end a {kind}. Use {' or '.join(ENDS_OF[kind])}.")
        for key in (ends if isinstance(ends, dict) else ())
        if key in ENDS_OF["cycle"] and key not in ENDS_OF[kind]
    ]


def _standing_problems(step: Typed, kind: str, mode: str) -> list[Problem]:
    data, levels = {"loading": step}, [f"loading.{key}" for key in _CHANNEL_OF]
    found = one_of(data, *levels, needed=kind == "ramp")
    found += one_of(data, "loading.duration", needed=kind == "ramp")
    return found + [
        (f"loading.{key}", f'needs {channel} control. Add control = "{channel}" to the step.')
        for key, channel in _CHANNEL_OF.items()
        if key in step and channel != mode
    ]


def _cycling_problems(
    model: type[BaseTest], data: Typed, step: Typed, mode: str, to_run: bool
) -> list[Problem]:
    if mode == "position":
        return [("loading.control", "cannot be position for cycles. Position control is for standing still.")]
    level_model = model.level_model(mode)
    foreign = step.keys() & model.step_keys() - level_model.loading_keys() - StepKeys.model_fields.keys()
    if foreign := foreign - {"steps"}:
        other = 'Add control = "load" to the step.' if mode == model.mode else "Remove it."
        return [(f"loading.{key}", f"does not apply under {mode} control. {other}") for key in foreign]
    loading = overlaid(model.inherited(data["loading"], step, mode), step)
    level = data | {"loading": {key: loading[key] for key in loading.keys() & level_model.loading_keys()}}
    found = level_model.one_loading_problems(level, to_run)
    no_passes = lookup(step, "until.passes") and "spectrum" not in step
    return found + failing([("loading.until.passes", no_passes, "applies to a spectrum only.")])


def _own_key_problems(model: type[BaseTest], data: Typed, step: Typed, to_run: bool) -> list[Problem]:
    kind, mode = kind_in(step), choice_key(step.get("control", model.mode))
    if kind not in KEYS_OF or mode not in SIGNALS:
        return []  # the model says which values there are
    if kind not in model.step_kinds:
        return [("loading.kind", f"must be one of {', '.join(model.step_kinds)} in this kind of test.")]
    found = _misplaced(step, kind, model.step_keys())
    if mode == "strain" and model.mode != "strain":
        needs = 'cannot be strain here. Use method = "lcf", which checks the extensometer first.'
        return [*found, ("loading.control", needs)]
    if kind == "group":
        return found + one_of({"loading": step}, "loading.steps")
    if kind == "cycle":
        return found or _cycling_problems(model, data, step, mode, to_run)
    return found or _standing_problems(step, kind, mode)


def key_problems(model: type[BaseTest], data: Typed, to_run: bool) -> list[Problem]:
    """Keys that are missing, misplaced or contradict each other."""
    steps, found = list(typed_steps(lookup(data, "loading.steps"))), []
    if len(steps) > MAX_STEPS:
        return [("loading.steps", f"has more than {MAX_STEPS:,} steps. Repeat a group instead.")]
    for place, step in steps:
        too_deep = len(place) > DEEPEST and "steps" in step
        own = failing(
            [("loading.steps", too_deep, f"would be a group within {DEEPEST} others. Write it out.")]
        )
        found += placed(place, step.get("name"), own or _own_key_problems(model, data, step, to_run))
    if steps and all("every" in step for place, step in steps if len(place) == 1):
        found += model.level_problems(data, to_run)  # [loading] itself is what cycles
    return found
