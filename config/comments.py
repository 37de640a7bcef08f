"""Keeping a person's comments when the lines that they stood on are changed or removed."""

import difflib
import re
import tomllib
from collections import Counter

_STRING_OR_COMMENT = re.compile(
    r'"""(?:\\.|[^\\])*?"{3,5}|"(?:\\.|[^"\\\n])*"|' + r"'''.*?'{3,5}|'[^'\n]*'|(#[^\n]*)", re.DOTALL
)


def comments_in(text: str) -> dict[int, str]:
    """By line, from 0."""
    found, line, counted = {}, 0, 0
    for match in _STRING_OR_COMMENT.finditer(text):
        if match[1]:
            line, counted = line + text.count("\n", counted, match.start()), match.start()
            found[line] = match[1].rstrip()
    return found


def with_comments_of(old: str, new: str) -> str:
    """The new text, with each comment that it has lost on a line of its own, near where it was."""
    comments, kept = comments_in(old), Counter(comments_in(new).values())
    lost = Counter(comments.values()) - kept
    if not lost:
        return new
    new_lines, lines, restored = new.split("\n"), [], []
    for change, start, end, new_start, new_end in difflib.SequenceMatcher(
        None, old.split("\n"), new_lines
    ).get_opcodes():
        for comment in filter(None, map(comments.get, range(start, end) if change != "equal" else ())):
            if lost[comment] > 0:
                lost[comment] -= 1
                restored.append(comment)
                lines.append(comment)
        lines += new_lines[new_start:new_end]
    mended = "\n".join([*lost.elements(), *lines])
    # A comment must not land inside a text of several lines.
    return (
        mended
        if tomllib.loads(mended) == tomllib.loads(new)
        else "\n".join([*lost.elements(), *restored, new])
    )
