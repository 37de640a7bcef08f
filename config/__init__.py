"""Test, rig, campaign and prediction files as checked objects. Units are parsed here."""

from .rig import load_rig
from .testfile import load_test
from .units import quantity

__all__ = ["load_rig", "load_test", "quantity"]
