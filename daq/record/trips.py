"""The samples around each trip, as a record keeps them."""

import numpy as np

from ...analysis.base import Table, length, take
from ...analysis.failure.evidence import Evidence
from .fields import EventData
from .model import Record

TABLE = "trips"


def trip_table(evidence: Evidence, number: int) -> Table:
    return evidence.samples | {"trip": np.full(length(evidence.samples), number)}


def trip_data(evidence: Evidence, number: int) -> EventData:
    """For the event that goes with those samples."""
    return {
        "trip": number,
        "tripped_at": evidence.tripped_at,
        "mode": evidence.mode,
        "symptom": evidence.symptom,
        "load_range": evidence.load_range,
    }


def trips_of(record: Record) -> list[Evidence]:
    """The evidence of each trip, in order. `beachmark.analysis.judge` judges it again."""
    table, found = record.tables.get(TABLE, {}), []
    for data in (event.data for event in record.events if event.kind == "judged"):
        own = take(table, table["trip"] == data["trip"]) if table else {}
        # A channel that only another trip had is empty in this one.
        samples = {
            name: values for name, values in own.items() if name != "trip" and not np.isnan(values).all()
        }
        found.append(Evidence(samples, data["tripped_at"], data["mode"], data["symptom"], data["load_range"]))
    return found
