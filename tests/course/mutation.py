"""Every small change of several kinds to a function, found by walking its syntax tree."""

import ast
from copy import copy, deepcopy

ARITHMETIC = [ast.Add, ast.Sub, ast.Mult, ast.Div, ast.FloorDiv]
COMPARISONS = [ast.Lt, ast.LtE, ast.Gt, ast.GtE, ast.Eq, ast.NotEq]
LIKE_FUNCTIONS = [{"min", "max", "sum", "len"}, {"any", "all"}, {"round", "int"}]
# What a student might type in place of a variable: the numbers of the pages' examples.
EXAMPLE_NUMBERS = [0, 1, 2, 3, 10, 15, 80]


def changed(node, **fields):
    new = copy(node)
    vars(new).update(fields)
    return new


def expression(source):
    return ast.parse(source, mode="eval").body


def for_a_name(name, variables):
    if name in variables:
        yield from map(expression, sorted(variables - {name}))
        yield from map(ast.Constant, EXAMPLE_NUMBERS)
        yield from (expression(f"{name} {sign} 1") for sign in "+-")
    for family in LIKE_FUNCTIONS:
        if name in family:
            yield from map(expression, sorted(family - {name}))


def replacements(node, variables):
    """The nodes that might stand in this one's place."""
    match node:
        case ast.Name(id=name, ctx=ast.Load()):
            yield from for_a_name(name, variables)
        case ast.Constant(value=int() | float() as value):
            yield from map(ast.Constant, sorted({0, value - 1, value + 1, value * 1.1} - {value}))
        case ast.BinOp():
            yield from (changed(node, op=op()) for op in ARITHMETIC)
            yield from (node.left, node.right)
        case ast.AugAssign():
            yield from (changed(node, op=op()) for op in ARITHMETIC)
            yield ast.Assign([node.target], node.value, lineno=0)
        case ast.Compare():
            yield from (changed(node, ops=[op()]) for op in COMPARISONS)
        case ast.UnaryOp():
            yield node.operand
        case ast.If() | ast.IfExp():
            yield from (changed(node, test=ast.Constant(truth)) for truth in (True, False))
        case ast.For() | ast.comprehension():
            for part in "[:1]", "[1:]", "[:-1]", "[-1:]", "[::-1]":
                yield changed(node, iter=expression(f"list({ast.unparse(node.iter)}){part}"))
    if isinstance(node, ast.stmt):
        yield ast.Pass()


class Replace(ast.NodeTransformer):
    def __init__(self, old, new):
        self.old, self.new = old, new

    def visit(self, node):
        return self.new if node is self.old else self.generic_visit(node)


def mutants(source):
    """The source of each mutant of a function, with its first changed line."""
    function = ast.parse(source).body[0]
    if ast.get_docstring(function):
        del function.body[0]
    nodes = list(ast.walk(function))
    variables = {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
    variables |= {argument.arg for argument in function.args.args}
    original = ast.unparse(function).splitlines()
    found = {}
    for place, node in enumerate(nodes[1:], start=1):
        for new in replacements(node, variables):
            mutant = deepcopy(function)
            old = list(ast.walk(mutant))[place]
            lines = ast.unparse(Replace(old, new).visit(mutant)).splitlines()
            if differing := [(a, b) for a, b in zip(original, lines) if a != b]:
                was, now = (line.strip() for line in differing[0])
                found["\n".join(lines)] = f"{was} -> pass" if now == "pass" else now
    return found
