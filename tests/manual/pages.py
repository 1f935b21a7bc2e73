"""Finds the commands, TOML and Python in the manual, in the order in which a reader meets them."""

import re
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

# A fenced block, or an indented line that starts the program or one of the examples.
PIECE = re.compile(
    r"^```(?P<language>\w+)\n(?P<block>(?s:.*?))^```"
    r"|^ {4}(?P<command>(?:\w+ \| )?instep .*|(?:python|Rscript|octave-cli) .*examples/reading.*)",
    re.MULTILINE,
)


@dataclass
class Piece:
    language: str  # "sh" for a command
    text: str


def pieces(page):
    found = PIECE.finditer(page.read_text())
    return [Piece(one["language"] or "sh", one["command"] or one["block"]) for one in found]


def kind_of(toml):
    marks = {"[[override]]": "overrides", "[[stage]]": "pipeline", "[[variant]]": "experiment"}
    return next((kind for mark, kind in marks.items() if mark in toml), "study")
