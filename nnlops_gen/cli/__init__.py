"""The command line. Each command is a module of this package, imported only when it is called."""

import atexit
import gc
import os
import re
import signal
import sys
from importlib import import_module
from typing import Any, NoReturn

import click

from nnlops_gen.base.errors import CardError, Interrupted, RunError
from nnlops_gen.base.version import __version__

COMMANDS = {
    "run": "Generate the events of a card.",
    "init": "Write a commented card, or a preset.",
    "check": "Say whether an event file is whole and sane.",
    "merge": "Join event files or YODA files.",
    "decay": "Give NNLO radiation to the H, W and Z decays of an LHE file.",
    "analyse": "Fill event-shape histograms from a card or from event files.",
    "plot": "Draw YODA files over reference data.",
    "kfactor": "Integrate the Born-local NLO and NNLO weights.",
    "fixed-order": "Compute first- and second-order coefficients of event shapes.",
}
_NO_MEMORY = re.compile("failed to map segment|cannot allocate memory|can't start new thread|bad_alloc", re.IGNORECASE)


def _fail(message: object, status: int) -> NoReturn:
    # A message may quote a file's name or contents, which must not break the line or drive the terminal.
    line = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(message))
    click.echo(f"nnlops-gen: {line}", err=True)
    sys.exit(status)


def _fail_if_out_of_memory(error: BaseException | None) -> None:
    """Under a limit on the address space, it is often a library or a thread that does not fit."""
    while error:
        if isinstance(error, MemoryError) or _NO_MEMORY.search(str(error)):
            _fail("out of memory: give the job more (see also `ulimit -v`), or use fewer workers (-j)", 1)
        error = error.__cause__ or error.__context__


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return import_module(f"{__name__}.{cmd_name.replace('-', '_')}").command

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        if args[0] not in COMMANDS and not args[0].startswith("-") and not ctx.resilient_parsing:
            from nnlops_gen.card.rules import did_you_mean, shown

            hint = f"; did you mean run {args[0]}?" if args[0].endswith(".toml") else did_you_mean(args[0], COMMANDS)
            raise CardError(f"no such command {shown(args[0])}{hint or '; there are ' + ', '.join(COMMANDS)}")
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except CardError as error:
            _fail(error, 2)
        except Interrupted as error:
            _fail(error, 128 + error.signal_number)
        except RunError as error:
            _fail(error, 1)
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or Python complains when it flushes at exit
            sys.exit(128 + signal.SIGPIPE)
        except OSError as error:
            _fail_if_out_of_memory(error)
            _fail(f"{error.filename}: {error.strerror}" if error.filename else error, 1)
        except Exception as error:
            _fail_if_out_of_memory(error)
            raise
        except KeyboardInterrupt:
            _fail("interrupted", 128 + signal.SIGINT)


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="nnlops-gen", message="%(prog)s %(version)s")
def main() -> None:
    """NNLO-matched events for e+e- -> jets, Z H, W W and Z Z, and for Higgs decays."""
    # The workers use the cores. The linear algebra's own threads would only cost memory and start-up time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    atexit.register(gc.freeze)  # or Python takes numba's objects apart one by one, for seconds if it has compiled
    if sys.stderr is None:  # closed: an event file would get its descriptor, and with it all that libraries print
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
        sys.stderr = os.fdopen(2, "w")
    from nnlops_gen.cli.messages import show_notices

    show_notices(sys.stderr.isatty())
