"""The package has the shape that docs/developing.md describes."""

import ast
import re
import sys
import tomllib
from importlib import import_module
from importlib.metadata import packages_distributions

import pytest
from helpers import ROOT

PACKAGE = ROOT / "src/canorder"
FOLDERS = ["_support", "paper", "system", "planning", "compendium", "course", "reproduce"]


def imported_by(file):
    """Every dotted name that the file imports, at its top or inside a function."""
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{file} has a relative import"
            yield from (f"{node.module}.{each.name}" for each in node.names)


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_folder_imports_only_from_those_before_it(folder):
    names = {name for file in (PACKAGE / folder).rglob("*.py") for name in imported_by(file)}
    ours = {name.split(".")[1] for name in names if name.startswith("canorder.")}
    assert names and ours <= set(FOLDERS[: FOLDERS.index(folder) + 1])


def test_only_the_command_line_and_the_old_names_are_loose():
    loose = {"__init__", "__main__", "cli", "_old_names", "_old_helpers"}
    assert {file.stem for file in PACKAGE.glob("*.py")} == loose
    assert {file.parent.name for file in PACKAGE.glob("*/__init__.py")} == set(FOLDERS)


def test_the_table_of_equations_leads_to_their_code():
    table = import_module("canorder.paper").__doc__
    rows = re.findall(r"\| (\w+)\.py +\| (.*?) +\|", table)
    assert len(rows) > 10
    for file, names in rows:
        for name in names.split(", "):
            module = f"canorder.paper.{file}"
            assert getattr(import_module(module), name).__module__ == module


def test_every_library_that_the_package_imports_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    declared = {re.match(r"[\w-]+", each)[0] for each in project["dependencies"]}
    tops = {name.split(".")[0] for file in PACKAGE.rglob("*.py") for name in imported_by(file)}
    providers = packages_distributions()
    for top in tops - sys.stdlib_module_names - {"canorder"}:
        assert {name.lower().replace("_", "-") for name in providers[top]} & declared, top
