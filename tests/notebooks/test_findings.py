"""The findings stand in the same words everywhere, and the committed results bear each one out."""

import json
import re

import pandas as pd
from helpers import RESULTS, ROOT, cells

from canorder.compendium import findings

WORDS = findings.as_markdown()
CLAIMS = json.loads((RESULTS / "claims.json").read_bytes())
VERDICTS = {claim["id"]: claim["verdict"] for claim in CLAIMS}


def results(name):
    return json.loads((RESULTS / f"{name}.json").read_bytes())


def test_the_readme_has_the_list_word_for_word():
    readme = " ".join((ROOT / "README.md").read_text("utf-8").split())
    wanted = findings.as_markdown("notebooks/")
    assert " ".join(wanted.split()) in readme, f"paste this into the README:\n{wanted}"


def test_notebook_12_shows_the_list():
    code = cells(ROOT / "notebooks/12_verdicts.ipynb", "code")
    assert WORDS in [out.data.get("text/markdown") for cell in code for out in cell.outputs]


def test_most_of_the_papers_statements_hold():
    verdicts = pd.Series(claim["verdict"] for claim in CLAIMS if claim["kind"] != "ours")
    assert verdicts.isin(["holds", "holds-corrected"]).mean() > 0.5


def test_table_2_is_not_reproduced():
    readings, halves = results("readings"), results("algorithm1")
    assert VERDICTS["table2"] == "not-checkable"
    assert "about one unit" in WORDS and round(halves["early"]) == 1
    assert f"ends on {readings['last_level']}," in WORDS
    assert readings["last_above_S"] == readings["runs"]


def test_the_cost_is_not_convex_but_has_one_minimum():
    assert VERDICTS["theorem2"] == "fails"
    assert VERDICTS["theorem2_minimum"] == "holds-corrected"
    assert VERDICTS["fig6"] == "holds"


def test_the_worst_case_is_at_an_end_and_c_depends_on_the_range():
    assert results("concavity")["certified"] and results("concavity")["peaks"] == 0
    assert len(set(results("true_system")["c_by_set"].values())) > 1


def test_lemma_1_has_a_slip_that_the_later_results_do_not():
    assert (VERDICTS["lemma1"], VERDICTS["eq29"]) == ("holds-corrected", "holds")


def test_notebook_12_counts_what_follows_from_lemma_1_as_one_slip():
    """The notebook knows these five by the words of their caveats, which an edit could lose."""
    code = cells(ROOT / "notebooks/12_verdicts.ipynb", "code")
    shown = "".join(
        out.get("data", {}).get("text/plain", "") for each in code for out in each.outputs
    )
    assert re.search(r"through Lemma 1 +5 ", shown)


def test_formula_7_overcounts_at_little_cost():
    true = results("true_system")
    assert "twelve times" in WORDS and round(true["modelled"] / true["actual"]) == 12
    assert "about 2% off" in WORDS and round(abs(true["mispricing"]["by (7)"])) == 2
    assert abs(true["mispricing"]["the true rate"]) > abs(true["mispricing"]["by (7)"])


def test_simple_rules_do_as_well_except_where_joining_is_dear():
    above_optimum, errors = results("true_system")["mean"], results("learning")["mean_error"]
    assert above_optimum["always join"] <= above_optimum["Algorithm 1"]
    assert max(errors["always 10"], errors["plain smoothing"]) <= errors["regression (6)"]
    for contest in "paper_S", "tuned_S":
        dear = results("when_c_pays")[contest]["dear_joining"]
        assert dear["wins"]["Algorithm 1"] > dear["shops"] / 2


def test_the_formula_for_s_is_most_of_the_loss():
    repaired = results("repaired_model")
    assert f"about {repaired['algorithm1']['mean']:.0f}% more" in WORDS
    for split in "loss", "loss_with_cheap_stock":
        loss = pd.Series(repaired[split])
        assert loss["freeing S"] > loss.sum() / 2


def test_the_readme_counts_the_real_histories():
    real = results("own_data")
    rare = [real[source]["rare"] for source in ("groceries", "bakeries", "restaurant")]
    wins = min(sum(each[f"{rival}_wins"] for each in rare) for rival in ("replay", "formula"))
    readme = " ".join((ROOT / "README.md").read_text("utf-8").split())
    assert f"{real['histories']} real histories" in readme and f"cheaper on {wins} of" in readme
