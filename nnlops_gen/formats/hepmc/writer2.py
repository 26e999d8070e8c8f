"""HepMC2 files for older tools: pyhepmc converts our HepMC3 events."""

import io

from nnlops_gen.base.errors import CardError, RunError
from nnlops_gen.base.events import Batch
from nnlops_gen.formats.files import Data, compressed
from nnlops_gen.formats.headers import RunMetadata
from nnlops_gen.formats.hepmc.writer3 import VERSION_LINE, Hepmc3Writer, escape
from nnlops_gen.formats.writer import Writer

_START, _END, _COMMENT = (
    f"HepMC::IO_GenEvent-{key}" for key in ("START_EVENT_LISTING", "END_EVENT_LISTING", "COMMENT")
)
_NUMBERS = 2**31


class Hepmc2Writer(Writer):
    """The same events as in HepMC3, but with the nominal cross section alone."""

    def __init__(self, run: RunMetadata) -> None:
        super().__init__(run)
        if run.numbers.stop > _NUMBERS:
            raise CardError(f"HepMC2 has no event numbers above {_NUMBERS - 1}: use hepmc3, or more seeds")
        self._hepmc3 = Hepmc3Writer(run)
        self._hepmc3_header = self._hepmc3.header()

    def header(self) -> bytes:
        # The format has comments only between listings, and readers know it by a listing that starts on line 2.
        comments = (f"{_COMMENT} {name} {escape(text)}" for name, text in self.run.to_pieces().items())
        return "\n".join([VERSION_LINE, _START, _END, *comments, _START, ""]).encode()

    def footer(self) -> bytes:
        return f"{_END}\n".encode()

    def _gzip(self, text: Data) -> Data:
        return compressed(text, ".gz")  # pyhepmc's long zeros need a general compressor

    def _format(self, batch: Batch) -> bytes:
        import pyhepmc  # a fifth of a second, which the other formats need not pay

        if not len(batch):
            return b""
        pyhepmc.Setup.print_warnings = False  # "HepMC2 is outdated" would go to standard output
        source, converted = (
            io.BytesIO(self._hepmc3_header + self._hepmc3._format(batch) + self._hepmc3.footer()),
            io.BytesIO(),
        )
        with (
            pyhepmc.io.pyiostream(source) as incoming,
            pyhepmc.io.pyiostream(converted) as outgoing,
            pyhepmc.io.ReaderAscii(incoming) as reader,
            pyhepmc.io.WriterAsciiHepMC2(outgoing) as writer,
        ):
            for event in reader:
                writer.write(event)
        text = converted.getvalue()
        if (count := text.count(b"\nE ")) != len(batch):
            raise RunError(f"pyhepmc could not convert event {batch.first_event + count} to HepMC2")
        return text[text.index(b"\nE ") + 1 : text.rindex(_END.encode())]
