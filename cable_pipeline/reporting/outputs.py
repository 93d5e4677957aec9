"""Building every output of a run aside, and publishing them together."""

import contextlib
import shutil
from concurrent.futures import ThreadPoolExecutor

from cable_pipeline.reporting.geopackage import write_geopackage
from cable_pipeline.reporting.report import write_report
from cable_pipeline.reporting.results import Results
from cable_pipeline.reporting.run_record import published_runs, record_run
from cable_pipeline.reporting.summary import SUMMARY_FILE, summary
from cable_pipeline.reporting.workbook import write_workbook
from cable_pipeline.settings import Project
from cable_pipeline.warehouse import publish
from cable_pipeline.warehouse.archive import Archive
from cable_pipeline.warehouse.disk import write_whole
from cable_pipeline.warehouse.store import Store


def publish_outputs(store: Store, project: Project, run_id: str) -> None:
    archive, results, staged = Archive(project.state), Results(store, project.settings), project.state / "staged"
    store.memo.clear()
    runs = record_run(store, project.settings, published_runs(store, project), run_id)
    publish.start_staging(staged, project.output)
    try:
        # DuckDB and GDAL work outside the interpreter, so they run beside the charts and the workbook.
        with ThreadPoolExecutor(2) as pool:
            beside = [
                pool.submit(writer, Store(store.connection.cursor()), staged / name)
                for writer, name in ((write_geopackage, publish.GEOPACKAGE), (publish.write_database, publish.DATABASE))
            ]
            write_report(results, staged / publish.REPORT)
            write_workbook(results, staged / publish.WORKBOOK)
            for task in beside:
                task.result()
        write_whole(
            project.state / SUMMARY_FILE,
            summary(results, project.output, sorted(path.name for path in staged.iterdir())).encode(),
        )
        publish.publish(staged, project.output)
    finally:
        shutil.rmtree(staged, ignore_errors=True)
    # The results are out, so the run has succeeded; the next one finds this record again if it is not kept now.
    with contextlib.suppress(OSError):
        archive.record_runs(runs)
