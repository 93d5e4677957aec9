"""The docs are current, and their commands and examples work."""

import re
import runpy
import shlex
import shutil
import tomllib

import pytest

from cable_pipeline import cli
from cable_pipeline.assets import graph
from cable_pipeline.settings.project import parse_settings
from tests.projects import QUICK, ROOT, published, sets

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, *languages):
    return re.findall(rf"^```({'|'.join(languages)})\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def test_the_reference_pages_are_current():
    for page, text in runpy.run_path(str(ROOT / "docs" / "reference.py"))["pages"]().items():
        assert page.read_text() == text, "run `make docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_architecture_page_leads_from_every_stage_to_its_code_and_tests():
    rows = re.findall(r"^\| \w+ \| \[`(\w+)`\](.*)$", (ROOT / "docs" / "architecture.md").read_text(), re.MULTILINE)
    assert [name for name, _ in rows] == [stage.name for stage in graph.STAGES], "run `make docs`"
    for name, links in rows:
        _, code, _, tests, _ = links.split("|")
        assert "(../cable_pipeline/" in code, name
        assert "(../tests/" in tests, name


def edit(settings, addition):
    """Set keys in the sections that the file already has, as the tutorial asks. A scenario is a new one."""
    text = settings.read_text()
    for header, keys in re.findall(r"^(\[.*\])\n((?:\w.*\n)*)", addition, re.MULTILINE):
        text += f"\n{header}\n" * header.startswith("[scenarios.")
        assert f"{header}\n" in text
        before, _, after = text.partition(f"{header}\n")
        for key in re.findall(r"^\w+", keys, re.MULTILINE):
            after = re.sub(rf'\A((?:(?!\[).*\n)*?)"?{key}"? = .*\n', r"\1", after)
        text = f"{before}{header}\n{keys}{after}"
    settings.write_text(text)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "sh", "toml", "python")], ids=lambda page: page.name
)
def test_every_command_and_example_runs(page, small, monkeypatch):
    """A small project stands in for the demo. `ui` has tests of its own, and `make test` is this run."""
    monkeypatch.chdir(small.parent)
    shutil.move(small, "demo")
    for language, text in blocks(page, "sh", "toml", "python"):
        if language == "python":
            exec(text, {})
        elif language == "toml" and page.name == "tutorial.md":
            edit(small.parent / "study" / "cable.toml", text)
        elif language == "toml":
            parse_settings(tomllib.loads(text))
        for program, *words in (shlex.split(line, comments=True) for line in text.splitlines() if language == "sh"):
            if program == "make":
                assert re.search(rf"^{words[0]}:", (ROOT / "Makefile").read_text(), re.MULTILINE)
            elif program == "cable-pipeline" and words[0] == "ui":
                assert cli._parser().parse_args(words).folder.exists()
            elif program == "cable-pipeline":
                assert cli.main(words + sets(*QUICK) * (words[0] == "run")) == 0, words
            else:
                assert (program, *words) == ("source", ".venv/bin/activate")
    if page.name == "tutorial.md":
        assert published(small.parent / "study").one("SELECT min(first_year_jobs) FROM meta.runs") > 0
