"""`nnlops-gen decay`: decay the Higgs bosons of an LHE file."""

import click

from nnlops_gen.cli import options
from nnlops_gen.cli.messages import progress_bar


@click.command("decay")
@click.argument("card_path", metavar="CARD")
@click.argument("path", metavar="INPUT.lhe")
@click.option("-o", "--output", metavar="PATH", required=True, help="The decayed LHE file, or - for standard output.")
@click.option("--keep-higgs", is_flag=True, help="Keep every Higgs line and SCALUP; Pythia then needs our hook.")
@options.seed
@options.overrides
@options.quiet
def command(
    card_path: str, path: str, output: str, keep_higgs: bool, seed: str | None, overrides: tuple[str, ...], quiet: bool
) -> None:
    """Replace each undecayed Higgs boson of an LHE file by the partons of our h_bb or h_gg decay.

    Weights and cross sections stay as they are: no branching ratio is applied. INPUT may be - for standard input.
    """
    card = options.card_with_options(card_path, overrides, seed=seed)
    from nnlops_gen.event_files.decay import WITH_RESONANCE, decay_file
    from nnlops_gen.events import VIOLATIONS

    with progress_bar(None, quiet) as bar:
        counters = decay_file(card, path, output, keep_higgs, bar.update)
    for what, count in counters.items():
        if not quiet or what == VIOLATIONS:
            click.echo(f"{count:>12,}  {what}", err=True)
    if not quiet:
        click.echo(f"Wrote {output}. Its weights are those of the input: no branching ratio is applied.", err=True)
    if counters[WITH_RESONANCE]:
        click.echo(
            f"Warning: {counters[WITH_RESONANCE]:,} events keep their Higgs line. Pythia showers such decays from "
            "m_H / 2, and so counts radiation twice, unless it is set up as docs/decay.md says.",
            err=True,
        )
