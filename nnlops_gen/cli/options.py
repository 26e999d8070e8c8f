"""Options by which commands override their card."""

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

import click

from nnlops_gen.base.errors import CardError

if TYPE_CHECKING:
    from nnlops_gen.card.schema import Card

events = click.option("-n", "--events", metavar="N", help="Number of events, such as 1e6 (run.events).")
seed = click.option("--seed", metavar="S", help="Random seed (run.seed).")
workers = click.option("-j", "--workers", metavar="N", help="Cores to use; 0 for all of this job's (run.workers).")
scheduler = click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster (cluster.scheduler).")
overrides = click.option("--set", "overrides", metavar="SECTION.KEY=VALUE", multiple=True, help="Override a card key.")
quiet = click.option("-q", "--quiet", is_flag=True, help="Print nothing but warnings and errors.")

FEWEST_POINTS, MOST_POINTS = 1e3, 1e10


def _whole_points(context: click.Context, parameter: click.Parameter, points: float) -> int:
    if not FEWEST_POINTS <= points <= MOST_POINTS:  # nan too
        raise CardError(f"--points must be between {FEWEST_POINTS:g} and {MOST_POINTS:g}, not {points:g}")
    return int(points)


points = click.option(
    "-n",
    "--points",
    metavar="N",
    default=1e6,
    callback=_whole_points,
    help="Points of the four-parton integral, rounded up to a power of two (default 1e6).",
)

_SECTIONS = {
    "events": "run",
    "seed": "run",
    "workers": "run",
    "path": "output",
    "format": "output",
    "scheduler": "cluster",
}
_OPTIONS = {"events": "-n / --events", "workers": "-j / --workers", "path": "-o / --output"}


def read_shard(text: str, events: int) -> tuple[int, int, range]:
    """Return I and N of `--shard I/N`, and that shard's part of a run of so many events."""
    match = re.fullmatch(r"\s*([0-9]{1,15})\s*/\s*([0-9]{1,15})\s*", text)
    if not match or int(match[1]) >= int(match[2]):
        raise CardError(f"--shard must read I/N, with I from 0 to N - 1, not {text[:40]!r}")
    if int(match[2]) > events:
        raise CardError(f"--shard {text} asks for more shards than run.events = {events}")
    index, count = int(match[1]), int(match[2])
    return index, count, range(index * events // count, (index + 1) * events // count)


def card_with_options(card_path: str, overrides: Iterable[str], **options: object) -> "Card":
    """Load a card, with `--set` applied and then the options that were given, each named after its key."""
    from nnlops_gen.card import load_with_options
    from nnlops_gen.card.doubts import doubts

    given = [(f"--set {override[:60]}", override) for override in overrides]
    given += [
        (_OPTIONS.get(key, f"--{key}"), f"{_SECTIONS[key]}.{key}={value}")
        for key, value in options.items()
        if value is not None
    ]
    card = load_with_options(card_path, given)
    for doubt in doubts(card):
        click.echo(f"nnlops-gen: warning: {doubt}", err=True)
    return card
