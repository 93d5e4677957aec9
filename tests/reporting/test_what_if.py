import shutil

import duckdb
import openpyxl
import pytest

from cable_pipeline.reporting.results import Results
from cable_pipeline.reporting.what_if import differences
from cable_pipeline.settings import load_project
from cable_pipeline.warehouse.store import Store
from tests.analysis.plan.test_reliability import REGISTER, SERVED, SETTINGS
from tests.projects import make, run
from tests.reporting.test_figures import prose


@pytest.fixture(scope="module")
def project(once):
    """Ten segments cost 10,000 each and fail once in ten years. The base replaces S100, S90 and S80 in turn."""

    def build(folder):
        run(make(folder, SETTINGS, register=REGISTER), SERVED)
        run(folder, SERVED, "budget.annual=20001", 'budget.forbid=["S100"]', into=str(folder / "more"))

    return once("what_if", build)


def test_a_what_if_opens_with_its_differences_from_the_base(project):
    book = openpyxl.load_workbook(project / "more" / "plan.xlsx")
    opening, *figures = (value for item, value in book["Summary"].values if item == "What-if")
    assert opening == (
        "This is a what-if, against run 1: budget.annual is 20,001 (base: 10,001), "
        "budget.forbid is S100 (base: not set)."
    )
    assert figures[0] == "Spend in the first year: 20,000 (base: 10,000)."
    assert "Failures in those years: 1.9 (base: 2.4)." in figures
    assert figures[-1] == "Projects, in all the plan's years: 3 added, 1 dropped and 2 moved earlier."
    changes = {row[1]: (row[0], row[2], row[4]) for row in book["Against the base"].iter_rows(2, values_only=True)}
    assert changes == {
        "P-S100": ("dropped", 2020, None),
        "P-S90": ("moved earlier", 2021, 2020),
        "P-S80": ("moved earlier", 2022, 2020),
        "P-S70": ("added", None, 2021),
        "P-S60": ("added", None, 2021),
        "P-S50": ("added", None, 2022),
    }
    report = " ".join(prose((project / "more" / "report.html").read_text()).split())
    assert report.index(opening) < report.index("The decision")
    assert "Since the last run" not in report


def test_a_what_if_in_another_currency_leaves_the_base_in_its_own(project):
    settings = load_project(project, ['study.currency="NOK"']).settings
    with duckdb.connect(project / "more" / "cable.duckdb", read_only=True) as connection:
        found = differences(Results(Store(connection), settings, project / "output" / "cable.duckdb"))
    assert found.sentences[1] == "Spend in the first year: 20,000 NOK (base: 10,000)."


def test_a_base_from_before_projects_and_cash_flows_is_compared_on_what_it_has(project, tmp_path):
    base, settings = project / "output" / "cable.duckdb", load_project(project).settings
    with duckdb.connect(old := shutil.copyfile(base, tmp_path / "old.duckdb")) as connection:
        connection.execute("DROP TABLE results.cash_flow; DROP TABLE results.reliability")
        connection.execute("ALTER TABLE results.work_plan DROP project_id")
    with duckdb.connect(project / "more" / "cable.duckdb", read_only=True) as connection:
        then, now = (differences(Results(Store(connection), settings, own)) for own in (old, base))
    assert then.projects.equals(now.projects)
    assert then.figures["What-if"].tolist() == now.figures["What-if"].tolist()
    assert then.figures["Base"].tolist()[-2:] == ["not given"] * 2
