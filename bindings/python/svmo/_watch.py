"""Runs a call of the library so that Ctrl-C, and any exception in a callback, ends it and then reaches the caller."""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable
from typing import Any

from . import _raw
from ._handles import Handle, check


class _Pending(threading.local):
    """An exception must not unwind through the library, so it waits here while the work is cancelled."""

    error: BaseException | None = None
    progress: Callable[[float, float], Any] | None = None


_pending = _Pending()


def relay(goes_on: Callable[[], bool]) -> int:
    """What a callback answers: 0 to go on."""
    try:
        return int(_pending.error is not None or not goes_on())
    except BaseException as error:
        _pending.error = error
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


def watch(params: Handle) -> None:
    check(_raw.svmo_params_set_progress(params, _on_progress, None))
    check(_raw.svmo_params_set_log(params, _on_log, None))


def guarded(call: Callable[[], Any], progress: Callable[[float, float], Any] | None = None) -> Any:
    """The result of `call`, unless a callback or the handler of Ctrl-C raised something meanwhile."""
    handler = signal.getsignal(signal.SIGINT) if threading.current_thread() is threading.main_thread() else None

    # Python would run the handler on entering a callback, where nothing could catch what it raises.
    def defer(number: int, frame: Any) -> None:
        relay(lambda: callable(handler) and (handler(number, frame) or True))

    outer = (_pending.error, _pending.progress)
    _pending.error, _pending.progress = None, progress
    if callable(handler):
        signal.signal(signal.SIGINT, defer)
    try:
        return call()
    finally:
        if callable(handler):
            signal.signal(signal.SIGINT, handler)
        error = _pending.error
        _pending.error, _pending.progress = outer
        if error is not None:
            raise error from None
