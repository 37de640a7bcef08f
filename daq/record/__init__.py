"""The record of one specimen: an HDF5 file, and the journal that guards it during a test."""
