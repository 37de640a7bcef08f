"""The process of a run that a workbench starts: an ordinary command, with a browser for its front end."""

import sys
import traceback

from .cli import main
from .collector import collect_seldom
from .live import registry
from .terminal import front_end
from .text.document import Paragraph
from .text.units import Units
from .workbench.runs.browser_front_end import BrowserFrontEnd

STOPPED_BY_THE_OPERATOR = 130


def _status_of(words: list[str], browser: BrowserFrontEnd) -> int:
    try:
        main(words)
    except SystemExit as ended:
        return ended.code if isinstance(ended.code, int) else 0
    except Exception as error:
        traceback.print_exc()
        browser.hear([Paragraph(f"This went wrong unexpectedly: {error!r}.", warning=True)])
        return 1
    return 0


def serve(id: str, units: Units) -> None:
    if not (run := registry.find(id)):
        raise SystemExit(f"There is no run {id}.")
    front_end.use(browser := BrowserFrontEnd(units, id))
    with registry.entered(run, browser):
        if stop := run.called_off():
            browser.hear([Paragraph(f"{stop} Nothing had been started yet.")])
            browser.status = STOPPED_BY_THE_OPERATOR
        else:
            browser.status = _status_of(run.words, browser)


if __name__ == "__main__":
    collect_seldom()
    serve(sys.argv[1], Units(sys.argv[2]))
