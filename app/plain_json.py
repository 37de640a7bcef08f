"""Results as plain JSON values."""

import math
from typing import Any


def jsonable(value: Any) -> Any:
    """Plain JSON values, with null for what is not a finite number."""
    if isinstance(value, dict):
        return {key: jsonable(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
