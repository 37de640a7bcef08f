"""What the validator has found wrong with a value, in our own words."""

from collections.abc import Mapping
from typing import Any

from .numbers import spelled

LONGEST_QUOTE = 60
"""Characters of a refused value that are enough to recognise it."""
_WHOLE = "Write a whole number, like 1000."
_NUMBER = "Write a number, like 0.25."
_FLAG = "Write true or false, without quotes."
_LIST = "Write a list in square brackets, with a space after each comma, like [1.5, 2]."
_REMEDIES = {
    **dict.fromkeys(("int_parsing", "int_from_float", "int_type", "int_parsing_size"), _WHOLE),
    **dict.fromkeys(("float_parsing", "float_type", "finite_number"), _NUMBER),
    **dict.fromkeys(("bool_parsing", "bool_type"), _FLAG),
    **dict.fromkeys(("list_type", "tuple_type"), _LIST),
    "dict_type": 'Write a table of keys, like {{ name = "value" }}.',
    "string_type": "Write it as text, in quotes.",
    "greater_than": "It must be greater than {gt}.",
    "greater_than_equal": "It must be at least {ge}.",
    "less_than": "It must be less than {lt}.",
    "less_than_equal": "It must be at most {le}.",
    "literal_error": "Choose {expected}.",
    "enum": "Choose {expected}.",
    "too_short": "It has too few values. Give at least {min_length}.",
    "too_long": "It has too many values. Give at most {max_length}.",
    "string_too_short": "It is too short. Type more, or leave the key out.",
    "string_too_long": "It is too long. Use at most {max_length} characters.",
}


def _quoted(value: Any) -> str:
    if isinstance(value, list | tuple):
        text = f"[{', '.join(map(_quoted, value))}]"
    elif isinstance(value, dict):
        text = "a table of keys"
    elif isinstance(value, bool):
        text = str(value).lower()
    elif isinstance(value, int | float):
        text = spelled(value)
    else:
        text = f'"{value}"'
    return text if len(text) <= LONGEST_QUOTE else f"{text[:LONGEST_QUOTE]}…"


def complaint(error: Mapping[str, Any]) -> str:
    """For one of a ValidationError's errors. It follows the name of the key or option."""
    kind, details = error["type"], error.get("ctx", {})
    if kind == "value_error":
        return str(details["error"])
    if kind == "missing" and error["loc"] and isinstance(error["loc"][-1], int):
        return f"cannot be {_quoted(error['input'])}. It has too few values. Add what is missing."
    if kind in ("missing", "missing_argument"):
        return "is missing. Add it."
    if kind in ("extra_forbidden", "unexpected_keyword_argument"):
        return "is not known here. Check its spelling, or leave it out."
    if kind in ("model_type", "dataclass_type"):
        return "must be a table of keys."
    bounds = {
        name: spelled(value) if isinstance(value, int | float) else str(value).replace("'", '"')
        for name, value in details.items()
    }
    remedy = _REMEDIES.get(kind, "Check what belongs here.")
    return f"cannot be {_quoted(error['input'])}. {remedy.format_map(bounds)}"
