"""Names that Windows forbids, judged on any system."""

from pathlib import PureWindowsPath

import pytest
from beachmark.app.filenames import safe_name
from beachmark.app.workbench.uploads import file_name
from beachmark.config.paths import windows_problem
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT

FORBIDDEN = [
    "CON",
    "con.h5",
    "NUL .txt",
    "x/COM1/a.h5",
    "LPT¹.h5",
    "a:b.h5",
    "ab:c.h5",
    "a?.h5",
    "a.",
    "a /b.h5",
]
ALLOWED = ["CONE.h5", "COM10.h5", "../a.h5", r"C:\a\시편.h5", r"\\server\share\a.h5", r"\\?\C:\a.h5", ".a.h5"]


@pytest.mark.parametrize("name", FORBIDDEN + ALLOWED)
def test_a_name_is_judged_as_microsoft_documents_it(name):
    assert (windows_problem(PureWindowsPath(name)) is None) == (name in ALLOWED)


@given(st.text(max_size=80) | st.sampled_from(FORBIDDEN))
def test_a_name_that_is_made_from_any_text_suits_windows(text):
    for name in (f"{safe_name(text)}.h5", file_name(f"{text}.csv")):
        assert windows_problem(PureWindowsPath(name)) is None


def test_the_starting_files_survive_a_pipe_in_any_code_page():
    assert [path.name for path in (ROOT / "app/templates").iterdir() if not path.read_bytes().isascii()] == []
