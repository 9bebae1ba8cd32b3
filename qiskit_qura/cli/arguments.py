"""The arguments of ``qura``."""

from __future__ import annotations

import argparse
import re
import sys
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import NoReturn, get_args

from .. import __version__
from ..combs.resources import Schedule
from ..formats.limits import MAX_QUBITS
from .console import tell


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        if re.match(r"unrecognized arguments: [^-]", message):
            message += ". Put a value that has spaces in quotes"
        tell("error", f"{message}. See '{self.prog} --help'.")
        self.exit(2)


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    """Return the command and its options, or raise ``SystemExit``."""
    parser = _Parser(prog="qura", description="Invert a unitary with forward queries of it only.")
    parser.add_argument("--version", action="version", version=f"qura {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="{demo,invert,cost}")

    demo = commands.add_parser("demo", help="invert a random unitary on Aer")
    demo.add_argument("n", metavar="N", type=_positive, nargs="?", default=2, help="1 to 3 qubits")
    demo.add_argument("--seed", type=_whole, help="the seed of the unitary")

    invert = commands.add_parser("invert", help="write the circuit that inverts a unitary")
    source = invert.add_mutually_exclusive_group(required=True)
    source.add_argument(
        "file",
        metavar="FILE",
        type=Path,
        nargs="?",
        help="U as OpenQASM 2 or 3, QPY, or a matrix as .npy or text",
    )
    source.add_argument(
        "--opaque", metavar="N", type=_positive, help="leave U, on N qubits, undefined"
    )
    # Scripts may use this abbreviation, which --optimal would make ambiguous.
    source.add_argument("--op", dest="opaque", type=_positive, help=argparse.SUPPRESS)
    invert.add_argument(
        "-o", "--output", metavar="OUT", type=Path, required=True, help=".qasm, .qasm3 or .qpy"
    )
    invert.add_argument("--qasm-version", type=int, choices=(2, 3), help="for .qasm (default: 2)")
    invert.add_argument(
        "--inline", action="store_true", help="write out U at each query, as PennyLane needs"
    )
    invert.add_argument("--verify", action="store_true", help="simulate the output before saving")
    _add_protocol_options(invert)

    cost = commands.add_parser("cost", help="print the queries and qubits of an inversion")
    cost.add_argument("n", metavar="N", type=_positive, nargs="?", help=f"1 to {MAX_QUBITS} qubits")
    cost.add_argument("--json", action="store_true", help="print JSON, with exact integers")
    _add_protocol_options(cost)
    words = list(sys.argv[1:] if argv is None else argv)
    for place, (flag, value) in reversed([*enumerate(pairwise(words))]):
        # argparse would take terms that start with a minus sign for an option.
        if len(flag) > 3 and "--support".startswith(flag) and re.match(r"-[^-oh]", value):
            words[place : place + 2] = [f"{flag}={value}"]
    return parser.parse_args(words)


def _add_protocol_options(parser: argparse.ArgumentParser) -> None:
    knowledge = parser.add_mutually_exclusive_group()
    knowledge.add_argument(
        "--dims", metavar="D,...", type=_dims, help="qudit dimensions, least significant first"
    )
    knowledge.add_argument(
        "--support",
        metavar="PAULI,...",
        help="the terms of U's Hamiltonian: ZZ,XI,IX with qubit 0 rightmost, 'Z0 Z1, X1, X0', or "
        "the operator as Qiskit, OpenFermion, PennyLane or Cirq prints it",
    )
    parser.add_argument(
        "--split",
        action="store_true",
        default=None,
        help="invert the commuting parts of --support with the same queries, if that is cheaper",
    )
    parser.add_argument(
        "--optimal", action="store_true", help="take fewer queries, and far more gates, if possible"
    )
    ending = parser.add_mutually_exclusive_group()
    ending.add_argument(
        "--reduced", action="store_true", help="save queries by leaving the ancillas dirty"
    )
    ending.add_argument(
        "--rounds", metavar="R", type=_whole, help="stop early; exact if the ancillas read zero"
    )
    parser.add_argument(
        "--schedule",
        choices=get_args(Schedule),
        default="parallel",
        help="sequential puts every query on the state qubits (default: parallel)",
    )


def _whole(text: str, least: int = 0) -> int:
    if not text.isdecimal() or int(text) < least:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number of at least {least}")
    return int(text)


def _positive(text: str) -> int:
    return _whole(text, least=1)


def _dims(text: str) -> tuple[int, ...]:
    return tuple(_whole(item, least=2) for item in re.findall(r"[^\s,]+", text) or [text])
