"""Runs one peer on one problem, in a process of its own: run_peer.py PEER PROBLEM EXCHANGE

The file EXCHANGE brings the terms, and takes the report back.
"""

import pickle
import sys
from pathlib import Path

import problem_files
from peers import PEERS
from peers.trial import Absent, Terms, compete


def main(name: str, path: str, exchange: str) -> None:
    terms = Terms.unpacked(Path(exchange).read_bytes())
    try:
        report = compete(PEERS[name], problem_files.load(path, with_truth=False), terms)
    except (ModuleNotFoundError, Absent):
        report = {"status": "absent"}
    Path(exchange).write_bytes(pickle.dumps(report))


if __name__ == "__main__":
    main(*sys.argv[1:])
