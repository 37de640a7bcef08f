"""The test methods."""

from typing import Any

from ...analysis.base import Table
from ...config.growth import CrackTest
from ...config.sn import SnTest
from ...config.testfile import Test
from ..script import Method
from .crack_growth import CrackGrowthMethod
from .strain_life import StrainLifeMethod
from .stress_life import StressLifeMethod


def build_method(test: Test, state: dict[str, Any], cycles: Table) -> Method:
    """The method for a test. To resume, give the saved state and the recorded cycles."""
    if isinstance(test, CrackTest):
        return CrackGrowthMethod(test, state)
    if isinstance(test, SnTest):
        return StressLifeMethod(test, state, cycles)
    return StrainLifeMethod(test, state, cycles)
