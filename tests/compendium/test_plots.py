import subprocess
import sys

import pandas as pd
import pytest

from canorder.compendium import plots
from canorder.compendium.plots.style import render


@pytest.mark.parametrize("package", ["canorder", "canorder.compendium"])
def test_the_users_own_settings_survive_importing_and_drawing(package):
    program = (
        "import matplotlib, pandas; matplotlib.rcParams['font.size'] = 20\n"
        "mine = matplotlib.rcParams.copy()\n"
        f"from {package} import plots\n"
        "ax = plots.lines(pandas.Series([1, 2]), 'y'); plots.show(ax, 'A line')\n"
        "assert ax.yaxis.label.get_fontsize() == 9\n"
        "assert dict.__eq__(mine, matplotlib.rcParams)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


def test_a_dollar_in_a_name_is_just_text():
    table = pd.DataFrame({r"$\nonsense$": [1, 2], "b": [2, 1]})
    assert render(plots.lines(table, "y")).startswith(b"\x89PNG")


@pytest.mark.parametrize("chart", [plots.dots, plots.lines])
def test_every_series_is_drawn_with_a_look_of_its_own(chart):
    drawn = chart({f"group {k}": pd.Series([k, k + 1]) for k in range(14)}, "y").lines
    assert len({(line.get_color(), line.get_marker()) for line in drawn}) == 14


@pytest.mark.parametrize("values", [[2e4, 9e5], [1e-7, 1e-5], [1, 1e9]])
def test_a_log_axis_has_ticks_wherever_the_data_are(values):
    ticks = plots.lines(pd.Series(values), "y", yscale="log").get_yticks()
    assert 4 <= len(ticks) <= 13 and ticks.max() > values[1] / 10
