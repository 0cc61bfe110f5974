"""Packing rows with an infinite capacity, which no solve needs to see."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from fastpc._drive._run import Run
from fastpc._problem._model import Model
from fastpc._verdict._result import Result, Status


class WithoutOpenRows:
    """The task that `make_task` makes of the other rows. An open row's dual is 0."""

    def __init__(self, run: Run, model: Model, make_task: Callable[[Run, Model], Any]) -> None:
        self._size = len(model.b)
        self._rows = np.flatnonzero(model.b < np.inf).astype(np.int32)
        run.options.keep_rows(self._rows, self._size)
        self._task = make_task(run, model.with_rows(self._rows))

    @property
    def has_answer(self) -> bool:
        return self._task.has_answer

    def pursue(self) -> str:
        return self._task.pursue()

    def result(self, status: Status, reason: str) -> Result:
        result = self._task.result(status, reason)
        y = np.zeros(self._size)
        y[self._rows] = result.y
        return replace(result, y=y)
