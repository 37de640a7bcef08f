"""Deterministic simulation: the real runner and drivers against emulated rigs, one drawn run for each seed."""
