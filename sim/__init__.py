"""A simulated frame and specimens, and emulators that serve them over the real wire protocols."""

from .machine import SimMachine

__all__ = ["SimMachine"]
