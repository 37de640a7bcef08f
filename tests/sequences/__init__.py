"""Random sequences of edits to a study, held against a plain model of what was typed."""
