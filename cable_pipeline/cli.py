"""The command line. A command's module is imported only when it runs, so that --help answers at once."""

import argparse
import atexit
import datetime
import gc
import importlib
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType

from cable_pipeline import __version__, bundled
from cable_pipeline.errors import PipelineError, printable


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="cable-pipeline",
        description="Which underground cables to test, rejuvenate or replace with this year's money.",
        epilog="Exit status: 0 done; 2 the settings or inputs are at fault; 1 anything else.",
    )
    parser.add_argument("--version", action="version", version=f"cable-pipeline {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        own = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        own.add_argument("folder", metavar="DIR", type=Path, help="the project's folder")
        return own

    init = command("init", "start a project: a commented cable.toml, one for your files, or a copy of an example")
    examples = sorted(path.parent.name for path in bundled.EXAMPLES.glob("*/cable.toml"))
    init.add_argument("--example", choices=examples, metavar="NAME", help=f"copy one of: {', '.join(examples)}")
    for source in ("register", "outages", "gis"):
        init.add_argument(f"--{source}", metavar="FILE", help=f"propose a mapping for this {source} file or glob")

    check = command("check", "read the settings and inputs, report their problems, and change nothing")
    run = command("run", "recompute what has changed, and publish")
    for own in (check, run):
        own.add_argument(
            "--set",
            dest="overrides",
            action="append",
            default=[],
            metavar="KEY=VALUE",
            help="override a key of cable.toml",
        )
        own.add_argument(
            "--accept-shrink", action="store_true", help="accept an extract, or an archive, that has lost much"
        )
    run.add_argument(
        "--from-archive", action="store_true", help="read the latest archived extract, not the input files"
    )

    run.add_argument("--force", action="store_true", help="make every table anew, even where nothing has changed")
    run.add_argument(
        "--into", type=Path, metavar="FOLDER", help="a what-if: write the outputs there, and leave the project as it is"
    )

    command("ui", "serve the Dagster UI and run the schedule, on 127.0.0.1").add_argument(
        "--port", type=int, default=3000, help="default: 3000"
    )

    query = command("query", "run SQL or a stored query on the published results; with neither, list the stored ones")
    query.add_argument("query", nargs="?", metavar="SQL-OR-NAME")
    query.add_argument(
        "--param", dest="parameters", action="append", default=[], metavar="NAME=VALUE", help="a parameter of the query"
    )
    query.add_argument("--csv", action="store_true", help="print every row as CSV")
    query.add_argument(
        "--spreadsheet", action="store_true", help="print CSV in which no text can be taken for a formula"
    )

    simulate = command("simulate", "write a synthetic project, with its true parameters beside it")
    simulate.add_argument("--segments", type=int, default=6000, metavar="N", help="default: 6000")
    simulate.add_argument("--seed", type=int, default=1, metavar="S", help="default: 1")
    simulate.add_argument("--town", action="store_true", help="lay it out along streets, as the demo is")
    simulate.add_argument(
        "--flaw",
        dest="flaws",
        action="append",
        default=[],
        metavar="NAME",
        help="give it a flaw of real records, such as forgetting, blank-dates or feeder-only; may be repeated",
    )

    approve = command("approve", "freeze the first year's projects, as last published; or amend those that are frozen")
    approve.add_argument("--year", type=int, metavar="YYYY", help="approve this year of the plan, not its first")
    approve.add_argument(
        "--add", action="append", default=[], metavar="ID", help="approve this addition from results.plan_changes"
    )
    approve.add_argument("--drop", action="append", default=[], metavar="ID", help="give up this approved project")

    withdraw = command("withdraw", "take a bad extract out of the history; with no date, list the extracts")
    withdraw.add_argument("date", nargs="?", type=datetime.date.fromisoformat, metavar="YYYY-MM-DD")
    withdraw.add_argument("--extract", dest="number", type=int, metavar="N", help="choose it by its number in the list")
    withdraw.add_argument("--undo", action="store_true", help="put a withdrawn extract back")
    return parser


def _imported(command: str) -> ModuleType:
    """The libraries make a million lasting objects. Keeping the garbage collector off them saves seconds a run."""
    name = f"cable_pipeline.commands.{command}"
    if name not in sys.modules:
        gc.disable()
        importlib.import_module(name)
        gc.freeze()
        gc.set_threshold(50_000)
        gc.enable()
    return sys.modules[name]


def _keep_every_character() -> None:
    """A pipe or file gets UTF-8, whatever the system's code page. A terminal gets escapes for what it cannot show."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")


def main(arguments: Sequence[str] | None = None) -> int:
    options = vars(_parser().parse_args(arguments))
    os.environ["DAGSTER_DISABLE_TELEMETRY"] = "1"
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our own threads use the cores, on arrays too small for its
    if sys.platform == "linux":
        os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")  # so that Arrow reuses what numpy has freed
    _keep_every_character()
    try:
        _imported(options.pop("command")).main(**options)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (PipelineError, OSError) as error:
        print("\n".join(map(printable, f"Error: {error}".splitlines())), file=sys.stderr)
        return getattr(error, "exit_status", 1)
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return 1
    return 0


def program() -> int:
    """`main` as a whole process, which ends without the half second that Python takes to free every object."""
    status: int | None = None

    @atexit.register  # before any library's own, and so run after them
    def leave() -> None:
        if status is not None:
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(status)

    status = main()
    return status
