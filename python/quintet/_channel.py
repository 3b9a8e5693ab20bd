"""Lets the library talk to the other party through a socket, a pipe or any object like them."""
import contextlib
import ctypes
import socket
import time
from collections.abc import Callable, Iterator
from typing import Any

from . import _capi
from ._calls import address_of
from ._capi import glue
from ._errors import LimitError, PeerError

# The methods that send and receive, in order of preference, and whether the latter takes a size.
_METHODS = [("send_bytes", "recv_bytes", False), ("sendall", "recv", True), ("send", "recv", True),
            ("send", "receive", True), ("write", "read1", True), ("write", "read", True)]


def _methods_of(peer: Any) -> tuple[Callable[[bytes], Any], Callable[[int], Any]]:
    for send_name, receive_name, takes_size in _METHODS:
        if hasattr(peer, send_name) and hasattr(peer, receive_name):
            send, receive = getattr(peer, send_name), getattr(peer, receive_name)
            return send, receive if takes_size else lambda size: receive()
    raise TypeError("a channel needs the methods send(data) and recv(size), "
                    f"which a {type(peer).__name__} lacks")


class Channel:
    """The C struct, and the context of its callbacks."""

    def __init__(self, peer: Any, timeout_seconds: float) -> None:
        self._send, self._receive = _methods_of(peer)
        self._flush = getattr(peer, "flush", lambda: None)
        self._unread = memoryview(b"")
        self._socket = peer if isinstance(peer, socket.socket) else None
        # The errors of any other channel are the caller's own, and come out as themselves.
        self._is_standard = self._socket is not None or hasattr(peer, "send_bytes")
        self._deadline = time.monotonic() + timeout_seconds if timeout_seconds else None
        self.struct = _capi.Channel(context=id(self), send=address_of(glue.glue_write),
                                    receive=address_of(glue.glue_receive))

    @contextlib.contextmanager
    def prepared(self) -> Iterator[None]:
        """Sets a socket up for a run, and afterwards leaves it as it was."""
        if (link := self._socket) is None:
            yield
            return
        timeout = link.gettimeout()
        # Nagle's algorithm would hold back the end of each message.
        no_delay = (socket.IPPROTO_TCP, socket.TCP_NODELAY)
        delays = link.family in (socket.AF_INET, socket.AF_INET6) and not link.getsockopt(*no_delay)
        if delays:
            link.setsockopt(*no_delay, 1)
        try:
            yield
        finally:
            with contextlib.suppress(OSError):  # it may be closed by now
                link.settimeout(timeout)
                if delays:
                    link.setsockopt(*no_delay, 0)

    def write(self, address: int, size: int) -> None:
        data = ctypes.string_at(address, size)
        while data:
            sent = self._wait_for(self._send, data)
            data = data[sent:] if type(sent) is int else b""
        self._flush()

    def receive(self, address: int, capacity: int) -> int:
        # A channel of messages may give more than was asked for.
        if not self._unread:
            try:
                self._unread = memoryview(self._wait_for(self._receive, capacity)).cast("B")
            except EOFError:  # which is how a multiprocessing connection ends
                return 0
        data, self._unread = self._unread[:capacity].tobytes(), self._unread[capacity:]
        ctypes.memmove(address, data, len(data))
        return len(data)

    def _wait_for(self, transfer: Callable[[Any], Any], argument: Any) -> Any:
        if self._socket is not None and self._deadline is not None:
            self._socket.settimeout(max(self._deadline - time.monotonic(), 1e-3))
        try:
            return transfer(argument)
        except TimeoutError as error:
            if self._socket is None or self._deadline is None:
                raise
            raise LimitError("out of time waiting for the other party", "timed_out") from error
        except ConnectionError as error:
            if not self._is_standard:
                raise
            raise PeerError(f"the other party left: {error.strerror}", "connection") from error
