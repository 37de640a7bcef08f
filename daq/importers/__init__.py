"""Readers that turn other software's files into ordinary records."""
