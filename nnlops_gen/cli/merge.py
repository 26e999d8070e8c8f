"""`nnlops-gen merge`: join event files or YODA files."""

import click

from nnlops_gen.cli import options
from nnlops_gen.cli.messages import progress_bar


@click.command("merge")
@click.argument("paths", metavar="FILE...", nargs=-1, required=True)
@click.option(
    "-o", "--output", metavar="PATH", required=True, help="The merged file; compressed if it ends in .gz or .zst."
)
@options.quiet
def command(paths: tuple[str, ...], output: str, quiet: bool) -> None:
    """Join event files, or YODA files, of runs with the same physics and of any sizes.

    A truncated input, a repeated shard or seed, or different physics settings are refused.
    """
    from nnlops_gen.event_files.merge import Merger, holds_histograms

    if holds_histograms(paths[0]):
        from nnlops_gen.analysis.combine import merge_yoda

        summary = f"the merged histograms ({merge_yoda(paths, output).cross_section_text})"
    else:
        merger = Merger(paths)
        with progress_bar(merger.run.count, quiet) as bar:
            merger.write(output, bar.update)
        summary = f"{merger.run.count:,} events, {merger.run.cross_sections[0]:.6g} {merger.run.unit}"
    if not quiet:
        click.echo(f"Wrote {output}: {summary}", err=True)
