"""`nnlops-gen init`: write a commented card."""

import click

from nnlops_gen.card.keys import PROCESSES
from nnlops_gen.card.schema import Card, Process
from nnlops_gen.card.text import commented_toml
from nnlops_gen.errors import CardError


@click.command("init")
@click.argument("path", default="card.toml")
@click.option("--process", type=click.Choice(PROCESSES, case_sensitive=False), default="ee_jj", show_default=True)
def command(path: str, process: str) -> None:
    """Write a commented card with every key at its default.

    PATH is card.toml if left out, and - is standard output. An existing file is never replaced.
    """
    text = commented_toml(Card(process=Process(name=process)))
    if path == "-":
        click.echo(text, nl=False)
        return
    try:
        with open(path, "x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise CardError(f"{path} exists: remove it, or name another file") from None
    click.echo(f"Wrote {path}. Run it with: nnlops-gen run {path}", err=True)
