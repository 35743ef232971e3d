"""In seconds, and with no git history: what the releases named is still there under that name."""

import json
import pickle
import pkgutil
import subprocess
import sys
from importlib import import_module
from importlib.util import find_spec

import pytest
from helpers import BASE, RELEASES, ROOT

import canorder
from canorder import Policy, _old_names
from canorder.compendium import study
from canorder.compendium.settings import Settings

DATA = ROOT / "tests/data"


def in_a_fresh_python(program):
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, encoding="utf-8")
    assert run.returncode == 0, run.stderr


@pytest.mark.parametrize("release", RELEASES)
def test_every_name_that_a_released_notebook_uses_resolves(release):
    """`make test-released` checks this list against the notebooks themselves."""
    statements = json.loads((DATA / "released_names.json").read_bytes())[release]
    assert len(statements) > 80
    in_a_fresh_python("\n".join(statements))


@pytest.mark.parametrize("old", _old_names.MOVED)
def test_an_old_name_is_todays_module_and_not_a_copy(old):
    today = f"canorder.{_old_names.MOVED[old][0]}"
    assert pkgutil.resolve_name(f"canorder.{old}") is pkgutil.resolve_name(today)
    assert sys.modules[today].__spec__.name == today


def test_importing_the_package_alone_reaches_its_old_modules():
    in_a_fresh_python(
        "import canorder\n"
        "assert canorder.model.thresholds is canorder.thresholds\n"
        "assert canorder.game.robust_can_order is canorder.robust_can_order\n"
        "assert canorder.system.exact.system_cost is canorder.system_cost\n"
        "from canorder.reading.history import History\n"
        "assert History is canorder.planning.reading.history.History"
    )


def test_an_old_folder_has_its_files_under_their_old_names():
    in_a_fresh_python(
        "import canorder.plots\n"
        "assert canorder.plots.paper.arrivals is canorder.plots.arrivals\n"
        "assert canorder.plots.charts.lines is canorder.plots.lines\n"
        "assert canorder.plots.style.panels is canorder.plots.panels"
    )


def test_an_old_module_runs_as_a_program_just_as_todays_does():
    def run(module):
        command = [sys.executable, "-m", f"canorder.{module}"]
        return subprocess.run(command, capture_output=True, encoding="utf-8")

    file = run("model")
    assert (file.returncode, file.stderr) == (0, "")
    assert "is a package and cannot be directly executed" in run("reading").stderr


@pytest.mark.parametrize("folder", ["", ".plots", ".reading", ".planning"])
def test_a_name_that_never_was_is_still_an_error(folder):
    assert not hasattr(import_module(f"canorder{folder}"), "nothing")
    assert find_spec(f"canorder{folder}.nothing") is None
    with pytest.raises(ModuleNotFoundError, match=f"canorder{folder}.nothing"):
        import_module(f"canorder{folder}.nothing")


@pytest.mark.parametrize("release", RELEASES)
def test_a_releases_pickles_open_and_work(release):
    stored = pickle.loads((DATA / f"{release}.pickle").read_bytes())
    assert (stored["item"], stored["policy"]) == (BASE, Policy(38, 29, 19))
    assert stored["function"](BASE, *stored["thresholds"](BASE, 3), 4, [4]).c == stored["choice"].c
    assert study.run(stored["settings"]).equals(study.run(Settings(seed=1)))
    assert stored["simulation"].item_costs.sum() == pytest.approx(stored["simulation"].cost)
    assert stored["replay"].stock.tolist() == [[35]]
    levels = canorder.plan(stored["history"], major_cost=80, minor_cost=15, holding_cost=2)
    assert levels.demand_rate.tolist() == pytest.approx([6], abs=0.2)
