"""`nnlops-gen init`: write a commented card."""

import os

import click

from nnlops_gen.base.errors import CardError, RunError
from nnlops_gen.card.keys import PROCESSES
from nnlops_gen.card.presets import PRESETS
from nnlops_gen.card.schema import Card, Process
from nnlops_gen.card.text import commented_toml


def _write_new(path: str, text: str) -> None:
    """Write a file that does not exist yet. A part of a card is a valid card, so none may stay."""
    try:
        file = open(path, "x", encoding="utf-8")  # noqa: SIM115
    except FileExistsError:
        raise CardError(f"{path} exists: remove it, or name another file") from None
    try:
        with file:
            file.write(text)
    except OSError as error:
        os.unlink(path)
        raise RunError(f"{path} was not written: {error.strerror}") from None


@click.command("init")
@click.argument("path", required=False)
@click.option("--process", type=click.Choice(PROCESSES, case_sensitive=False), help="ee_jj if left out.")
@click.option(
    "--preset",
    type=click.Choice(list(PRESETS), case_sensitive=False),
    help="A short card for a machine, or Pythia's settings for continuing matched events.",
)
def command(path: str | None, process: str | None, preset: str | None) -> None:
    """Write a commented card with every key at its default, or a preset.

    PATH is card.toml if left out (for Pythia, PRESET.cmnd), and - is standard output. An existing file is never
    replaced.
    """
    if process and preset:
        raise CardError("a preset names its own process: give --process or --preset, not both")
    text = PRESETS[preset].read_text("utf-8") if preset else commented_toml(Card(Process(process or "ee_jj")))
    for_pythia = preset is not None and PRESETS[preset].suffix == ".cmnd"
    if path is None:
        path = f"{preset}.cmnd" if for_pythia else "card.toml"
    if path == "-":
        click.echo(text, nl=False)
        return
    _write_new(path, text)
    use = "Give it to Pythia's readFile." if for_pythia else f"Run it with: nnlops-gen run {path}"
    click.echo(f"Wrote {path}. {use}", err=True)
