"""Watching tests: the operator's page, MQTT, and the page for a whole laboratory."""
