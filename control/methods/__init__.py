"""The test methods."""

from typing import Any

from ...analysis.base import Table
from ...config.testfile import Test
from ..script import Method
from .strain_life import StrainLifeMethod


def build_method(test: Test, state: dict[str, Any], cycles: Table) -> Method:
    """The method for a test. To resume, give the saved state and the recorded cycles."""
    return StrainLifeMethod(test, state, cycles)
