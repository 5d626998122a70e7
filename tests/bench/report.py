"""Markdown tables: on stdout, a line as soon as it is known, and in a file for the manual."""

import fnmatch
import re
from collections.abc import Iterable
from pathlib import Path


def cell(value: object) -> str:
    if value is None:
        return ""
    if not isinstance(value, float):
        return " ".join(str(value).split()).replace("|", r"\|")
    return f"{value:.0f}" if 100 <= abs(value) < 1e6 else f"{value:.3g}"


def small(value: float | None) -> str:
    """An error, to two digits: 3.5e-9."""
    if not value:
        return cell(value)
    return re.sub(r"e\+?(-?)0?", r"e\1", f"{value:.1e}")


class Table:
    def __init__(self, path: Path, *columns: str, quiet: bool = False) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("")
        self.path, self.width, self.quiet = path, len(columns), quiet
        self.show("")
        self.add(*columns)
        self.write("|" + "---|" * self.width)

    def show(self, line: str) -> None:
        if not self.quiet:
            print(line, flush=True)

    def write(self, line: str) -> None:
        self.show(line)
        with self.path.open("a") as file:
            print(line, file=file)

    def add(self, *values: object) -> None:
        cells = [cell(value) for value in values] + [""] * (self.width - len(values))
        self.write("| " + " | ".join(cells) + " |")


def chosen(names: Iterable[str], patterns: str) -> list[str]:
    """The names that match one of the comma-separated shell patterns."""
    return [name for name in names if any(fnmatch.fnmatch(name, p) for p in patterns.split(","))]
