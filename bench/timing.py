"""Clocks: repeated calls, verified fastpc solves, and runs in a process that can be killed."""

import multiprocessing
from collections.abc import Callable
from multiprocessing.connection import Connection
from statistics import median
from time import perf_counter
from typing import Any, TypeVar

from bench.instance import Instance
from bench.proof import verified_gap
from bench.report import Row

T = TypeVar("T")

REPEAT_BUDGET = 1.0  # seconds, after which a call is not repeated again


def median_time(call: Callable[[], T], repeats: int = 5) -> tuple[float, T]:
    """The median seconds of up to `repeats` calls, and what the last one returned."""
    times: list[float] = []
    while True:
        start = perf_counter()
        value = call()
        times.append(perf_counter() - start)
        if len(times) == repeats or sum(times) > REPEAT_BUDGET:
            return median(times), value


def time_fastpc(
    instance: Instance, eps: float, limit: float, repeats: int = 5, **options: Any
) -> Row:
    """Times the whole call, from the arrays to the Result, and verifies the answer."""
    seconds, result = median_time(
        lambda: instance.solve(eps=eps, time_limit=limit, **options), repeats
    )
    stats = result.stats
    return {
        "seconds": seconds,
        "solved": result.success,
        "gap": verified_gap(instance, result, eps),
        "objective": result.objective,
        "method": result.method,
        "setup_seconds": stats.setup_time,
        "work": stats.work,
        "iterations": stats.iterations,
        "samples": stats.samples,
        "increments": stats.increments,
        "history": [(point.elapsed, point.gap) for point in stats.history],
    }


def in_child(
    prepare: Callable[..., Callable[[], T]], *arguments: Any, kill_after: float | None = None
) -> tuple[float, T] | None:
    """In a fresh process, calls `prepare(*arguments)` and then times the function it returns.

    Gives the seconds and the value, or None if the timed part had to be killed. The process has
    none of this one's libraries loaded, which matters: highspy and OR-Tools cannot share one.
    """
    context: Any = multiprocessing.get_context("spawn")
    if "forkserver" in multiprocessing.get_all_start_methods():
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload([__name__])
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=_serve, args=(sender, prepare, arguments))
    child.start()
    sender.close()
    try:
        receiver.recv()
        return receiver.recv() if receiver.poll(kill_after) else None
    except EOFError:
        raise RuntimeError(f"the process running {prepare.__name__} died") from None
    finally:
        child.kill()
        child.join()
        receiver.close()


def _serve(sender: Connection, prepare: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
    call = prepare(*arguments)
    sender.send("prepared")
    sender.send(median_time(call, repeats=1))
