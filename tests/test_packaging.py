import os
import shutil
import subprocess
import sys
import sysconfig
import venv

import pytest

from tests.projects import QUICK, ROOT, published, sets


def call(*command, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.parametrize("origin", ["wheel", pytest.param("git", marks=pytest.mark.thorough)])
def test_an_installed_copy_runs_the_demo_outside_the_checkout(tmp_path, origin):
    """To save minutes, the new environment borrows this one's dependencies, though not its link to the checkout."""
    source, environment, project = tmp_path / "source", tmp_path / "environment", tmp_path / "mes câbles"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "tests", "docs", "dist", "output"))
    if origin == "wheel":
        call(sys.executable, "-m", "build", "--no-isolation", "--wheel", "--outdir", tmp_path, source)
        [package] = tmp_path.glob("*.whl")
    else:
        for words in (
            ["init"],
            ["add", "."],
            ["-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-m", "test"],
        ):
            call("git", *words, cwd=source)
        package = f"git+{source.as_uri()}"
    venv.create(environment)
    [site] = environment.glob("lib/*/site-packages")
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    call(
        environment / "bin" / "python",
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--ignore-installed",
        "--no-index",
        package,
    )
    shutil.rmtree(source)
    assert (site / "cable_pipeline" / "_bundled" / "dagster_home" / "dagster.yaml").exists()
    program, options = (
        environment / "bin" / "cable-pipeline",
        {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": ""}},
    )
    call(program, "init", project, "--example", "demo", **options)
    call(program, "run", project, *sets(*QUICK), **options)
    assert published(project).one("SELECT first_year_jobs FROM meta.runs") > 0
