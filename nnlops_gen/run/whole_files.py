"""Where `merge` and `decay` write: a stream, or a file that gets its name only when it is whole."""

import os
from collections.abc import Iterable
from contextlib import AbstractContextManager
from typing import BinaryIO

from nnlops_gen.base.errors import CardError, Interrupted, RunError
from nnlops_gen.card.schema import Output
from nnlops_gen.formats.files import compressed
from nnlops_gen.run.destination import Destination, find_destination, suits
from nnlops_gen.run.shards import whole_file
from nnlops_gen.run.signals import Stopped, StopSignals


def output_destination(path: str, format: str) -> Destination:
    """Return the destination, or refuse it. Nothing is created."""
    if not suits(path, format):
        raise CardError(f"the suffix of {path} does not suit the events, which are in the {format} format")
    return find_destination(Output(path, format))


def _open(destination: Destination) -> AbstractContextManager[BinaryIO]:
    if not destination.is_stream:
        return whole_file(destination.file, destination.file.parent)
    return open(os.dup(1) if destination.path == "-" else destination.path, "wb")


def write_whole(destination: Destination, pieces: Iterable[bytes]) -> None:
    """Write all the pieces. After a failure, a file is as it was before, and a stream has no closing tag."""
    with StopSignals() as stop:
        try:
            with _open(destination) as file:
                for piece in pieces:
                    file.write(compressed(piece, destination.compression))
        except Stopped:
            assert stop.received
            raise Interrupted(
                f"stopped by {stop.received.name}; {destination} was not finished", stop.received
            ) from None
        except BrokenPipeError:
            raise
        except OSError as error:
            cause = f"{error.filename}: {error.strerror}" if error.filename else error.strerror
            raise RunError(f"{destination} was not finished: {cause}") from None
