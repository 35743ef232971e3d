"""The exercises and solutions of notebooks 00-07, as the tests of the course need them."""

import ast
from functools import cache

from helpers import NOTEBOOKS, tagged

from canorder.compendium.feedback import feedback
from canorder.course import cases

PAGES = NOTEBOOKS[:8]


def functions(source):
    """The source of each function that a cell defines, by name."""
    found = [node for node in ast.parse(source).body if isinstance(node, ast.FunctionDef)]
    return {node.name: ast.get_source_segment(source, node) for node in found}


PAGE_OF = {
    name: page
    for page in PAGES
    for cell in tagged(page, "build-it")
    for name in functions(cell.source)
}


def exercises_on(page):
    return [name for name in PAGE_OF if PAGE_OF[name] == page]


@cache
def solution(name):
    defined = (functions(cell.source) for cell in tagged(PAGE_OF[name], "solution"))
    return next(each[name] for each in defined if name in each)


@cache
def _set_up(page):
    names = {}
    for cell in tagged(page, "set-up"):
        exec(cell.source, names)
    return names


def on_page(page, *sources):
    """The names of a page, after its set-up cells and then these sources have run."""
    names = dict(_set_up(page))
    for source in sources:
        exec(source, names)
    return names


@cache
def cases_of(name):
    return list(getattr(cases, f"for_{name}")())


def reply_to(name, source):
    """What the exercise's check says about this version of its function."""
    page = PAGE_OF[name]
    others = [solution(other) for other in exercises_on(page) if other != name]
    return feedback(on_page(page, *others, source)[name], cases_of(name))
