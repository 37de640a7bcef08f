"""The front end of a command whose operator sits at the workbench instead of a terminal."""

import contextlib
import queue
from collections import deque
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from starlette.responses import JSONResponse, Response

from ....control.inbox import OperatorInbox
from ....daq.record.model import Event
from ....daq.record.store import being_written
from ...live import registry
from ...live.page import Page, stop_words
from ...live.web import refusal
from ...text.document import Block, Grid, Heading, Paragraph
from ...text.stops import stop_sentences
from ...text.units import Units
from ..shown import shown

MOST_BLOCKS = 200


@dataclass(frozen=True)
class Asked:
    serial: int
    """An answer names it, so that a double click cannot answer the next question too."""
    question: str
    other: str | None


def _without_the_stop(blocks: Sequence[Block], stop: Event) -> list[Block]:
    """The page's banner tells of the stop and the frame, so what the command says of them is left out."""
    sentences = stop_sentences(stop)
    values = (stop.message, stop.data.get("frame"))
    kept: list[Block] = []
    for block in blocks:
        if isinstance(block, Grid) and not block.header:
            kept.append(replace(block, rows=[row for row in block.rows if row[-1] not in values]))
        elif not (isinstance(block, Paragraph) and any(each in block.text for each in sentences)):
            kept.append(block)
    return kept


class BrowserFrontEnd(Page):
    def __init__(self, units: Units, id: str) -> None:
        super().__init__(units)
        self._id = id
        self.status: int | None = None
        self._said: deque[Block] = deque(maxlen=MOST_BLOCKS)
        self._open: Asked | None = None
        self.verdict: str | None = None
        self._serial, self._answers = 0, queue.SimpleQueue[str]()
        self._inbox, self._stopping, self._confirmed = OperatorInbox(), "", False

    def hear(self, blocks: Sequence[Block]) -> None:
        # A plan or a result takes the place of the running remarks before it, but not of their warnings.
        if blocks and isinstance(blocks[0], Heading):
            kept = [block for block in self._said if isinstance(block, Paragraph) and block.warning]
            self._said = deque(kept, MOST_BLOCKS)
        # A warning that was given before the start comes again with the result.
        again = {block for block in blocks if isinstance(block, Paragraph) and block.warning}
        earlier = [block for block in self._said if not (isinstance(block, Paragraph) and block in again)]
        self._said = deque([*earlier, *blocks], MOST_BLOCKS)

    def ask(self, question: str, other: str | None) -> str:
        if self._stopping:
            return "no"
        self._serial += 1
        self._open, self._confirmed = Asked(self._serial, question, other), True
        try:
            return self._answers.get()
        finally:
            self._open = None

    def connect(self, inbox: OperatorInbox) -> None:
        self._inbox = inbox
        if self._stopping:
            inbox.stop(self._stopping)
        if self._confirmed:  # the plan has been agreed to, and makes way for the test
            self._said.clear()
            self._confirmed = False
        record = self.view and self.view.steering and self.view.steering.record
        # If another process is writing the record, that is the one to be reached. This one will be refused.
        if record and not being_written(record) and (run := registry.find(self._id)):
            with contextlib.suppress(OSError):  # the workbench reaches the test all the same
                replace(run, record=record.as_posix(), began=True).save()

    def _talk(self) -> dict[str, Any]:
        return {"asked": self._open and asdict(self._open), "verdict": self.verdict}

    def picture(self) -> dict[str, Any]:
        said, stop = list(self._said), self.view and self.view.monitor.ending
        return (
            super().picture()
            | self._talk()
            | {"said": shown(_without_the_stop(said, stop) if stop else said)}
        )

    def last_picture(self) -> dict[str, Any]:
        return super().last_picture() | {"status": self.status}

    def brief(self) -> dict[str, Any]:
        return super().brief() | self._talk()

    def _carry_out(self, action: Any, given: dict[str, Any], local: bool) -> Response:
        if action == "stop":
            # It holds at any stage: before a test, during one, and between the specimens of a campaign.
            self._stopping = stop_words(given, local)
            self._inbox.stop(self._stopping)
            self._answers.put("no")
            return JSONResponse({})
        if action != "answer":
            return super()._carry_out(action, given, local)
        if not local:
            return refusal(403, "This can be done only at the rig's own PC.")
        if not (asked := self._open) or given["serial"] != asked.serial:
            return refusal(409, "That question has been answered already.")
        self._open = None
        self._answers.put(str(given["answer"]).strip()[:100])
        return JSONResponse({})
