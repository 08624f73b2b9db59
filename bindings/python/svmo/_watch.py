"""Runs a call of the library so that an exception in a callback or a signal handler ends it, and reaches the caller."""

from __future__ import annotations

import atexit
import signal
import threading
import time
from collections.abc import Callable, Mapping
from functools import lru_cache
from itertools import compress
from typing import Any

# The functions of `signal` wrap their answers in enums, which would slow a small fit by a quarter.
from _signal import getsignal
from _signal import signal as set_handler

from . import _raw
from ._handles import Handle, check, new_params

_SIGNALS = tuple(map(int, signal.valid_signals()))
_PLAIN_TYPES = frozenset((str, int, float, bool, type(None)))
#: How long an exit waits for other threads to leave the library. One that is stuck in a callback must not hold it up.
_SECONDS_TO_LEAVE = 10


class _Pending(threading.local):
    """An exception must not unwind through the library, so it waits here while the work is cancelled."""

    error: BaseException | None = None
    progress: Callable[[float, float], Any] | None = None


_pending = _Pending()
_threads_in_library: list[threading.Thread] = []
_exiting_thread: threading.Thread | None = None


def _end_thread_if_exiting() -> None:
    if _exiting_thread not in (None, threading.current_thread()):
        raise SystemExit


@atexit.register
def _cancel_other_threads() -> None:
    """Later in the exit, Python would kill a daemon thread inside a callback, and that aborts the process."""
    global _exiting_thread
    _exiting_thread = threading.current_thread()
    deadline = time.monotonic() + _SECONDS_TO_LEAVE
    # After a fork, the list may hold threads that the child does not have.
    while any(thread.is_alive() for thread in _threads_in_library[:]) and time.monotonic() < deadline:
        time.sleep(0.005)


def relay(goes_on: Callable[[], bool]) -> int:
    """What a callback answers: 0 to go on."""
    if _pending.error is not None:
        return 1
    try:
        _end_thread_if_exiting()
        return int(not goes_on())
    except BaseException as error:
        _pending.error = _pending.error or error
        return 1


@_raw.svmo_progress
def _on_progress(_: int, fraction: float, seconds: float) -> int:
    return relay(lambda: _pending.progress is None or _pending.progress(fraction, seconds) is not False)


@_raw.svmo_log
def _on_log(_: int, line: bytes) -> int:
    def show() -> bool:
        print(line.decode())
        return True

    return relay(show)


def watched_params(values: Mapping[str, Any]) -> Handle:
    """Fits with the same plain values share one handle, so no caller may set anything on it."""
    is_plain = _PLAIN_TYPES.issuperset(map(type, values.values()))
    return (_shared_params if is_plain else _new_watched_params)(tuple(values.items()))


def _new_watched_params(values: tuple[tuple[str, Any], ...]) -> Handle:
    params = new_params(dict(values))
    check(_raw.svmo_params_set_progress(params, _on_progress, None))
    check(_raw.svmo_params_set_log(params, _on_log, None))
    return params


_shared_params = lru_cache(maxsize=16)(_new_watched_params)


class _DeferredSignals:
    """Python runs a handler on entering a callback, where nothing could catch what it raises. This stands in for them."""

    def __init__(self) -> None:
        numbers = _SIGNALS if threading.current_thread() is threading.main_thread() else ()
        self.handlers = {number: getsignal(number) for number in compress(numbers, map(callable, map(getsignal, numbers)))}
        self.is_deferring = False

    def __call__(self, number: int, frame: Any) -> None:
        try:
            self.handlers[number](number, frame)
        except BaseException as error:
            if not self.is_deferring:
                raise
            _pending.error = error

    def install(self) -> None:
        self.is_deferring = True
        for number in self.handlers:
            set_handler(number, self)

    def remove(self) -> None:
        # If a restored handler raises in the loop, the stand-ins that are left then only pass their signals on.
        self.is_deferring = False
        for number, handler in self.handlers.items():
            # A handler may have put another in its place.
            if getsignal(number) is self:
                set_handler(number, handler)


def guarded(call: Callable[[], Any], progress: Callable[[float, float], Any] | None = None) -> Any:
    """The result of `call`, unless a callback or a signal handler raised something meanwhile."""
    signals, thread = _DeferredSignals(), threading.current_thread()
    outer = (_pending.error, _pending.progress)
    _pending.error, _pending.progress = None, progress
    _threads_in_library.append(thread)
    try:
        _end_thread_if_exiting()
        signals.install()
        return call()
    finally:
        _threads_in_library.remove(thread)
        try:
            signals.remove()
        finally:
            error = _pending.error
            _pending.error, _pending.progress = outer
        if error is not None:
            raise error from None
