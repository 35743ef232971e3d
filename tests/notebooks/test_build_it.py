"""The exercises of notebooks 00-07, in which the student builds the method."""

import ast
from functools import cache

import pytest
from helpers import NOTEBOOKS, cells, tagged, tags

from canorder.compendium import study
from canorder.compendium.lesson import feedback
from canorder.compendium.settings import Settings

COURSE = {notebook.stem[:2]: notebook for notebook in NOTEBOOKS[:8]}
each_exercise = pytest.mark.parametrize("number", COURSE)

# A typical mistake is one change to the solution's text, and must draw the hint that is about it.
MISTAKES = [
    ("00", "level <= s", "level < s", "not only below s"),
    ("00", "level <= c", "level < c", "exactly at c"),
    ("00", "forced and ", "", "only if another has reached s"),
    ("01", "0.2 * seen_a + 0.8 * a", "0.8 * seen_a + 0.2 * a", "Go 0.2 of the way"),
    ("01", "0.8 * a", "0.8 * 15", "from the last forecast"),
    ("01", "0.2 * seen_A + 0.8 * A", "A", "major cost too"),
    ("02", "range(S, s, -1)", "range(S, s - 1, -1)", "S − s customers"),
    ("02", "level <= c", "level < c", "From c down"),
    ("02", "a * (1 - reach)", "a", "not a too"),
    ("02", "A * reach + a * (1 - reach)", "A", "or else a"),
    ("02", "h * level", "h * (level if level > c else level + S - c)", "G(c − x)"),
    ("03", "item[0] + sum(rivals)", "sum(rivals)", "your F"),
    ("03", "(everybody - forcing)", "item[0] / (S - s)", "everybody else's F"),
    ("03", "chance * cycle", "1 / len(belief) * cycle", "by its chance"),
    ("04", "return c", "return c + 1", "before the cost rises"),
    ("04", "range(s, S - 1)", "range(s + 1, S - 1)", "Start at c = s"),
    ("04", "return S - 1", "return S", "stop at S − 1"),
    ("05", "max(", "min(", "the highest"),
    ("05", "in beliefs", "in beliefs[:1]", "Try every belief"),
    ("06", "return S, c, s", "return s, c, S", "Return S, c and s"),
    ("06", "min(saved", "max(saved", "the least worst case"),
    ("07", "(time - before)", "time", "since the last customer"),
    ("07", "sizes) - 1)", "sizes))", "not a too"),
    ("07", "level + size for", "level for", "Add each order"),
]


def functions(source):
    """The source of each function that a cell defines, by name."""
    found = [node for node in ast.parse(source).body if isinstance(node, ast.FunctionDef)]
    return {node.name: ast.get_source_segment(source, node) for node in found}


@cache
def given(number):
    """The cells on which an exercise rests: the imports, and the working versions handed over."""
    book = cells(COURSE[number])
    start = next(k for k, cell in enumerate(book) if "## Exercises" in cell.source)
    stop = next(k for k, cell in enumerate(book) if "build-it" in tags(cell))
    imports = cells(COURSE[number], "code")[1]
    handed = [cell for cell in book[start:stop] if cell.cell_type == "code"]
    return [cell.source for cell in [imports, *tagged(COURSE[number], "whole-method"), *handed]]


@cache
def exercise(number):
    """The function's name, its solution, and the names that the untouched cell leaves behind."""
    (cell,) = tagged(COURSE[number], "build-it")
    (name,) = functions(cell.source)
    names = {}
    for source in given(number):
        exec(source, names)
    names["check"] = lambda *arguments: names.update(said=feedback(*arguments))
    exec(cell.source, names)
    return name, tagged(COURSE[number], "solution")[0].source, names


def reply_to(number, source):
    """What the exercise's check says about this version of its function."""
    name, _, untouched = exercise(number)
    names = dict(untouched)
    exec(functions(source)[name], names)
    return feedback(names[name], names["cases"])


@each_exercise
def test_the_untouched_exercise_has_no_body_and_waits_for_the_student(number):
    (cell,) = tagged(COURSE[number], "build-it")
    function = ast.parse(cell.source).body[0]
    assert ast.get_docstring(function) and len(function.body) == 1
    assert exercise(number)[2]["said"].startswith("**Your turn.**")
    assert cell.outputs[0].data["text/markdown"].startswith("**Your turn.**")


@each_exercise
def test_the_solution_passes(number):
    assert reply_to(number, exercise(number)[1]).startswith("**Well done.**")
    # The stored output shows that nothing between exercise and solution has replaced the cases.
    stored = tagged(COURSE[number], "solution")[0].outputs[0]
    assert stored.data["text/markdown"].startswith("**Well done.**")


@pytest.mark.parametrize(("number", "right", "wrong", "hint"), MISTAKES)
def test_a_typical_mistake_gets_its_hint(number, right, wrong, hint):
    solution = exercise(number)[1]
    assert right in solution
    reply = reply_to(number, solution.replace(right, wrong))
    assert reply.startswith("**Not yet.**") and hint in reply


def test_every_working_version_passes_the_exercise_that_it_stands_in_for():
    taught_in = {exercise(number)[0]: number for number in COURSE}
    handed = [
        (taught_in[name], source)
        for number in COURSE
        for cell in given(number)
        for name, source in functions(cell).items()
        if name in taught_in
    ]
    assert {number for number, _ in handed} == {"00", "01", "02", "03", "04", "05"}
    for number, source in handed:
        names = {"np": exercise("06")[2]["np"], **exercise(number)[2]}
        exec(source, names)
        assert feedback(names[exercise(number)[0]], names["cases"]).startswith("**Well done.**")


def test_the_last_case_of_algorithm_1_is_the_packages_first_plan():
    _, expected, _ = exercise("06")[2]["cases"][-1]
    assert list(expected) == study.run(Settings()).loc[12, ["S", "c", "s"]].tolist()


def test_the_whole_method_fits_a_screen_and_imports_nothing_of_ours():
    (cell,) = tagged(COURSE["06"], "whole-method")
    assert "canorder" not in cell.source
    assert len([line for line in cell.source.splitlines() if line]) <= 60


@pytest.mark.parametrize(
    ("seed", "h", "months"), [(0, 2, (12, 39)), (1, 2, (19, 26)), (2, 3, (31,))]
)
def test_the_whole_method_alone_gives_the_packages_policy(seed, h, months):
    names, settings = {}, Settings(seed=seed, holding_cost=h)
    exec(tagged(COURSE["06"], "whole-method")[0].source, names)
    data, plans = study.observe(settings), study.run(settings)
    for month in months:
        policy = names["whole_method"](data.demand[: 4 * month], data.costs[: 4 * month], h)
        assert list(policy) == plans.loc[month, ["S", "c", "s"]].tolist()
