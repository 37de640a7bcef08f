"""Test methods, the runner, the guard and campaigns."""

from .launch import resume_test, run_test

__all__ = ["resume_test", "run_test"]
