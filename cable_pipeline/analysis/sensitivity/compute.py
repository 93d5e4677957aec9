"""Where the solves run: on this machine's cores, or on a Dask cluster. The pieces of work are the same either way."""

import contextlib
import itertools
import pkgutil
from collections.abc import Iterator, Sequence
from typing import Any

from cable_pipeline import __version__
from cable_pipeline.errors import InputError
from cable_pipeline.policies.portfolio import Answer, Question, answer, joined, split
from cable_pipeline.settings.records import Operations
from cable_pipeline.threads import on_all_cores


def answer_all(questions: Sequence[Question], operations: Operations) -> list[Answer]:
    pieces = [split(question) for question in questions]
    flat = list(itertools.chain(*pieces))
    answers = iter(
        _on_cluster(flat, operations)
        if operations.dask_scheduler and flat
        else on_all_cores(answer, flat, operations.workers)
    )
    return [joined(list(itertools.islice(answers, len(part)))) for part in pieces]


def check_cluster(operations: Operations) -> None:
    """Raise the error that a run would."""
    if operations.dask_scheduler:
        with _cluster(operations):
            pass


def _on_cluster(questions: list[Question], operations: Operations) -> list[Answer]:
    with _cluster(operations) as client:
        answers = []
        for future in client.map(answer, questions, pure=False):
            while not future.done():
                with contextlib.suppress(TimeoutError):
                    future.exception(operations.dask_timeout_seconds)
                if not (future.done() or client.nthreads()):
                    raise InputError(
                        f"{_place(operations)}: every worker has left. Start them again, or remove the key."
                    )
            answers.append(future.result())
        return answers


def _place(operations: Operations) -> str:
    return f'cable.toml, operations.dask_scheduler = "{operations.dask_scheduler}"'


@contextlib.contextmanager
def _cluster(operations: Operations) -> Iterator[Any]:
    """A client of a cluster that can do the work."""
    place, timeout = _place(operations), operations.dask_timeout_seconds
    try:
        import distributed
    except ImportError:
        raise InputError(
            f"{place}: Dask is not installed. Install cable-pipeline with its `dask` extra, or remove the key."
        ) from None
    try:
        client = distributed.Client(operations.dask_scheduler, timeout=timeout, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{place}: the scheduler cannot be reached ({error}). Start it, or remove the key.") from None
    with client:
        try:
            client.wait_for_workers(1, timeout)
        except TimeoutError:
            raise InputError(f"{place}: no worker joined within {timeout:g} s. Start one, or remove the key.") from None
        # A worker that cannot import the package would leave the run hanging.
        versions = client.run(pkgutil.resolve_name, "cable_pipeline:__version__", on_error="return")
        try:
            versions["the scheduler"] = client.run_on_scheduler(pkgutil.resolve_name, "cable_pipeline:__version__")
        except ImportError as error:
            versions["the scheduler"] = error
        for machine, version in versions.items():
            if version != __version__:
                found = f"has version {version}" if isinstance(version, str) else "cannot import cable_pipeline"
                raise InputError(f"{place}: {machine} {found}. Install cable-pipeline {__version__} there.")
        yield client
