"""Real instruments. A driver sends only commands whose source docs/rigs.md gives."""
