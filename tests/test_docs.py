"""The README and the docs say what the code does. Their Python examples run as doctests."""

import json
import re
from dataclasses import fields

import pytest
from helpers import NOTEBOOKS, RESULTS, ROOT, shell_examples

from canorder.compendium import verdicts
from canorder.compendium.settings import ALL_CHOICES, Settings
from canorder.reproduce import parameters

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
README = PAGES[0].read_text("utf-8")


def test_the_readme_has_the_ledgers_verdicts():
    main, _, _ = verdicts.split(verdicts.gather(RESULTS))
    table = verdicts.overview(main, "notebooks/")
    assert table in README, f"the README's table should be:\n{table}"


def test_the_readme_has_todays_headline_figures():
    def read(*names):
        return (json.loads((RESULTS / f"{name}.json").read_bytes()) for name in names)

    table2, true, better, real = read("algorithm1", "true_system", "better_policy", "own_data")
    repaired, selfish, published = read("repaired_model", "selfish_play", "published_instances")
    for words in [
        f"{table2['early']:.1f} units from ours in its first half, and {table2['late']:.1f}",
        f"{true['modelled']:.1f} chances a week where there are {true['actual']:.2f}",
        f"{true['mean']['Algorithm 1']:.1f}% more than the exact optimum",
        f"alone costs {true['mean']['independent']:.0f}% more",
        f"is {repaired['mean_error']['repaired']:.2f}% off the exact cost on average, and "
        f"{repaired['worst_error']['repaired']:.1f}% at worst",
        f"is {repaired['mean_error']['Poisson, μ of (7)']:.0f}% off",
        f"method is {better['mean']['Algorithm 1']:.0f}% above the optimum",
        f"at most {better['worst']['coordinate']:.1f}% above",
        f"lose {selfish['true_S']['selfish']['mean']:.1f}%",
        f"cuts that to {selfish['true_S']['reward']['mean']:.1f}%",
        f"within {published['can_order']['most']:.1f}% of the best",
        f"{-published['pooled']['mean']:.1f}% below",
        f"saves {real['yaz']['sharing']:.0f}% at the same fill rate",
        f"or {real['yaz']['apart']:.0f}% if each product",
        f"are {real['sharing']:.0f}% and {real['apart']:.0f}%",
        f"within {real['yaz']['furthest']:.1f} points",
    ]:
        assert words in " ".join(README.replace("*", "").split())


def test_every_parameter_is_documented_with_its_default():
    text = (ROOT / "docs/parameters.md").read_text("utf-8")
    rows = dict(re.findall(r"^\| `(\w+)`(.*)", text, re.M))
    assert set(rows) == {field.name for field in fields(Settings)}
    for field in fields(Settings):
        assert rows[field.name].split("|")[1].strip(" `") == str(field.default)
        assert all(f"`{choice}`" in rows[field.name] for choice in ALL_CHOICES.get(field.name, ()))


@pytest.mark.parametrize("page", ["input.md", "planning.md"])
def test_the_shell_examples_print_what_they_show(page, tmp_path):
    examples = shell_examples(ROOT / "docs" / page, tmp_path)
    assert len(examples) >= 3
    for run, shown in examples:
        assert run.stderr + run.stdout == shown


def test_the_examples_of_parameters_are_accepted():
    pairs = re.findall(r"-p ([a-z_0-9]+) ([\w:,.]+)", "".join(p.read_text("utf-8") for p in PAGES))
    assert len(pairs) >= 4
    assert all(parameters.parse([pair]) for pair in pairs if not pair[0].endswith("_file"))


@pytest.mark.parametrize("page", PAGES + NOTEBOOKS, ids=lambda path: path.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([\w./-]+\.\w+)(?:#[\w-]+)?\)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
