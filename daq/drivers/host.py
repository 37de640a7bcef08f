"""What the drivers need from the computer that they run on: its clock, and the ways to the instruments."""

import contextlib
from typing import Any

from ...config.instruments import Instrument
from ...config.rig import Rig
from ..clock import Clock
from .locks import rig_lock
from .ports import Port, open_handshake, open_port, open_serial


class Host(Clock):
    """This PC. A rehearsal passes in another, whose wires end at emulators."""

    def open_port(self, settings: Instrument) -> Port:
        return open_port(settings)

    def open_serial(self, settings: Instrument) -> Any:
        """A pyserial port."""
        return open_serial(settings)

    def open_handshake(self, resource: str) -> Any:
        """A pyserial port, for its handshake lines."""
        return open_handshake(resource)

    def open_channel(self, server: str, timeout: float) -> Any:
        """A gRPC channel whose calls cannot hang, and which goes through no proxy."""
        import grpc

        class Deadline(grpc.UnaryUnaryClientInterceptor):
            def intercept_unary_unary(self, continuation: Any, client_call_details: Any, request: Any) -> Any:
                return continuation(client_call_details._replace(timeout=timeout + 1), request)

        channel = grpc.insecure_channel(server, [("grpc.enable_http_proxy", 0)])
        return grpc.intercept_channel(channel, Deadline())

    def claim(self, rig: Rig) -> contextlib.AbstractContextManager[None]:
        """Keep every other process away from the rig."""
        return rig_lock(rig)


PC = Host()
