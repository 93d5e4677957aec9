"""Building every output of a run aside, and publishing them together."""

import contextlib
import shutil
from collections.abc import Callable, Sequence
from pathlib import Path

from cable_pipeline.analysis.stage import Stage
from cable_pipeline.reporting.draft import Draft
from cable_pipeline.reporting.geopackage import write_geopackage
from cable_pipeline.reporting.report import write_report
from cable_pipeline.reporting.results import Results
from cable_pipeline.reporting.reuse import LastOutputs, Versions
from cable_pipeline.reporting.run_record import published_runs, record_run
from cable_pipeline.reporting.summary import SUMMARY_FILE, summary
from cable_pipeline.reporting.workbook import write_workbook
from cable_pipeline.settings import Project
from cable_pipeline.threads import side_by_side
from cable_pipeline.warehouse import publish
from cable_pipeline.warehouse.archive import Archive
from cable_pipeline.warehouse.disk import flush, write_whole
from cable_pipeline.warehouse.store import Store


def publish_outputs(store: Store, project: Project, run_id: str, stages: Sequence[Stage]) -> None:
    """`stages` are those that made the tables."""
    archive, staged = Archive(project.state, read_only=bool(project.what_if)), project.scratch / "staged"
    versions = Versions.of(store, project, stages)
    results = Results(store, project.settings, _base(project), edition=versions.edition)
    last, draft = LastOutputs(store, project.nightly.output, versions), Draft(store, project, run_id)
    runs = record_run(store, project.settings, published_runs(store, project, archive), run_id)
    publish.start_staging(staged, project.output)
    try:
        _write_files(results, last, draft, staged)
        last.note_successors()
        write_whole(
            project.scratch / SUMMARY_FILE,
            summary(results, project.output, sorted(path.name for path in staged.iterdir())).encode(),
        )
        # A folder of the user's choice may be large or in use, and is not ours to exchange.
        publish.publish(staged, project.output, may_exchange=not project.what_if)
    finally:
        shutil.rmtree(staged, ignore_errors=True)
        draft.discard()
    # The results are out, so the run has succeeded; the next one finds this record again if it is not kept now.
    with contextlib.suppress(OSError):
        archive.record_runs(runs)


def _write_files(results: Results, last: LastOutputs, draft: Draft, staged: Path) -> None:
    """Each file has a thread. DuckDB, GDAL, hashing and flushing work outside the interpreter, beside the charts."""

    def database(own: Results, path: Path) -> None:
        publish.write_database(own.store, path, draft.take(path) or last.take_database(path))

    def geopackage(own: Results, path: Path) -> None:
        if not last.take_geopackage(path):
            write_geopackage(own.store, path)

    def workbook(own: Results, path: Path) -> None:
        if not last.take_workbook(path, own.headline["run_number"]):
            write_workbook(own, path)

    def finish(write: Callable[[Results, Path], None], name: str) -> None:
        with results.for_another_thread() as own:
            write(own, path := staged / name)
        if path.exists():
            last.hash_successor(path)
            flush(path)

    side_by_side(
        lambda: finish(database, publish.DATABASE),
        lambda: finish(geopackage, publish.GEOPACKAGE),
        lambda: finish(workbook, publish.WORKBOOK),
        lambda: write_report(results, staged / publish.REPORT),
        workers=4,
    )


def _base(project: Project) -> Path | None:
    """The nightly results that a what-if is compared with. They hold still, as it has the project's lock."""
    nightly = project.nightly.output / publish.DATABASE
    return nightly if project.what_if and nightly.exists() else None
