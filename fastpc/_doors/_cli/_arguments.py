"""The command's arguments and help."""

import argparse
import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, get_args

import fastpc
from fastpc._doors._cli._commands import run_check, run_solve
from fastpc._doors._files import FORMATS
from fastpc._doors._named._graphs import GRAPH_PROBLEMS
from fastpc._drive._options import share
from fastpc._types import GivenKind, Method

EPILOG = """\
examples:
  fastpc solve model.mps                        prove a gap of 1%
  fastpc solve model.lp.gz --eps 0              find an optimal vertex
  fastpc solve model.mps --integer              find a whole solution
  fastpc solve matrix.csv --kind covering       say what a bare matrix cannot
  fastpc solve edges.txt --graph vertex-cover   solve a problem on a graph
  xzcat graph.gr.xz | fastpc solve - --json     read standard input, print JSON
  fastpc solve model.mps --eps 0.1% --time-limit 60 --output plan.csv --plot gap.png
  fastpc check model.mps plan.csv               verify a saved solution

exit status:
  0 solved, feasible or verified, 1 none of those, 2 bad input or usage, 130 interrupted
"""


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    """The arguments, with the function that runs their command as `run`."""
    layout: dict[str, Any] = {
        "epilog": EPILOG,
        "formatter_class": argparse.RawDescriptionHelpFormatter,
    }
    parser = argparse.ArgumentParser(
        prog="fastpc",
        description="Solve packing, covering and mixed LPs to a proven gap.",
        **layout,
    )
    parser.add_argument("--version", action="version", version=f"fastpc {fastpc.__version__}")
    commands = parser.add_subparsers(title="commands", metavar="{solve,check}", required=True)

    def command(name: str, summary: str, run: Callable[..., int]) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=summary, description=summary, **layout)
        added.set_defaults(run=run)
        _add_shared(added)
        return added

    _add_solve(command("solve", "solve the problem in a file", run_solve))
    check = command("check", "verify a saved solution from the problem's data alone", run_check)
    check.add_argument("solution", metavar="SOLUTION", type=Path, help="a file from --output")
    return parser.parse_args(argv)


def _add_shared(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="the problem, plain or compressed; - is standard input")
    add(
        "--format",
        metavar="F",
        type=str.lower,
        choices=list(FORMATS),
        help="one of %(choices)s (default: recognised from the content)",
    )
    add(
        "--kind",
        choices=get_args(GivenKind),
        help="what a bare matrix or a list of sets stands for",
    )
    add("--graph", choices=GRAPH_PROBLEMS, help="the problem to solve on a graph")
    senses = parser.add_mutually_exclusive_group()
    for sense in ("max", "min"):
        senses.add_argument(
            f"--{sense}imize",
            dest="sense",
            action="store_const",
            const=sense,
            help=f"{sense}imise the objective, whatever the file says",
        )
    add("--json", action="store_true", help="print one JSON object in place of the summary")


def _add_solve(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--eps",
        metavar="E",
        type=_at_least(0, _fraction, "a number such as 0.01 or 1%"),
        default=0.01,
        help="the gap to prove, as 0.001 or 0.1%%; 0 asks for an optimal vertex (default: 0.01)",
    )
    add(
        "--tolerance",
        metavar="T",
        type=_at_least(0, _fraction, "a number such as 0.01 or 1%"),
        help="the share by which mixed rows may be missed (default: the same as --eps)",
    )
    add("--integer", action="store_true", help="search for a whole solution, beside the bound")
    add("--method", choices=get_args(Method), default="auto", help="the engine (default: auto)")
    add(
        "--time-limit",
        metavar="S",
        type=_at_least(0, float, "a number of seconds"),
        help="stop after S seconds of solving, with the best pair so far",
    )
    add(
        "--threads",
        metavar="N",
        type=_at_least(1, int, "a whole number"),
        help="use at most N threads",
    )
    add(
        "--seed",
        metavar="N",
        type=_at_least(0, int, "a whole number"),
        default=0,
        help="the same seed gives the same answer (default: 0)",
    )
    add("--output", metavar="SOLUTION", type=Path, help="save the solution as .json or .csv")
    add("--plot", metavar="IMAGE", type=Path, help="draw bounds and gap as .png, .svg or .pdf")


def _fraction(text: str) -> float:
    return share("the share", text)


def _at_least(least: int, convert: Callable[[str], float], what: str) -> Callable[[str], float]:
    def checked(text: str) -> float:
        try:
            value = convert(text)
        except ValueError:
            value = math.nan
        if not least <= value < math.inf:
            raise argparse.ArgumentTypeError(f"expected {what}, {least} or more, not {text!r}")
        return value

    return checked
