"""An outcome in words."""


def outcome_words(outcome: str, cause: str | None) -> str:
    """ "Failed" would read as an error, though it is what a fatigue test is run for."""
    if outcome != "failed":
        return outcome
    return "broke" if cause == "fracture" else "reached the criterion"
