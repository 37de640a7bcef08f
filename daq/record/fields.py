"""The keys of a record's attributes and of its events' data. Both are plain dictionaries when the program runs."""

from typing import Any, Literal, Required, TypedDict

FrameSummary = Literal["unloaded", "loaded", "unknown"]
"""The first two are said only of a frame that is known to be at rest."""
Outcome = Literal["failed", "run-out", "completed", "interrupted"]
Found = Literal["broken", "cracked", "intact"]
Location = Literal["gauge", "knife-edge", "shoulder", "grip", "other"]


class Meta(TypedDict, total=False):
    """The attributes of a record. `new_meta` gives it the first seven."""

    format: str
    """Always "beachmark-record"."""
    format_version: int
    """Of the layout."""
    software_version: str
    """Of the Beachmark that began the record."""
    created: str
    """When, in ISO 8601 and UTC."""
    specimen: str
    """Its name."""
    method: str
    """The kind of test, such as "lcf"."""
    simulated: bool
    """Whether the data come from the simulator."""

    # Only where they apply.
    machine: str
    """The name of the frame or the simulator."""
    test_file: str
    """Its text at the start. `Record.test_file` gives the one in force at the end."""
    rig_file: str
    """Its text at the start. Only a test on a rig has one."""
    next_step: str
    """The name of the Python function that chose the steps. It is only told, and never looked up."""
    in_progress: bool
    """The file is a stub, and the data are in its journal."""
    area_mm2: float
    """The section that stresses refer to."""
    width_mm: float
    """Of a flat specimen."""
    thickness_mm: float
    """Of a flat specimen."""
    diameter_mm: float
    """Of a round specimen."""
    modulus_MPa: float
    """As it was stated, not as it was measured."""
    Kt: float
    """The notch's stress concentration factor."""
    material: str
    """As the user names it."""
    heat: str
    """The melt or batch of the material."""
    orientation: str
    """How the specimen lay in the material."""
    environment: str
    """What surrounded the specimen."""
    temperature_C: float
    """The stated temperature of the test."""
    frequency_Hz: float
    """The stated frequency of the cycles."""
    load_ratio: float
    """The stated valley over the peak."""
    source_files: str
    """The names of the imported files, one a line. Only an import has it."""
    source_sha256: str
    """A line for each of those files, with its checksum and its name."""
    control: str
    """The channels that may have been in control of an imported test, with spaces between them."""
    control_reason: str
    """Why the importer thinks so."""
    variable_amplitude: bool
    """Whether the level of an imported test varied."""


class Stated(TypedDict, total=False):
    """The keys of `Meta` that `new_meta` takes, each of which may be unknown."""

    machine: str | None
    test_file: str | None
    rig_file: str | None
    next_step: str | None
    area_mm2: float | None
    width_mm: float | None
    thickness_mm: float | None
    diameter_mm: float | None
    modulus_MPa: float | None
    Kt: float | None
    material: str | None
    heat: str | None
    orientation: str | None
    environment: str | None
    temperature_C: float | None
    frequency_Hz: float | None
    load_ratio: float | None


class ColumnData(TypedDict, total=False):
    """How one column of an imported table was read."""

    header: Required[str]
    """As the file has it."""
    quantity: Required[str | None]
    """What it was used as, if it was used."""
    unit: Required[str | None]
    """Of its numbers in the file."""
    ignored: Required[str | None]
    """Why, if it was."""
    factor: float | None
    """What its numbers were multiplied by."""
    note: str | None
    """Why it was not used, or what besides its heading decided its meaning."""


class LeftOutData(TypedDict):
    """Rows of an imported table that were left out for one reason."""

    count: int
    """How many."""
    first_line: int
    """In the file."""
    reason: str
    """In words."""
    file: str
    """Its name."""


class TallyData(TypedDict):
    """What became of the rows of an imported table."""

    read: int
    """How many the file has."""
    used: int
    """How many went into the record."""
    left_out: list[LeftOutData]
    """The others."""


class EvidenceData(TypedDict):
    """A prediction about the values of an imported table."""

    held: bool
    """Whether they bore it out."""
    message: str
    """What was found."""


class ReadingData(TypedDict):
    """Why an imported table was read as it was."""

    file: str
    """The table's name."""
    machine: str | None
    """Whose software wrote it, if that was recognised."""
    read_as: str | None
    """The kind of table that it was taken for, if it was used."""
    evidence: list[EvidenceData]
    """What its values showed."""
    overruled: list[str]
    """Why some columns were not what their headings suggest."""
    runner_up: str | None
    """Why the next best reading lost."""


