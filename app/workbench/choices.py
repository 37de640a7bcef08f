"""What a person has decided about the folder's data, kept in its workbench.toml."""

from dataclasses import dataclass
from typing import Literal

import tomli_w
from pydantic import Field

from ...config.comments import with_comments_of
from ...config.schema import Section, parse_toml, read_text, validate
from ...daq.importers.options import Answers
from ...daq.record.sharing import write_whole
from .folder import Folder

FILE = "workbench.toml"
_HEADING = "# What has been decided about this folder's data. The workbench and the commands read it.\n"
LONGEST_REASON = 500
Topic = Literal["life_rule", "rate_method", "fit_range", "curve", "dependent_variable"]


class Layout(Section):
    """The answers that were given for tables with these headings."""

    headings: list[str]
    columns: dict[str, str] = Field(default_factory=dict)
    """For each heading that was asked about, QUANTITY[:UNIT] as for --column."""
    decimal: Literal["point", "comma"] | None = None

    @property
    def options(self) -> tuple[str, ...]:
        return tuple(f"{name}={meaning}" for name, meaning in self.columns.items())


class Exclusion(Section):
    file: str
    specimen: str
    reason: str


class Decision(Section):
    options: dict[str, str]
    """As they are typed on the command line, by their names."""
    reason: str = ""


class Choices(Section):
    version: Literal[1] = 1
    layouts: list[Layout] = Field(default_factory=list)
    left_out: list[Exclusion] = Field(default_factory=list)
    decisions: dict[Topic, Decision] = Field(default_factory=dict)

    def answers(self) -> tuple[Answers, ...]:
        marks = {"point": ".", "comma": ",", None: None}
        return tuple(
            Answers(tuple(each.headings), each.options, marks[each.decimal]) for each in self.layouts
        )

    def layout(self, headings: list[str]) -> Layout | None:
        return next((layout for layout in self.layouts if layout.headings == headings), None)

    def remembering(self, layouts: list[Layout]) -> "Choices":
        kept = [old for old in self.layouts if all(old.headings != new.headings for new in layouts)]
        answered = [layout for layout in layouts if layout.columns or layout.decimal]
        return self.model_copy(update={"layouts": kept + answered})


def _text(folder: Folder) -> str:
    path = folder.root / folder.inside(FILE)
    return read_text(path) if path.exists() else ""


def read_choices(folder: Folder) -> Choices:
    text, source = _text(folder), str(folder.root / FILE)
    has_keys = any(line.strip() and not line.lstrip().startswith("#") for line in text.splitlines())
    return validate(Choices, parse_toml(text, source), source, text) if has_keys else Choices()


def one_line(reason: str) -> str:
    return " ".join(reason.split())[:LONGEST_REASON]


def write_choices(folder: Folder, choices: Choices) -> None:
    if choices != read_choices(folder):
        data = {key: value for key, value in choices.model_dump(exclude_none=True).items() if value}
        write_whole(folder.root / FILE, with_comments_of(_text(folder) or _HEADING, tomli_w.dumps(data)))


@dataclass(frozen=True)
class LeaveOut:
    file: str
    specimen: str
    reason: str
    """Empty to put the specimen back."""


def leave_out(folder: Folder, asked: LeaveOut) -> None:
    choices, file = read_choices(folder), folder.inside(asked.file).as_posix()
    entries = [e for e in choices.left_out if (e.file, e.specimen) != (file, asked.specimen)]
    if reason := one_line(asked.reason):
        entries.append(Exclusion(file=file, specimen=asked.specimen, reason=reason))
    write_choices(folder, choices.model_copy(update={"left_out": entries}))
