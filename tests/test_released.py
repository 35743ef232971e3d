"""What was written against a release still runs on today's package: `make test-released`."""

import ast
import csv
import doctest
import io
import json
import os
import re
import subprocess
import zipfile

import pytest
from helpers import RELEASES, ROOT, canorder, cells, files_in, shell_examples

from canorder.reproduce import parameters
from canorder.reproduce.ownership import likely_outputs

pytestmark = pytest.mark.released
each_release = pytest.mark.parametrize("commit", RELEASES)


def extract(commit, paths, folder):
    command = ["git", "archive", "--format=zip", commit, *paths]
    archive = subprocess.run(command, cwd=ROOT, capture_output=True)
    assert archive.returncode == 0, f"this needs a clone that has commit {commit}"
    zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(folder)


@pytest.fixture
def release(commit, tmp_path):
    """The release's checkout, with nothing in its package, so that only today's can be imported."""
    extract(commit, ["notebooks", "paper", "figures", "docs", "README.md"], tmp_path)
    (tmp_path / "src/canorder").mkdir(parents=True)
    return tmp_path


def names_used(notebooks):
    """A statement for each name that the notebooks import from us, or take from such a name."""
    statements = set()
    for notebook in notebooks:
        nodes = [n for cell in cells(notebook, "code") for n in ast.walk(ast.parse(cell.source))]
        imports = {
            each.name: f"from {node.module} import {each.name}"
            for node in nodes
            if isinstance(node, ast.ImportFrom) and node.module.startswith("canorder")
            for each in node.names
        }
        statements |= set(imports.values())
        for node in nodes:
            if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") in imports:
                statements.add(f"{imports[node.value.id]}; {ast.unparse(node)}")
    return sorted(statements)


@each_release
def test_the_stored_list_has_the_names_that_its_notebooks_use(release, commit):
    stored = json.loads((ROOT / "tests/data/released_names.json").read_bytes())
    assert stored.get(commit) == names_used(release.glob("notebooks/*.ipynb"))


@pytest.mark.parametrize(
    ("commit", "number"), [(c, f"{n:02}") for c, count in RELEASES.items() for n in range(count)]
)
def test_its_notebook_runs_and_its_report_builds(release, number):
    written = [release / file for file in likely_outputs(release.glob(f"notebooks/{number}_*"))]
    written = [path for path in [*written, release / "paper/report.pdf"] if path.exists()]
    for path in written:
        path.unlink()
    run = canorder("reproduce", "--only", number, cwd=release)
    assert run.returncode == 0, run.stderr
    assert [path.name for path in written if not path.exists()] == []


@each_release
def test_a_run_folder_that_its_own_code_wrote_takes_a_rerun(commit, tmp_path):
    old_code, out = tmp_path / "release", tmp_path / "out"
    extract(commit, ["src", "notebooks", "paper"], old_code)
    options = ["reproduce", "--out", out, "-p", "holding_cost", 3, "--only"]
    env = {**os.environ, "PYTHONPATH": str(old_code / "src")}
    then = canorder(*options, "02", "03", cwd=old_code, env=env)
    assert then.returncode == 0, then.stderr
    before = files_in(out)

    now = canorder(*options, "02", cwd=tmp_path)
    assert now.returncode == 0, now.stderr
    after = files_in(out)
    changed = {file.name for file in before if after[file] != before[file]}
    assert "02_cycle_cost.ipynb" in changed
    assert not changed & {"03_bayesian_game.ipynb", "03_bayesian_game.json"}


@each_release
def test_its_python_examples_give_what_they_show(release):
    page = str(release / "docs/interface.md")
    failed, attempted = doctest.testfile(page, module_relative=False, encoding="utf-8")
    assert attempted and not failed


@each_release
def test_its_shell_examples_give_the_same_status_columns_and_rows(release):
    """Messages may be reworded, and levels and their costs improved. The rest is the promise."""
    pages = [page for name in ("input", "planning") for page in release.glob(f"docs/{name}.md")]
    examples = [example for page in pages for example in shell_examples(page, release)]
    assert len(examples) >= 4
    for run, shown in examples:
        assert run.returncode == (2 if "canorder: error" in shown else 0)
        table = [line for line in shown.splitlines() if not line.startswith("canorder: ")]
        then, now = (list(csv.DictReader(lines)) for lines in (table, run.stdout.splitlines()))
        assert [list(row) for row in now] == [list(row) for row in then]
        for column in "item", "demand_rate", "supplier", "method":
            assert [row.get(column) for row in now] == [row.get(column) for row in then]


@each_release
def test_its_parameters_are_all_taken(release):
    text = (release / "docs/parameters.md").read_text("utf-8")
    defaults = re.findall(r"^\| `(\w+)`[^|]*\| `?([^|`]*)`? ?\|", text, re.M)
    assert len(defaults) >= 25
    assert parameters.parse((name, value.strip()) for name, value in defaults) == {}
