"""Test methods, the runner, the guard and campaigns."""

from .launch import resume_test, run_test
from .running.choosing import SoFar

__all__ = ["SoFar", "resume_test", "run_test"]
