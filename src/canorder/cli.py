"""The command line: reproduce, figures, course, plan and backtest.

Each command imports what it needs when it runs, so that `--help` and `--version` answer at once.
"""

import argparse
import io
import logging
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from canorder._support.log import log
from canorder._support.signals import signals_as_interrupts
from canorder.planning.defaults import FILL_RATE, LEAD_TIME, WARM_UP
from canorder.planning.reading.options import CHOICES

# A test holds this equal to canorder.reproduce.parameters.NAMES, which would load NumPy.
PARAMETERS = (
    "seed, replications, n_items, holding_cost, safety_factor, major_cost, minor_cost, "
    "lead_time, smoothing, etas, cost_noise, first_month, stock_term, intercept, regressors, "
    "forecast, rounding, units, smoothing_step, others_c, inner_sum, line24, history_file, "
    "items_file, fill_rate, major_smoothing, cost_index, h (for holding_cost), "
    "k (for safety_factor)"
)
_FAILED = 1
_BAD_INPUT = 2
_INTERRUPTED = 130  # as a shell reports Ctrl-C


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version

        print(version("canorder"))
        parser.exit()


def _add_run_options(parser: argparse.ArgumentParser) -> None:
    parser.epilog = f"parameters: {PARAMETERS}"
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help="where to write (default: the checkout for default parameters, else a folder under "
        "runs/)",
    )
    parser.add_argument(
        "--only", nargs="+", action="extend", metavar="NN", help="notebooks to run, such as 06 07"
    )
    parser.add_argument(
        "-p",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set a parameter in every notebook that takes it",
    )


def _add_course_options(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "A file that is there already is never changed."
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="where to write (default: canorder-course/)"
    )


def _add_term_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--major-cost", type=float, metavar="X", help="paid by the item that forces an order")
    add("--minor-cost", type=float, metavar="X", help="paid by each item that joins one")
    add("--holding-cost", type=float, metavar="X", help="per unit and period")
    add(
        "--lead-time",
        type=float,
        default=LEAD_TIME,
        metavar="N",
        help="whole periods from order to delivery (default %(default)s)",
    )
    add(
        "--fill-rate",
        type=float,
        default=FILL_RATE,
        metavar="F",
        help="share of demand to meet from stock (default %(default)s)",
    )
    add("--items", metavar="FILE", help="each item's own costs, lead time, fill rate and supplier")


def _add_layout_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the file's layout, where it is not a usual one").add_argument
    add("--period-column", metavar="NAME", help="the heading of the periods or dates")
    add("--item-column", metavar="NAME", help="the heading of the items' names")
    add(
        "--demand-column",
        metavar="NAME",
        action="append",
        help="the heading of the units sold; where each item has a column, repeat it for those to "
        "plan, or give '*'",
    )
    add("--sum-by", choices=CHOICES["sum_by"], help="add receipts, stores or days up into periods")
    add("--count-rows", action="store_true", help="each row is one unit sold (with --sum-by)")


def _add_format_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("where a file leaves it open").add_argument
    add("--encoding", metavar="NAME", help="the code page, such as cp1250")
    add("--decimal", choices=CHOICES["decimal"], help="the decimal mark")
    add("--date-order", choices=CHOICES["date_order"], help="how to read 01/02/2024")
    add("--gaps", choices=CHOICES["gaps"], help="whether missing demand is unknown or nothing")


def _add_history_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "history", metavar="HISTORY", help="demand by period and item, as CSV, TSV or xlsx"
    )
    _add_term_options(parser)
    _add_layout_options(parser)
    _add_format_options(parser)


def _add_plan_options(parser: argparse.ArgumentParser) -> None:
    _add_history_options(parser)
    parser.add_argument(
        "--ahead", type=int, metavar="N", help="give the levels of N periods to come"
    )


def _add_backtest_options(parser: argparse.ArgumentParser) -> None:
    _add_history_options(parser)
    parser.add_argument(
        "--warm-up",
        type=int,
        default=WARM_UP,
        metavar="N",
        help="periods used only for learning (default %(default)s)",
    )


# Each command's summary, and the function that adds its options.
_COMMANDS = {
    "reproduce": ("run the notebooks and build the report", _add_run_options),
    "figures": ("draw only the paper's Figures 1-8 and Table 2", _add_run_options),
    "course": ("write a student's workbook, with its solutions apart", _add_course_options),
    "plan": ("print each item's levels for the next period", _add_plan_options),
    "backtest": ("compare three methods on a history", _add_backtest_options),
}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "canorder",
        description="Reproduce a study of the (S, c, s) policy, or apply it to your own demand.",
    )
    parser.add_argument(
        "--version",
        action=_Version,
        nargs=0,
        default=argparse.SUPPRESS,
        help="show the version and exit",
    )
    commands = parser.add_subparsers(dest="command", required=True)
    for name, (summary, add_options) in _COMMANDS.items():
        add_options(commands.add_parser(name, help=summary, allow_abbrev=False))
    return parser


def _print_table(command: str, **options: Any) -> None:
    from canorder.planning import interface
    from canorder.planning.reading.terms import FORMULA_START

    table = getattr(interface, command)(**options)
    for column in {"period", "item", "supplier"} & set(table):
        # A leading apostrophe stops a spreadsheet from running a name as a formula.
        table[column] = table[column].str.replace(f"^(?={FORMULA_START})", "'", regex=True)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    table.to_csv(sys.stdout, index=False, float_format="%.8g", lineterminator="\n")
    sys.stdout.flush()


def _reproduce(args: argparse.Namespace) -> int:
    from canorder.reproduce import parameters
    from canorder.reproduce.execute import NotebookFailed
    from canorder.reproduce.run import reproduce

    changed = parameters.parse(args.p)
    figures_only = args.command == "figures"
    try:
        print(reproduce(changed, args.out, args.only, figures_only))
    except NotebookFailed as error:
        print(f"canorder: error: {error}", file=sys.stderr)
        return _FAILED
    return 0


def _write_course(out: Path | None) -> None:
    from canorder.course.workbook import write_workbook

    print(write_workbook(out))


@signals_as_interrupts()
def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The status is 1 if a run fails, 2 for bad input and 130 if interrupted."""
    args = _parser().parse_args(argv)
    logging.basicConfig(format="canorder: %(message)s", force=True)
    log.setLevel(logging.INFO)
    try:
        if args.command in ("reproduce", "figures"):
            return _reproduce(args)
        if args.command == "course":
            _write_course(args.out)
        else:
            _print_table(**vars(args))
    except BrokenPipeError:  # the reader, such as head, has seen enough
        sys.stdout = io.StringIO()
    except KeyboardInterrupt as interrupt:
        print(f"canorder: interrupted {interrupt}".rstrip(), file=sys.stderr)
        return _INTERRUPTED
    except (ValueError, OSError) as error:
        print(f"canorder: error: {error}", file=sys.stderr)
        return _BAD_INPUT if isinstance(error, ValueError) else _FAILED
    return 0
