"""Runs the commands of the tutorial in a new FOLDER, and holds them to the output that it shows.

tutorial.py FOLDER
"""

import math
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGE = (ROOT / "man/falc-tutorial.7.md").read_text()


def agrees(shown, found):
    """A number is shown rounded, and a solve is only as accurate as its tolerance."""
    try:
        last_place = 10.0 ** -len(shown.partition(".")[2]) if "." in shown else 0
        return math.isclose(float(shown), float(found), rel_tol=0.01, abs_tol=last_place)
    except ValueError:
        return shown == found


def words(text):
    return re.split(r"[\s,]+", text.strip())


def main(folder):
    folder.mkdir()
    programs = [str(Path(shutil.which("falc")).parent), str(Path(sys.executable).parent), os.environ["PATH"]]
    environment = os.environ | {"PATH": os.pathsep.join(programs), "EXAMPLES": str(ROOT / "problems")}
    examples = re.findall(r"```sh\n(.*?)```\n\n(?:prints\n\n```text\n(.*?)```)?", PAGE, re.DOTALL)
    assert len(examples) == PAGE.count("```sh") > 0
    for commands, shown in examples:
        found = subprocess.check_output(
            ["bash", "-eo", "pipefail", "-c", commands], cwd=folder, env=environment, text=True
        )
        same_length = len(words(shown)) == len(words(found))
        assert same_length and all(map(agrees, words(shown), words(found))), (
            f"{commands}gives\n{found}not\n{shown}"
        )
    drawn = sorted(re.findall(r"falc plot .* -o (\S+)", PAGE))
    assert drawn == sorted(re.findall(r"\(figures/(.*)\)", PAGE))
    for name in drawn:
        assert (folder / name).read_bytes().startswith(b"\x89PNG")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
