"""Runs HiGHS without leaving a trace in the caller's process.

HiGHS keeps a scheduler for each thread that calls it. That fixes the thread count of every later
model there, and is left without its workers by a fork, so each run gets a thread of its own.
A thread that is still inside HiGHS when Python finalises aborts the process, so exit waits for it.
"""

import atexit
import os
import threading
from collections.abc import Callable
from typing import Any

# Seconds between two ticks, and that an interrupted run is given to end before the caller goes on.
POLL, GRACE = 0.02, 0.05

_running: set["_Errand"] = set()
_is_exiting = False


class Guest:
    """One `highspy.Highs`, whose runs the clock, the callback and Ctrl-C need not wait for."""

    def __init__(self, highs: Any, tick: Callable[[], object]) -> None:
        self._highs, self._tick = highs, tick
        self._is_abandoned, self._has_hook = threading.Event(), False

    def run(self, threads: int, *, is_quick: bool) -> None:
        """A quick run soon ends by itself, and is spared a call into Python for each pivot."""
        highs, is_abandoned = self._highs, self._is_abandoned
        highs.setOptionValue("threads", 1 if is_quick else threads)
        if not (is_quick or self._has_hook):
            self._has_hook = True
            for hook in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt):
                hook.subscribe(lambda event: is_abandoned.is_set() and event.interrupt())
        errand = _Errand(highs, is_abandoned)
        try:
            errand.start()
            while not errand.has_ended.wait(POLL):
                self._tick()
        except BaseException:
            is_abandoned.set()
            errand.has_ended.wait(GRACE)
            raise
        errand.finish()


class _Errand:
    """Is waited for through an event: an interrupted `Thread.join` takes its thread for ended."""

    def __init__(self, highs: Any, is_abandoned: threading.Event) -> None:
        self._highs, self.is_abandoned = highs, is_abandoned
        self.has_ended = threading.Event()
        # Python has joined the other threads before exit begins, but an exit handler may start one.
        caller = threading.current_thread()
        is_awaited = caller is threading.main_thread() or (_is_exiting and not caller.daemon)
        self._is_for_a_daemon = not is_awaited
        self._failure: BaseException | None = None
        self._thread = threading.Thread(target=self._run, name="fastpc-highs", daemon=True)

    def start(self) -> None:
        try:
            self._thread.start()
        except RuntimeError:  # the process may have no more threads, as in an exit handler
            self._run()

    def finish(self) -> None:
        if self._thread.ident is not None:
            self._thread.join()
        if _is_exiting and self._is_for_a_daemon:
            raise SystemExit  # which ends a thread silently
        if self._failure is not None:
            raise self._failure

    def _run(self) -> None:
        _running.add(self)
        try:
            if not (self.is_abandoned.is_set() or (_is_exiting and self._is_for_a_daemon)):
                self._highs.run()
                self._highs.resetGlobalScheduler(True)
        except BaseException as failure:
            self._failure = failure
        finally:
            del self._highs
            _running.discard(self)
            self.has_ended.set()


@atexit.register
def _end_all() -> None:
    global _is_exiting
    _is_exiting = True
    for errand in list(_running):
        errand.is_abandoned.set()
    while _running:
        try:
            for errand in list(_running):
                errand.has_ended.wait()
        except KeyboardInterrupt:  # going on now would abort
            os._exit(130)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_running.clear)
