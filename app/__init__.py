"""What people touch: the command line, pages, MQTT and reports."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .fits import fit_files
    from .fits.points import FitOptions
    from .inputs import reduce_file
    from .predictions import predict_file
    from .results.options import ReduceOptions

__all__ = ["FitOptions", "ReduceOptions", "fit_files", "predict_file", "reduce_file"]
_HOMES = {
    "FitOptions": ".fits.points",
    "ReduceOptions": ".results.options",
    "fit_files": ".fits",
    "predict_file": ".predictions",
    "reduce_file": ".inputs",
}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `beachmark --help` does not wait for numpy.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)
