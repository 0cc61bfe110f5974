"""The whole call to a proven 1% with one thread and with two. Beside it is what a second thread
gains in plainly reading 400 MB of memory, which bounds the gain of a product that streams its
matrix.
"""

from bench import instances
from bench.memory import bytes_a_second
from bench.report import Report, Row, Target, factor, lead, lead_cell, loses, outcome
from bench.suites import Settings
from bench.timing import time_fastpc

LIMIT = 20.0
LEAST_GAIN = 1.5


def cases() -> dict[str, str]:
    return {name: name for name in ("wide_2e7", "dense_2e7")}


def measure(name: str, settings: Settings) -> Row:
    instance = instances.load(name)
    return {
        "one": time_fastpc(instance, 0.01, settings.limit, threads=1),
        "two": time_fastpc(instance, 0.01, settings.limit, threads=2),
        "bandwidth": [bytes_a_second(1), bytes_a_second(2)],
    }


def report(rows: dict[str, Row]) -> Report:
    table, targets, losses = [], [], []
    for name, row in rows.items():
        one, two, (single, double) = row["one"], row["two"], row["bandwidth"]
        gain, memory_gain = lead_cell(two, one), factor(double / single)
        table.append(
            {
                "Instance": name,
                "One thread": outcome(one),
                "Two threads": outcome(two),
                "Gain": gain,
                "Reading memory": f"{single / 1e9:.1f} to {double / 1e9:.1f} GB/s, {memory_gain}",
            }
        )
        targets.append(
            Target(
                f"On {name}, two threads gain {LEAST_GAIN}×, or as much as reading memory does",
                f"{gain}, and memory {memory_gain}",
                lead(two, one) >= min(LEAST_GAIN, double / single),
            )
        )
        if loses(two, one):
            losses.append(f"{name}: two threads take {outcome(two)}, one takes {outcome(one)}")
    return Report(table, targets, losses)
