"""`nnlops-gen plot`: draw YODA files over reference data."""

import io
from itertools import starmap, zip_longest

import click

from nnlops_gen.base.errors import CardError

_FORMATS = (".png", ".pdf", ".svg")
_MOST_PANELS = 64


@click.command("plot")
@click.argument("paths", metavar="YODA...", nargs=-1, required=True)
@click.option("-r", "--reference", metavar="YODA", help="Data from Rivet or HEPData, or another sample.")
@click.option("-o", "--output", metavar="PATH", default="plot.png", show_default=True, help="A .png, .pdf or .svg.")
@click.option(
    "--show",
    metavar="OBSERVABLE[=PATH]",
    multiple=True,
    help="Draw this, over this distribution of the reference, as in 1-thrust=d11-x01-y01.",
)
@click.option(
    "--label", "labels", metavar="TEXT", multiple=True, help="The legend of each file in turn, then the reference's."
)
def command(
    paths: tuple[str, ...], reference: str | None, output: str, show: tuple[str, ...], labels: tuple[str, ...]
) -> None:
    """Draw the histograms of `analyse` or Rivet, with variation bands and a ratio panel.

    With a reference, its bins are used and chi^2 is printed. ALEPH's event shapes of 2004 and distributions with
    equal paths are matched without --show.
    """
    files = [*paths, *([reference] if reference else [])]
    if not output.lower().endswith(_FORMATS):
        raise CardError(f"--output must end in one of {', '.join(_FORMATS)}, not {output!r}")
    if len(labels) > len(files):
        raise CardError(f"--label is given {len(labels)} times for {len(files)} files")

    from nnlops_gen.analysis.comparison import chi_squared_table, compare, read_sample
    from nnlops_gen.analysis.drawing import draw
    from nnlops_gen.card.schema import Output
    from nnlops_gen.run.destination import find_destination
    from nnlops_gen.run.whole_files import write_whole

    destination = find_destination(Output(output, output.lower()[-3:]))
    samples = list(starmap(read_sample, zip_longest(files, labels)))
    data = samples.pop() if reference else None
    comparisons = compare(samples, data, show)
    if len(comparisons) > _MOST_PANELS:
        raise CardError(
            f"{len(comparisons)} distributions match, and a figure holds {_MOST_PANELS}: choose with --show"
        )
    picture = io.BytesIO()
    draw(comparisons, data.label if data else "").savefig(picture, format=destination.format, dpi=130)
    write_whole(destination, [picture.getvalue()])
    if data:
        click.echo(chi_squared_table(comparisons))
