"""The rows of the tables, and their Markdown."""

from typing import NamedTuple


class Row(NamedTuple):
    what: str
    measured: str
    ratio: str = ""
    target: str = ""
    met: bool | None = None


def extra_row(what: str, rate: float, reference: float, target: float | None = None) -> Row:
    extra = reference / rate - 1.0
    row = Row(what, f"{rate:,.0f} events/s", f"{extra:+.0%} time")
    return row if target is None else row._replace(target=f"≤ {target:+.0%}", met=extra <= target)


def rate_row(what: str, rate: float, reference: float, target: float | None = None) -> Row:
    row = Row(what, f"{rate:,.0f} events/s", f"{rate / reference:.2f}")
    return row if target is None else row._replace(target=f"≥ {target:g}", met=rate / reference >= target)


def print_row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def print_header(*cells: str) -> None:
    print()
    print_row(*cells)
    print_row(*["---"] * len(cells))
