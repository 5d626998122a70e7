"""Random tables as pandas, R and spreadsheets write them: written_tables.py [SEED [COUNT]].

Each must be read rightly, or falc must name "header" or "index". With both keys it must be read
rightly, labels and all. A table whose header and index leave no doubt must need neither.
"""

import csv
import io
import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

WORDS = ["ann", "Zoë", "New York", "% idle", "# of firms", "a,b", 'say "x"', "x1", "O'Neil", "rate;t"]


@dataclass
class Written:
    text: str
    header: bool
    index: bool
    is_plain: bool = False  # a rule of falc-data(5) settles it
    encoding: str = "utf-8"


def words(random, count):
    return list(random.permutation(WORDS)[:count])


def axis(random, count):
    """Names as a fresh, filtered, dated or pivoted frame has them."""
    kinds = [
        words(random, count),
        [f"s{k}" for k in range(count)],
        list(range(count)),
        list(random.permutation(50)[:count]),
        list(range(2001, 2001 + count)),
        list(400.5 + 10 * np.arange(count)),
        list(pd.date_range("2024-01-30", periods=count).strftime("%Y-%m-%d")),
    ]
    return kinds[random.integers(len(kinds))]


def frame(random):
    rows, cols = random.integers(4, 10), random.integers(1, 6)
    values = (random.standard_normal((rows, cols)) * 10.0 ** random.integers(0, 3)).round(4) + 0.00005
    if cols > 1 and random.random() < 0.4:
        values[random.integers(rows), random.integers(cols)] = np.nan
    table = pd.DataFrame(values, axis(random, rows), axis(random, cols))
    # At the start of a file, "# " is how NumPy marks a header, and no part of the name.
    return table.rename(columns={"# of firms": "#firms"})


def are_words(names):
    return all(isinstance(name, str) for name in names)


def by_pandas(random, table):
    header, index = (bool(flag) for flag in random.random(2) < 0.75)
    separator, mark = [(",", "."), (";", ","), ("\t", ".")][random.integers(3)]
    title = random.choice(["", "", "id", "Unnamed: 0"]) if header and index else ""
    text = table.to_csv(
        sep=separator,
        decimal=mark if table.shape[1] + index > 1 else ".",
        header=header,
        index=index,
        index_label=title or None,
        quoting=csv.QUOTE_MINIMAL if random.random() < 0.7 else csv.QUOTE_NONNUMERIC,
    )
    is_plain = header and are_words(table.columns) and (not index or title != "id")
    return Written(text, header, index, is_plain)


def by_r(random, table):
    """write.csv, write.csv2, write.table, and a data set of Rdatasets."""
    styles = [(",", ".", [""]), (";", ",", [""]), (" ", ".", []), ("\t", ".", []), (",", ".", ["rownames"])]
    separator, mark, corner = styles[random.integers(len(styles))]

    def quoted(names):
        return ['"' + str(name).replace('"', '""') + '"' for name in names]

    def spelled(values):
        return ["NA" if np.isnan(value) else repr(value).replace(".", mark) for value in values]

    lines = [quoted([*corner, *table.columns])]
    lines += [
        quoted([name]) + spelled(row) for name, row in zip(table.index, table.values.tolist(), strict=True)
    ]
    text = "".join(separator.join(line) + "\n" for line in lines)
    return Written(text, True, True, are_words(table.columns))


def by_spreadsheet(random, table):
    """In English or German, perhaps with a title, and with empty rows that it still counts as used."""
    german = random.random() < 0.5
    separator, index = ";" if german else ",", bool(random.random() < 0.7)
    text = table.to_csv(
        sep=separator,
        decimal="," if german else ".",
        na_rep=random.choice(["", "#NV" if german else "#N/A"]),
        index=index,
        index_label="name",
        lineterminator="\r\n",
    )
    padding = separator * (table.shape[1] + index - 1) + "\r\n"
    if random.random() < 0.3 and (separator in padding or are_words(table.columns)):
        text = "Results of 2024" + padding + padding + text
    text = f"sep={separator}\r\n" * int(german and padding == "\r\n") + text
    is_plain = are_words(table.columns) and (not index or are_words(table.index))
    encoding = random.choice(["utf-8-sig", "cp1252", "utf-16"])
    return Written(text + padding * random.integers(2), True, index, is_plain, encoding)


def cat(keys, *options):
    data = json.dumps({"file": "t.csv", **keys})
    return subprocess.run(["falc", "cat", data, *options], capture_output=True, text=True, check=False)


def holds(run, table):
    found = np.loadtxt(run.stdout.splitlines(), ndmin=2) if run.returncode == 0 else None
    return found is not None and np.array_equal(found, table.values, equal_nan=True)


def leaves_no_sign(table, written):
    """A header of one or two arbitrary numbers, and nothing else, is like any row of data."""
    is_short = table.shape[1] <= 2 and not written.index and not are_words(table.columns)
    return written.header and is_short and table.columns[0] not in (0, 2001)


def check(table, written):
    Path("t.csv").write_bytes(written.text.encode(written.encoding))
    run = cat({})
    is_named = '"header"' in run.stderr or '"index"' in run.stderr
    assert holds(run, table) or (is_named and not written.is_plain) or leaves_no_sign(table, written), (
        f"unsaid: {run}"
    )
    run = cat({"header": written.header, "index": written.index}, "--labels")
    assert run.returncode == 0, f"said: {run}"
    found = pd.read_table(
        io.StringIO(run.stdout), index_col=0, converters={0: str}, float_precision="round_trip"
    )
    assert np.array_equal(found.values, table.values, equal_nan=True), f"said: {run}"
    assert not (written.header and are_words(table.columns)) or list(found.columns) == list(table.columns), (
        run
    )
    assert not (written.index and are_words(table.index)) or list(found.index) == list(table.index), run


def main(seed=1, count=150):
    random = np.random.default_rng(seed)
    failures = 0
    for number in range(count):
        table = frame(random)
        written = (by_pandas, by_r, by_spreadsheet)[number % 3](random, table)
        try:
            check(table, written)
        except AssertionError as failure:
            print(f"table {number}:\n{written.text}{failure}\n")
            failures += 1
    return failures > 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
