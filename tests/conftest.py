import gc
import os

import pytest
from hypothesis import settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each spawned command compiles the package anew
gc.set_threshold(50_000)  # the default spends a tenth of the run on the collector
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"No test may be skipped in CI: {report.longrepr}"
    return report


def pytest_collection_modifyitems(items):
    """Spread the real-time tests over the first part of the run, so that no core idles at its end."""
    waiting = [item for item in items if item.path.name == "test_emulated_rigs.py"]
    items[:] = [item for item in items if item not in waiting]
    for number, item in enumerate(waiting):
        items.insert(12 * number, item)
