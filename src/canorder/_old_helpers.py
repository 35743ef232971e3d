"""What only the notebooks of earlier releases use. `_old_names` puts each where they look."""

import inspect
from collections.abc import Callable, Mapping
from typing import Literal

import pandas as pd
from IPython.display import display
from matplotlib.axes import Axes

from canorder.compendium.lesson import image, small_png
from canorder.compendium.plots.palette import COLOURS, MARKERS
from canorder.compendium.plots.style import panels, render, styled
from canorder.compendium.results import say
from canorder.compendium.verdicts import Claim, decide, describe, keep, overview


def _basis(verdict: str, support: str) -> str:
    """What a verdict rests on, given the support for whatever part of the claim passes."""
    if support == "measured":
        return "measured"
    by_verdict = {
        "holds": support,
        "holds-corrected": f"counterexample; correction {support}",
        "partly": f"counterexample; rest {support}",
        "fails": "counterexample",
    }
    return by_verdict.get(verdict, "measured")


class Ledger:
    """Verdicts on claims that a notebook words itself. Today's notebooks use `Audit`."""

    def __init__(self, notebook: str) -> None:
        self.notebook = notebook
        self.claims: dict[str, Claim] = {}

    def record(
        self,
        id: str,
        claim: str,
        *,
        as_stated: bool | None,
        corrected: bool = False,
        in_part: bool = False,
        support: Literal["proved", "not refuted", "computed", "measured"],
        evidence: str,
        tolerance: str,
        control: Mapping[str, bool],
        proof: str = "",
        nearest: str = "",
        consequence: str = "",
    ) -> None:
        """Work out, show and keep a verdict.

        `support` says what stands behind whatever part passes. `control` holds the same check's
        outcome on two known cases: first one that must pass, then one that must fail.
        """
        outcomes = [bool(outcome) for outcome in control.values()]
        if outcomes != [True, False]:
            raise ValueError(f"the check of {id} gets its control cases wrong: {dict(control)}")
        verdict = decide(as_stated, corrected, in_part)
        self.claims[id] = {
            "id": id,
            "claim": claim,
            "verdict": verdict,
            "evidence": evidence,
            "notebook": self.notebook,
            "basis": _basis(verdict, support),
            "tolerance": tolerance,
            "control": "It accepts {} and rejects {}.".format(*control),
            "proof": proof,
            "nearest": "" if verdict == "holds" else nearest,
            "consequence": consequence,
        }
        say(describe(self.claims[id]))
        keep(self.notebook, list(self.claims.values()))

    def summary(self) -> None:
        say(overview(list(self.claims.values())))


@styled()
def error_bars(formulas: pd.DataFrame, measured: pd.Series, margin: pd.Series) -> Axes:
    """A panel for each row: what each formula says, against a measurement and its margin."""
    axes = panels(len(formulas), height=2.2)
    for ax, (name, values) in zip(axes, formulas.iterrows()):
        ax.errorbar("simulated", measured[name], margin[name], fmt="^", color=COLOURS[2], capsize=4)
        for (formula, value), colour, marker in zip(values.items(), COLOURS, MARKERS):
            ax.plot(formula, value, marker, color=colour)
        ax.set(title=name, xmargin=0.15)
        ax.tick_params(labelsize=7)
    return axes[0]


def sliders(draw: Callable[..., Axes], **ranges: tuple[float, float, float]) -> None:
    """Redraw as sliders move. Each has a (low, high, step), and starts at `draw`'s default."""
    import ipywidgets  # slow to import, and few notebooks need it

    controls = {}
    for name, (low, high, step) in ranges.items():
        kind = ipywidgets.IntSlider if isinstance(step, int) else ipywidgets.FloatSlider
        start = inspect.signature(draw).parameters[name].default
        controls[name] = kind(
            start,
            min=min(low, start),
            max=max(high, start),
            step=step,
            continuous_update=False,
            description=name.replace("_", " "),
            style={"description_width": "8em"},
        )
    picture = ipywidgets.Image(format="png")
    problem = ipywidgets.Label()

    def redraw(change: object = None) -> None:
        chosen = {name: control.value for name, control in controls.items()}
        try:
            picture.value = render(draw(**chosen))
            problem.value = ""
        except ValueError as error:
            problem.value = str(error)

    for control in controls.values():
        control.observe(redraw, "value")
    redraw()
    picture.layout.max_width = "100%"
    display(ipywidgets.VBox([*controls.values(), problem, picture]))


def answer(text: str, figure: Axes | None = None) -> None:
    """Show an exercise's answer in a box that stays folded, even after "Run All Cells"."""
    picture = ""
    if figure is not None:
        picture = image(small_png(figure), "The answer's picture") + "\n\n"
    say(f"<details><summary>Answer</summary>\n\n{text}\n\n{picture}</details>")
