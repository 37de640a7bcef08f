"""What people touch: the command line, pages, MQTT and reports."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .scripting import FitOptions, ReduceOptions, fit_files, list_specimens, predict_file, reduce_file

__all__ = ["FitOptions", "ReduceOptions", "fit_files", "list_specimens", "predict_file", "reduce_file"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `beachmark --help` does not wait for numpy.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(".scripting", __name__), name)
