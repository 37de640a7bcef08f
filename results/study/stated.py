"""What was stated about a specimen with its data, before anybody made an entry."""

from collections.abc import Mapping
from typing import Any

from ...config.job import JobFile
from ...config.testfile import Test
from .correcting import CorrectedRecord
from .facts import COLUMNS, Value, same_column

THE_FILE, THE_TEST_FILE, THE_JOB_FILE, MEASURED = "the file", "the test file", "the job file", "the data"


def from_source(source: str, tags: Mapping[str, Any]) -> dict[str, Value]:
    return {key: Value(value, source) for key, value in tags.items() if value is not None}


def overlaid(*layers: Mapping[str, Value]) -> dict[str, Value]:
    """A later layer's value replaces an earlier one's, however the two spell the column."""
    tags: dict[str, Value] = {}
    for layer in layers:
        tags = {key: each for key, each in tags.items() if not any(same_column(key, new) for new in layer)}
        tags |= layer
    return tags


def described_in(file: Test | JobFile) -> dict[str, Any]:
    tags = {key: getattr(file.specimen, key) for key in ("material", "heat", "orientation")}
    return tags | {"environment": file.conditions.environment, "temperature_C": file.conditions.temperature}


def stated_tags(record: CorrectedRecord, test: Test | None) -> dict[str, Value]:
    """From the most general statement to the most particular."""
    meta: Mapping[str, Any] = record.meta
    keys = [*(fact.tag or "" for fact in COLUMNS), "Kt"]
    own = from_source(THE_FILE if record.imported else THE_TEST_FILE, {key: meta.get(key) for key in keys})
    planned = test and described_in(test) | {"frequency_Hz": test.hertz or None} | test.specimen.tags
    return overlaid(record.job_tags, own, from_source(THE_TEST_FILE, planned or {}))
