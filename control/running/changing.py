"""Taking a change into a running test."""

import asyncio

from ...analysis.base import InputError, join
from ...config.changes import require_same_steps
from ..inbox import Change
from ..script import Note, StopRules
from .session import Session

TOO_LATE = "A change came too late, and was not made."


class Changing:
    """One change, from the moment that it is seen until the journal has it.

    A new stop rule has to go through every cycle so far, and does that in a thread while the test goes on.
    """

    def __init__(self, session: Session, change: Change) -> None:
        self._session, self._change = session, change
        self._seen_at = session.count
        self._frame: int | None = None
        """The journal's frame that holds it, once it has been taken."""
        self._rules: StopRules | None = None
        self._replay: asyncio.Future[None] | None = None
        if (cycles := change.cycles) is not None:
            rules = self._rules = session.method.rules_for(change.test)
            self._replay = session.clock.aside(lambda: rules.update(cycles))
            session.rows_since = []

    def is_done(self) -> bool:
        """It is taken at the end of a cycle."""
        session = self._session
        due = session.count > self._seen_at or not session.cycling
        if self._frame is None and due and (not self._replay or self._replay.done()):
            self._catch_up()
            self._take_if_in_time()
            self._frame = session.recorder.frames_given
        return self._frame is not None and session.recorder.frames_saved >= self._frame

    def _take_if_in_time(self) -> None:
        """A step that it changes may have begun since it was checked."""
        session, change = self._session, self._change
        try:
            require_same_steps(session.test, change.test, "The change", session.method.status.begun)
        except InputError as error:
            session.log(Note("change", f"{TOO_LATE} {error}", {"by": change.by}))
            session.commit(now=True)
        else:
            session.take(change, self._rules)

    def _catch_up(self) -> None:
        if not (self._replay and self._rules):
            return
        self._replay.result()
        since, self._session.rows_since = join(self._session.rows_since or []), None
        self._rules.update(since)
