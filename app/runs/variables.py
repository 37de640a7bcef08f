"""Addresses that go from one process to the next in its environment. On a command line, a password would show."""

from collections.abc import Sequence

NOTIFY_VARIABLE, HEARTBEAT_VARIABLE = "BEACHMARK_NOTIFY", "BEACHMARK_HEARTBEAT"


def as_variable(addresses: Sequence[str]) -> str:
    return " ".join(address.replace(" ", "%20") for address in addresses)
