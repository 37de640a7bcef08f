"""How a test stopped, for a person who may have to act on it."""

from ...daq.record.model import Event


def outcome_words(outcome: str, cause: str | None) -> str:
    """ "Failed" would read as an error, though it is what a fatigue test is run for."""
    if outcome != "failed":
        return outcome
    return "broke" if cause == "fracture" else "reached the criterion"


def stop_sentences(stop: Event) -> list[str]:
    """If the frame needs a person, the first says what to do."""
    why = stop.message.removeprefix("Stopped") if stop.message.startswith("Stopped ") else f": {stop.message}"
    # The count is of whole cycles, but the life of a specimen includes the one in which it broke.
    broke_in = stop.data.get("load_lost_in", 0)
    when = f"in cycle {broke_in:,}" if broke_in > stop.cycle else f"at cycle {stop.cycle:,}"
    cause, frame = f"Stopped {when}{why}", stop.data.get("frame")
    ordered = (frame, cause) if stop.data.get("frame_state") == "unknown" else (cause, frame)
    afterwards = (stop.data.get(key) for key in ("record", "goes_on", "waits"))
    return [sentence for sentence in (*ordered, *afterwards) if sentence]