class EventData(TypedDict, total=False):
    """The data of an event. Which keys it has depends on its kind."""

    # Of many kinds.
    clock: str
    """The time of day, in ISO 8601."""
    by: str
    """The person who said or did it."""
    stood_s: float
    """How long the frame had stood."""

    # Of `entry` and `examination`.
    id: str
    """Names the entry, so that another can undo it."""
    time: str
    """When the person said it, in ISO 8601."""
    reason: str
    """Why."""
    changes: dict[str, str | None]
    """The new value of each field that it names. A `change` event has a list here, which no code reads."""
    undoes: str | None
    """The `id` of the entry that it takes back."""
    found: Found
    """The state of the specimen."""
    location: Location | None
    """Where it failed."""
    invalid: str | None
    """Why the test does not count, if it does not."""
    note: str | None
    """Whatever else the person saw."""

    # Of `stop`.
    outcome: Outcome
    """What the test amounts to."""
    cause: str
    """A stable code, such as "fracture"."""
    fault: bool
    """Whether something went wrong."""
    suspected: list[str]
    """The causes that remain possible, where the signals do not decide."""
    load_lost_in: int
    """The cycle in which the load was lost."""
    parted: bool
    """The specimen broke."""

    # Of the `stop` that a run returns. These are not stored.
    frame: str
    """The state of the frame, in words."""
    frame_state: FrameSummary
    """The same, in one word."""
    record: str
    """What went wrong with the record."""
    goes_on: str
    """Says that the test goes on by itself."""
    waits: str
    """Says why it does not."""
    emulated_frame: dict[str, Any]
    """What really happened to the frame in a rehearsal."""

    # Of `frame` and `rest`.
    state: FrameSummary
    """Of the frame."""

    # Of `warning` and `hiccup`.
    code: str
    """The warning's row in docs/warnings.md."""
    cycles: int
    """How many ran unseen."""
    counted_to: int
    """The last of those. They are in no table."""
    most: int | None
    """How many may have run uncounted, where that is known."""
    seconds: float
    """Of a pause of the PC, or of a commanded ramp."""

    # Of `resume`, `change` and `job`.
    test_file: str
    """The text that is in force from here on."""
    rig_file: str
    """The text that is in force from here on."""
    job_file: str
    """Its text."""

    # Of `trip` and `judged`.
    symptom: str
    """What the guard saw, such as "limit"."""
    channel: str | None
    """The one that tripped, or that a command puts in control."""
    trip: int
    """Its number in the table `trips`."""
    tripped_at: float
    """The test's time."""
    mode: str
    """The channel that was in control."""
    load_range: float
    """The load cell's full scale, in N."""

    # Of `command` and `level`, beside the fields of that command in daq/machine.py.
    command: str
    """The name of its class."""

    # Of what a method measures or is told.
    zeros: dict[str, float]
    """What was taken from each channel that was zeroed."""
    thermal_strain: float
    """The new zero of the strain."""
    modulus_MPa: float
    """As measured."""
    potential_V: float
    """At the notch."""
    front_mm: float
    """The crack's length, as the operator read it on the front face."""
    back_mm: float
    """The same on the back face."""
    load_min_N: float
    """The valley, after a switch to load control."""
    load_max_N: float
    """The peak, after that switch."""

    # Of `procedure`, with `mode`.
    step: int
    """Its number, which the table of cycles has too."""
    step_key: str
    """Its place in the test file."""
    step_name: str
    """As the test file gives it."""
    step_kind: str
    """cycle, spectrum, ramp, hold, wait or pulse."""
    low: float
    """The lowest value that it asked for at its start, in the unit of the channel in control."""
    high: float
    """The highest."""
    marker: bool
    """Whether its cycles belong to a marker band."""
    put_in: bool
    """Whether it interrupted another step."""
    chosen: dict[str, Any]
    """Its keys, if a function chose it."""

    # Of `import`.
    table: str
    """The file's name."""
    rows: int | None
    """How many went into this record. None if the table was not used."""
    columns: list[ColumnData]
    """Each of them, used or not."""
    tally: TallyData
    """What became of all its rows."""
    reading: ReadingData
    """The evidence for the way in which it was read."""
    ranges: dict[str, tuple[float, float]]
    """The lowest and highest value of each channel in a time series."""

    # Of `note`.
    attributes_found: dict[str, Any]
    """What another program had made of some attributes before they were put back. None if it had removed one."""
