"""`nnlops-gen check`: say whether event files are whole and sane."""

import click

from nnlops_gen.base.errors import RunError
from nnlops_gen.cli import options
from nnlops_gen.cli.messages import progress_bar


@click.command("check")
@click.argument("paths", metavar="FILE...", nargs=-1, required=True)
@options.quiet
def command(paths: tuple[str, ...], quiet: bool) -> None:
    """Say whether event files are whole and sane.

    Checks the closing tag, the event count, finite numbers, momentum, colour and rising event numbers, in HepMC3,
    HepMC2 or LHE files of any generator, plain or compressed. FILE may be - for standard input. The exit status is 1 if
    any file has a fault.
    """
    from nnlops_gen.event_files.check import check_file

    faulty = 0
    for path in paths:
        try:
            with progress_bar(None, quiet) as bar:
                verdict = check_file(path, bar.update)
        except RunError as error:
            if len(paths) == 1:
                raise
            faulty += 1
            click.echo(error, err=True)
        else:
            if not quiet:
                click.echo(verdict)
    if faulty:
        raise RunError(f"faults in {faulty} of {len(paths)} files")
