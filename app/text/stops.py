"""How a test stopped, for a person who may have to act on it."""

from ...daq.record.model import Event


def stop_sentences(stop: Event) -> list[str]:
    """If the frame needs a person, the first says what to do."""
    why = stop.message.removeprefix("Stopped") if stop.message.startswith("Stopped ") else f": {stop.message}"
    cause, frame = f"Stopped at cycle {stop.cycle:,}{why}", stop.data.get("frame")
    ordered = (frame, cause) if stop.data.get("frame_state") == "unknown" else (cause, frame)
    afterwards = (stop.data.get(key) for key in ("record", "goes_on", "waits"))
    return [sentence for sentence in (*ordered, *afterwards) if sentence]
