"""`steer`: the live page's requests, from a terminal. Each returns once the test has taken it."""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...analysis.base import InputError
from ...control.running.changing import TOO_LATE
from ...daq.record.store import being_written
from ..live import registry
from ..terminal.output import say, show
from ..terminal.prompts import confirm
from ..text.document import Grid

POLL_SECONDS = 0.1
Picture = dict[str, Any]


class Helm:
    def __init__(self, record: Path, by: str | None, yes: bool) -> None:
        if not record.exists() or not being_written(record):
            raise InputError(f"No running test is writing {record}.")
        if not (run := registry.writer_of(record)):
            raise InputError(
                f"{record} can be steered only from the PC and the account that started its test."
            )
        self._run, self._client, self._by = run, run.client, by
        self._asks = not yes and bool(sys.stdin and sys.stdin.isatty())  # a script has said what it wants

    def _ask(self, action: str, **more: Any) -> Picture:
        body = json.dumps({"action": action, "by": self._by, "terminal": True} | more).encode()
        status, reply = self._client.request("/action", body)
        if status != 200:
            raise InputError(reply["error"])
        return reply

    def _picture(self) -> Picture:
        status, picture = self._client.request("/state")
        run = registry.find(self._run.id)
        if not run or run.record != self._run.record:  # a campaign has gone on to its next specimen
            raise InputError("The test ended first.")
        if run.stage == "lost":
            moving = " The frame may still be moving: go to the rig." * bool(run.rig)
            raise InputError(f"The test's program has died.{moving}")
        if run.stage == "ended":
            return run.last_picture() | {"over": True}
        return picture if status == 200 else {}

    def _until(self, taken: Callable[[Picture], object]) -> Picture:
        while not ((picture := self._picture()).get("events") and taken(picture)):
            if ending := picture.get("ending"):
                raise InputError(f"The test ended first. {ending['message']}")
            if picture.get("over"):
                raise InputError("The test's program ended first, on an error.")
            time.sleep(POLL_SECONDS)
        return picture

    def _logged(self, kind: str) -> Callable[[Picture], bool]:
        """Whether an event of this kind has come since now."""
        last = self._until(lambda _: True)["events"][-1]["serial"]
        return lambda picture: any(
            event["serial"] > last and event["kind"] == kind for event in picture["events"]
        )

    def note(self, text: str) -> None:
        logged = self._logged("note")
        self._ask("note", text=text)
        self._until(logged)
        say("The note is in the record.")

    def change(self, settings: dict[str, str]) -> None:
        found, logged = self._ask("review", set=settings)["differences"], self._logged("change")
        show(
            [
                Grid(
                    ["key", "before", "after"],
                    [[each["key"], each["before"], each["after"]] for each in found],
                )
            ]
        )
        if self._asks:
            confirm("Change the running test?")
        self._ask("change", set=settings, differences=found)
        taken = self._until(
            lambda picture: logged(picture) and (not picture["changing"] or picture["ending"])
        )
        said = next(event["message"] for event in reversed(taken["events"]) if event["kind"] == "change")
        if said.startswith(TOO_LATE):
            raise InputError(said)
        say("The change is in force, and in the record.")

    def hold(self) -> None:
        self._ask("hold")
        held = self._until(lambda picture: picture["state"] == "holding" and picture["held"])["held"]
        say(f"The test is held. {held['message']}", "" if held["state"] == "unloaded" else "yellow")

    def go_on(self) -> None:
        if self._asks:
            confirm("The frame will move. Is everyone clear?")
        self._ask("continue")
        self._until(lambda picture: picture["state"] != "holding")
        say("The test goes on.")

    def stop(self) -> None:
        self._ask("stop")
        ending = self._until(lambda picture: picture["ending"])["ending"]
        parts = ("frame", "message") if ending["frame_state"] == "unknown" else ("message", "frame")
        say(" ".join(ending[part] for part in parts), "bold red" if ending["fault"] else "")
        if ending["fault"]:
            raise SystemExit(3)
