"""`nnlops-gen kfactor`: integrate the Born-local NLO and NNLO weights."""

import click

from nnlops_gen.base.errors import CardError
from nnlops_gen.cli import options
from nnlops_gen.cli.messages import progress_bar


@click.command("kfactor")
@click.argument("card_path", metavar="CARD")
@options.points
@options.seed
@options.overrides
@options.quiet
def command(card_path: str, points: int, seed: str | None, overrides: tuple[str, ...], quiet: bool) -> None:
    """Integrate the Born-local weights k_NLO and k_NNLO of e+e- -> jets by antenna subtraction.

    Prints them against the Born quark's cos(theta), by colour factor, with errors. Runs do not need this command:
    they have the same dependence in the orientation of each event.
    """
    card = options.card_with_options(card_path, overrides, seed=seed)
    if card.process.name != "ee_jj":
        raise CardError(
            f'process.name = "{card.process.name}" has no weight to integrate: only ee_jj has a Born-local one. '
            "Every decay takes the analytic inclusive factor, which `nnlops-gen run` includes in the rate"
        )
    from nnlops_gen.integrals.kfactor.integration import integrate, rounded_points
    from nnlops_gen.integrals.kfactor.report import report

    with progress_bar(rounded_points(points), quiet) as bar:
        bar.unit = " points"
        result = integrate(points, card.run.seed, bar.update)
    click.echo(report(card, result))
