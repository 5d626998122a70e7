"""Tables: Markdown on stdout, a line as soon as it is known, and TSV in a file."""

import csv
import fnmatch


def cell(value):
    if value is None:
        return ""
    return f"{value:.3g}" if isinstance(value, float) else str(value)


class Table:
    def __init__(self, path, *columns):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("")
        self.path, self.width = path, len(columns)
        self.add(*columns)
        print("|" + "---|" * self.width)

    def add(self, *values):
        cells = [" ".join(cell(value).split()) for value in values] + [""] * (self.width - len(values))
        print("| " + " | ".join(text.replace("|", r"\|") for text in cells) + " |", flush=True)
        with self.path.open("a", newline="") as file:
            csv.writer(file, delimiter="\t", lineterminator="\n").writerow(cells)


def chosen(names, patterns):
    """The names that match one of the comma-separated shell patterns."""
    return [name for name in names if any(fnmatch.fnmatch(name, p) for p in patterns.split(","))]
