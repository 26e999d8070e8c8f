"""Time writing, compressing, `check`, `analyse` and `merge` on generated events, in CPU microseconds an event.

"library" is the time in which pyhepmc or pylhe alone parses the same file. Imports and compiling are left out.

Usage: python scripts/time_files.py
"""

import tempfile
import time
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pyhepmc
import pylhe

from nnlops_gen.analysis.from_file import analyse_file
from nnlops_gen.card.text import from_toml
from nnlops_gen.event_files.check import check_file
from nnlops_gen.event_files.merge import Merger
from nnlops_gen.formats.files import COMPRESSORS
from nnlops_gen.formats.writing import RunInfo, make_writer
from nnlops_gen.generator import Generator

CASES = [("matched", "lhe", 5000), ("partons", "hepmc3", 5000), ("partons", "hepmc2", 5000), ("hadrons", "hepmc3", 500)]


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """Return the least CPU time of several."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def parse_with_library(path: str, format: str) -> int:
    if format == "lhe":
        return sum(1 for _ in pylhe.LHEFile.fromfile(path).events)
    with pyhepmc.open(path) as events:
        return sum(1 for _ in events)


def report(stop: str, format: str, events: int, folder: Path) -> None:
    card = from_toml(f'[shower]\nstop = "{stop}"\n[run]\nevents = {events}')
    generator = Generator(card)
    batch = generator.generate(0, events)
    info = RunInfo(card, generator.weight_names, generator.cross_sections, generator.unit, range(events))
    writer, path = make_writer(format, info), str(folder / "events")
    text = writer.header() + writer.events(batch) + writer.footer()
    Path(path).write_bytes(text)
    write = seconds(lambda: writer.packed_events(batch))
    times = {
        "generate": seconds(lambda: generator.generate(0, events)),
        "write": write,
        **{suffix: seconds(partial(writer.packed_events, batch, suffix)) - write for suffix in COMPRESSORS},
        "library": seconds(lambda: parse_with_library(path, format)),
        "check": seconds(lambda: check_file(path)),
        "analyse": seconds(lambda: analyse_file(path)),
        "merge": seconds(lambda: Merger([path]).write(str(folder / "merged"))),
    }
    print(f"{format}, {stop}: {len(batch.pdg) / events:.1f} final particles, {len(text) / events:.0f} bytes")
    print("  " + "; ".join(f"{name} {1e6 * value / events:.1f}" for name, value in times.items()))
    ratios = [f"{name} / library {times[name] / times['library']:.2f}" for name in ("check", "analyse")]
    for suffix in COMPRESSORS:
        size = len(writer.packed_events(batch, suffix)) / len(zlib.compress(writer.events(batch), 1))
        extra = times[suffix] / (times["generate"] + times["write"])
        ratios.append(f"{suffix} {extra:+.0%} time, {size:.2f} of zlib's size")
    print("  " + "; ".join(ratios))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        for case in CASES:
            report(*case, Path(name))
