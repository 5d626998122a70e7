"""The tables that the records make: each row against its strongest peer, for the manual and the README."""

from pathlib import Path

from measurement import Line, Record
from report import Table, cell, small
from rows import HEADLINES, ROWS

QUICK_SECONDS = 0.1  # against a peer below this, starting a process and reading would decide
NEAR = 10  # a peer within so many tolerances may be the strongest, though it stops short


def shortfall(line: Line, record: Record) -> float:
    """In tolerances. Feasibility counts to 1e-6 at most."""
    return max((line.excess or 0) / record.tol, (line.infeasibility or 0) / max(record.tol, 1e-6))


def strongest(record: Record) -> Line | None:
    timed = [line for line in record.lines[1:] if line.seconds]
    return min(timed, key=lambda p: (bool(p.status), shortfall(p, record) > NEAR, p.seconds), default=None)


def seconds_against(ours: Line, peer: Line | None) -> float:
    return ours.solve_seconds if peer and peer.seconds < QUICK_SECONDS else ours.seconds


def two_digits(value: float) -> str:
    return cell(float(f"{value:.2g}"))


def our_time(ours: Line, peer: Line | None) -> str:
    seconds = seconds_against(ours, peer)
    return two_digits(seconds) + ("" if seconds == ours.seconds else f" ({two_digits(ours.seconds)})")


def their_time(peer: Line) -> str:
    if not peer.seconds:
        return f"{peer.solver} {peer.status}"
    return f"{peer.solver} {'>' * bool(peer.status)}{two_digits(peer.seconds)}"


def stops_at(peer: Line, record: Record) -> str:
    """The error of a peer that stopped short by its own rule; else nothing."""
    is_short = not peer.status and shortfall(peer, record) > 1.1
    return small(max(peer.excess or 0, peer.infeasibility or 0)) if is_short else ""


def described(peer: Line, record: Record) -> str:
    short = stops_at(peer, record)
    return their_time(peer) + (f" (to {short})" if short else "")


def add_row(table: Table, record: Record, records: dict[str, Record]) -> None:
    ours, best = record.lines[0], strongest(record)
    if not ours.seconds:
        return table.add(record.name, ours.status)
    notes = [ours.status, *record.remarks]
    base = records.get(ROWS[record.name].base) if record.name in ROWS else None
    if base and base.lines[0].seconds:
        notes += [f"solve {two_digits(ours.solve_seconds / base.lines[0].solve_seconds)} x {base.name}"]
    notes += [described(peer, record) for peer in record.lines[1:] if peer is not best]
    against = [None, None]
    if best:
        ratio = two_digits(seconds_against(ours, best) / best.seconds)
        against = [described(best, record), "<" * bool(best.status) + ratio]
    megabytes = round(ours.peak_bytes / 1e6)
    table.add(record.name, our_time(ours, best), megabytes, *against, "; ".join(filter(None, notes)))


def verdict(record: Record) -> str:
    ours, best = record.lines[0], strongest(record)
    if ours.status:
        return f"unproved ({ours.status})"
    if not best:
        return ", ".join(map(their_time, record.lines[1:])) or f"in {ours.peak_bytes / 1e9:.1f} GB"
    if best.status:
        return f"{best.solver} is unfinished after {two_digits(best.seconds)} s"
    lead = best.seconds / seconds_against(ours, best)
    factor = two_digits(max(lead, 1 / lead))
    words = "level with" if factor == "1" else f"{factor} times {'faster' if lead > 1 else 'slower'} than"
    short = stops_at(best, record)
    return f"{words} {best.solver}" + (f", which stops short at {short}" if short else "")


def write_details(records: list[Record], path: Path) -> None:
    columns = ("Row", "Solver", "Seconds", "Solve", "MB", "Excess", "Infeas.", "Error", "Notes")
    table = Table(path, *columns, quiet=True)
    for record in records:
        for line in record.lines:
            times = (line.seconds, line.solve_seconds, line.peak_bytes and round(line.peak_bytes / 1e6))
            errors = map(small, (line.excess, line.infeasibility, line.error))
            table.add(
                record.name, line.solver, *times, *errors, ", ".join(filter(None, [line.status, *line.notes]))
            )


def write_tables(records: dict[str, Record], folder: Path) -> None:
    generated = [records[name] for name in ROWS if name in records]
    given = [record for name, record in records.items() if name not in ROWS]
    for name, group in {"peers": generated, "files": given}.items():
        if group:
            table = Table(folder / f"{name}.md", "Row", "Seconds", "MB", "Strongest peer", "Ratio", "Notes")
            for record in group:
                add_row(table, record, records)
    write_details(generated + given, folder / "details.md")
    if shown := [records[name] for name in HEADLINES if name in records and records[name].lines[0].seconds]:
        table = Table(folder / "headlines.md", "Job", "Seconds", "Against the strongest peer", quiet=True)
        for record in shown:
            table.add(HEADLINES[record.name], our_time(record.lines[0], strongest(record)), verdict(record))
