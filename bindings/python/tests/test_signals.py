"""Living in Python's process: signals and exits."""

import os
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest

import svmo

X = np.random.default_rng(0).normal(size=(20_000, 20))
Y = np.arange(len(X)) % 2


class Alarm(Exception):
    pass


@pytest.fixture
def alarm():
    """Calling it makes a handler raise `Alarm` soon. The timer can fire only if the GIL is free."""
    def ring(number, frame):
        raise Alarm

    earlier = signal.signal(signal.SIGTERM, ring)
    yield lambda: threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGTERM)).start()
    assert signal.signal(signal.SIGTERM, earlier) is ring


@pytest.mark.parametrize("train", [svmo.fit, svmo.cross_validate, svmo.tune])
def test_any_handler_s_exception_ends_the_work(alarm, train):
    seconds = [0]
    with pytest.raises(Alarm):
        alarm()
        train(X, Y, cost=1e6, time_limit=20, progress=lambda _, elapsed: seconds.append(elapsed))
    assert seconds[-1] < 15


def test_a_handler_s_exception_ends_a_loop_of_predictions(alarm):
    model = svmo.fit(X[:2000], Y[:2000])
    with pytest.raises(Alarm):
        alarm()
        for _ in range(500):
            model.predict(X)


def test_a_handler_that_returns_lets_the_work_go_on_and_may_replace_itself():
    earlier = signal.signal(signal.SIGTERM, lambda number, frame: signal.signal(number, signal.SIG_IGN))
    model = svmo.fit(X[:200], Y[:200], progress=lambda *_: signal.raise_signal(signal.SIGTERM))
    assert signal.signal(signal.SIGTERM, earlier) is signal.SIG_IGN and model.report.ending == "converged"


def test_a_handle_is_freed_when_it_is_dropped():
    freed = []
    svmo._handles.Handle(freed.append)
    assert len(freed) == 1


def test_python_can_exit_while_a_daemon_thread_is_fitting():
    program = """if True:
        import threading, time, numpy as np, svmo

        class SlowToGo:
            def __del__(self, sleep=time.sleep):
                sleep(0.5)

        # It draws the exit out, so that a callback would come during it.
        np.slow_to_go = SlowToGo()
        has_begun = threading.Event()
        x = np.random.default_rng(0).normal(size=(20_000, 20))
        options = {"cost": 1e6, "progress": lambda *_: has_begun.set()}
        threading.Thread(target=svmo.fit, args=(x, np.arange(20_000) % 2), kwargs=options, daemon=True).start()
        has_begun.wait()
    """
    ended = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=60)
    assert (ended.returncode, ended.stderr) == (0, b"")
