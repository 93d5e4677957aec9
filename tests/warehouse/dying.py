"""A run that dies at a chosen point. Charts are left out, as they only take time, and night two has a snapshot."""

import gc
import itertools
import os
import pkgutil
import resource
import signal
import sys
from unittest import mock

from tests.projects import run


def run_without_charts(folder):
    with (
        mock.patch("cable_pipeline.reporting.sections.blocks.draw", return_value=None),
        mock.patch("cable_pipeline.assets.keeping.draw_and_keep"),
        mock.patch("cable_pipeline.ingest.history.replay.SNAPSHOT_EVERY", 2),
    ):
        return run(folder)


def killed_run(folder, target, call, after, can_exchange):
    """SIGKILL before or after the nth call of a function."""
    gc.freeze()
    function, calls = pkgutil.resolve_name(target), itertools.count(1)

    def fatal(*arguments, **options):
        is_fatal = next(calls) == call  # another thread may call before this one returns
        if is_fatal and not after:
            os.kill(os.getpid(), signal.SIGKILL)
        result = function(*arguments, **options)
        if is_fatal:
            os.kill(os.getpid(), signal.SIGKILL)
        return result

    if not can_exchange:
        mock.patch("cable_pipeline.warehouse.publish.exchange", side_effect=NotImplementedError).start()
    with mock.patch(target, fatal):
        run_without_charts(folder)


def run_with_little_room(folder, limit, from_function):
    """From the call of a function on, no file may grow past the limit: a full disk that needs no privileges."""
    function = pkgutil.resolve_name(from_function)

    def squeezed(*arguments, **options):
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))
        return function(*arguments, **options)

    with mock.patch(from_function, squeezed), mock.patch.object(sys, "stderr", None):
        run_without_charts(folder)
