"""A model's keys as the fields of a form. A key's help is the string below it in the model."""

import ast
import inspect
import itertools
import textwrap
import threading
import typing
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from ....config import units
from ....config.numbers import spelled
from ....config.schema import NUMBERED, Notation, bare_type
from ....config.steps import DEEPEST, FOR_EVERY_KIND, KEYS_OF
from ....config.typed_values import notation_of, quantity_kind

FieldKind = Literal[
    "text", "number", "flag", "choice", "quantity", "pair", "list", "toml", "test", "files", "table", "tables"
]
"""A `pair` is of quantities; `toml` is typed as in the file; `test` names a test file; `files` are one name or a
list of them; `tables` repeat."""
_LABELS = {
    "id": "Name",
    "delta_K": "ΔK",
    "delta_k": "Fitted range of ΔK",
    "max_K": "Max K",
    "nplc": "NPLC",
    "strain2": "Second strain",
    "by": "Group by",
    "precrack": "Pre-crack",
    "Kt": "Stress concentration Kt",
    "law": "Growth law",
    "strain_life": "Strain-life curve",
    "stress_life": "S-N curve",
    "poisson": "Poisson's ratio",
    "beta0": "β₀",
    "beta1": "β₁",
    "mu_gamma": "μ of ln γ",
    "sigma_gamma": "σ of ln γ",
    "C_th": "C_th",
    "T_S": "T_S",
    "m_scatter": "Scatter of m",
    "simulation": "Simulated specimen, for rehearsals only",
}
_PARSING = threading.Lock()
"""Python 3.11 can raise a SystemError if two threads parse source at once, as the first page and a request may."""
_COMMON_IN_A_STEP = ("name", "kind", "until", "every", "load", "duration", "message", "repeat")
_SELDOM_IN_A_STEP = ("waveform",)
_USUAL_ENDS = ("cycles", "time", "crack_length")


@dataclass(frozen=True)
class Field:
    key: str
    label: str
    kind: FieldKind
    help: str = ""
    choices: Sequence[str] = ()
    units: Sequence[str] = ()
    default: str = ""
    common: bool = True
    only_for: Sequence[str] = ()
    """If there are any, it is asked for only with these values of the key `chosen_by` in its own table."""
    chosen_by: str = "shape"
    offered: bool = True
    """If not, it is shown only where a file has it."""
    fields: Sequence["Field"] = ()
    notation: Notation | None = None
    """How its numbers are typed. The form then shows how they were understood."""


def label_of(key: str) -> str:
    words = key.replace("_", " ")
    return _LABELS.get(key, words if len(key) == 1 else words[0].upper() + words[1:])


@cache
def _own_help(model: type) -> dict[str, str]:
    """pydantic could read these strings too, but at a cost to the start of every command."""
    with _PARSING:
        (definition,) = ast.parse(textwrap.dedent(inspect.getsource(model))).body
    return {
        ast.unparse(key.target): " ".join(str(ast.literal_eval(below.value)).split())
        for key, below in itertools.pairwise(getattr(definition, "body", ()))
        if isinstance(key, ast.AnnAssign) and isinstance(below, ast.Expr)
    }


def _help(model: type[BaseModel], key: str) -> str:
    models = [base for base in model.__mro__ if issubclass(base, BaseModel) and key in base.__annotations__]
    return next((text for base in models if (text := _own_help(base).get(key))), "")


def _is_model(annotation: Any) -> bool:
    return isinstance(annotation, type) and issubclass(annotation, BaseModel)


def _default(value: Any, kind: str | None) -> str:
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        return str(value).lower() if isinstance(value, bool) else ""
    if isinstance(value, str) or not kind:
        return value if isinstance(value, str) else spelled(value)
    unit = units.usual_units(kind)[0]
    return f"{value / units.factor(unit, kind):g} {unit}" if value else ""


def _as_a_step(fields: list[Field]) -> list[Field]:
    """Each key is asked for only with the kinds that take it. A step that names no kind cycles."""
    found = []
    for field in fields:
        kinds = [kind for kind, keys in KEYS_OF.items() if field.key in keys] or ["cycle"]
        only_for = () if field.key in FOR_EVERY_KIND else (*kinds, *[""] * ("cycle" in kinds))
        is_common = field.key in _COMMON_IN_A_STEP or (field.common and field.key not in _SELDOM_IN_A_STEP)
        own = [replace(each, common=each.key in _USUAL_ENDS) for each in field.fields]
        field = replace(field, fields=own) if field.key == "until" else field
        default = "cycle" if field.key == "kind" else ""
        found.append(replace(field, only_for=only_for, chosen_by="kind", common=is_common, default=default))
    return sorted(
        found, key=lambda each: (each.key not in ("name", "kind"), each.kind in ("table", "tables"))
    )


def _field(model: type[BaseModel], key: str, info: FieldInfo, usual: dict[str, Any], depth: int) -> Field:
    bare, quantity = bare_type(info.annotation), quantity_kind(info)
    origin, inner = typing.get_origin(bare), [bare_type(part) for part in typing.get_args(bare)]
    common = key in usual or info.is_required()
    field = Field(key, label_of(key), "toml", _help(model, key), notation=notation_of(info))
    field = replace(field, default=_default(info.default, quantity), common=common)
    if _is_model(bare):
        return replace(field, kind="table", fields=fields_of(bare, usual.get(key)))
    if origin is list and _is_model(inner[0]):
        # A block takes what it leaves out from the table around it, and not from the model.
        own = [replace(each, default="") for each in fields_of(inner[0], usual, depth + 1)]
        if key == NUMBERED:
            return replace(field, kind="tables", common=True, fields=_as_a_step(own))
        return replace(
            field, kind="tables", fields=sorted(own, key=lambda each: each.key in usual or not each.common)
        )
    if origin is Literal:
        return replace(field, kind="choice", choices=typing.get_args(bare))
    if bare is bool:
        return replace(field, kind="flag", choices=("true", "false"))
    if quantity and origin is tuple and len(inner) > 2:
        return replace(field, kind="list", notation=Notation.LIST)
    if quantity and (bare is float or origin is tuple):
        return replace(field, kind="pair" if origin else "quantity", units=units.usual_units(quantity))
    if origin is list and inner == [Any]:
        return replace(field, kind="list")
    return replace(field, kind="number" if bare in (int, float) else "text" if bare in (str, Any) else "toml")


def fields_of(model: type[BaseModel], usual: dict[str, Any] | None, depth: int = 0) -> list[Field]:
    """`usual` is the starting file's table. Its keys are the common ones, and come first, in its order.

    `depth` counts the lists of steps around it.
    """
    usual = usual or {}
    found = [
        _field(model, key, info, usual, depth)
        for key, info in model.model_fields.items()
        if key != NUMBERED or depth <= DEEPEST
    ]
    return sorted(found, key=lambda field: [*usual, field.key].index(field.key) + (not field.common))
