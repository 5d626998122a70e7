"""Copies the latest tables into a page: manual.py PAGE FOLDER...

What stands between `<!-- NAME.md -->` and `<!-- end -->` gives way to FOLDER/NAME.md, if there is one.
"""

import re
import sys
from pathlib import Path

BLOCK = re.compile(r"^<!-- ([\w-]+\.md) -->\n.*?^<!-- end -->$", re.MULTILINE | re.DOTALL)


def main(page: Path, *folders: Path) -> None:
    def filled(block: re.Match) -> str:
        name = block[1]
        found = [folder / name for folder in folders if (folder / name).exists()]
        print(f"{name}: {f'from {found[0]}' if found else 'left as it is'}")
        return f"<!-- {name} -->\n\n{found[0].read_text()}\n<!-- end -->" if found else block[0]

    page.write_text(BLOCK.sub(filled, page.read_text()))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
