"""Running stages on threads, each as soon as those before it are done, so that no core waits for one stage's Python.

Dagster's in-process executor takes one step at a time. Each step therefore only waits here for its stage's result.
"""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Generic, TypeVar

from cable_pipeline.analysis.stage import HeadStart, Stage
from cable_pipeline.errors import PipelineError

Errand = Stage | HeadStart
_Result = TypeVar("_Result")


class NotStarted(PipelineError):
    def __init__(self) -> None:
        super().__init__("Not started, as another step failed.")


class Runner(Generic[_Result]):
    """Of the errands that can start, the first listed does. After a failure, those that are running finish."""

    def __init__(
        self, errands: Sequence[Errand], run: Callable[[Errand], _Result], when_idle: Callable[[], None], at_once: int
    ) -> None:
        self._run, self._when_idle, self._at_once = run, when_idle, at_once
        self._results: dict[Errand, Future[_Result]] = {errand: Future() for errand in errands}
        self._waiting = list(errands)
        self._running: dict[Future[_Result], Errand] = {}
        self._is_stopping = False
        self._dispatcher = threading.Thread(target=self._dispatch, name="stages")
        self._dispatcher.start()

    def __contains__(self, errand: Errand) -> bool:
        return errand in self._results

    def result(self, errand: Errand) -> _Result:
        """Wait for it. Raises its own error, or NotStarted."""
        return self._results[errand].result()

    def stop(self, interrupt: Callable[[], None]) -> None:
        """Start no more, and return once none is running."""
        self._is_stopping = True
        while not all(result.done() for result in self._results.values()):
            interrupt()  # again and again, as one that comes just before a query begins is lost
            self._dispatcher.join(0.05)
        self._dispatcher.join()

    def _dispatch(self) -> None:
        try:
            with ThreadPoolExecutor(self._at_once, "stage") as pool:
                while self._running or (self._waiting and not self._is_stopping):
                    if errand := next(filter(self._can_start, self._waiting), None):
                        self._start(errand, pool)
                    else:
                        for finished in wait(self._running, return_when=FIRST_COMPLETED).done:
                            self._deliver(self._running.pop(finished), finished)
        finally:
            for result in self._results.values():
                if not result.done():
                    result.set_exception(NotStarted())

    def _can_start(self, errand: Errand) -> bool:
        if self._is_stopping or len(self._running) == self._at_once:
            return False
        return set(errand.needs).isdisjoint([*self._waiting, *self._running.values()])

    def _start(self, errand: Errand, pool: ThreadPoolExecutor) -> None:
        self._waiting.remove(errand)
        is_reported = isinstance(errand, Stage)  # no step waits for a head start, so its error would be lost
        if is_reported and not self._running and (error := pool.submit(self._when_idle).exception()):
            self._fail(errand, error)
        else:
            self._running[pool.submit(self._run, errand)] = errand

    def _deliver(self, errand: Errand, finished: Future[_Result]) -> None:
        if error := finished.exception():
            self._fail(errand, error)
        else:
            self._results[errand].set_result(finished.result())

    def _fail(self, errand: Errand, error: BaseException) -> None:
        self._is_stopping = True
        self._results[errand].set_exception(error)
