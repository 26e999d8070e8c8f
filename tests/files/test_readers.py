"""Our files and those of pyhepmc and pylhe, whole and broken, from every kind of source."""

import gzip
import io
import os
import sys
import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyhepmc
import pylhe
import pytest
from files.made_up import FORMATS, NAMES, SIGMAS, file_bytes, hadrons, partons, run_info

from nnlops_gen.base.errors import RunError
from nnlops_gen.card.schema import Output
from nnlops_gen.formats import event_text as stream
from nnlops_gen.formats.headers import EventRange
from nnlops_gen.formats.reading import open_events
from nnlops_gen.formats.writing import WRITERS, make_writer


def read(path):
    with open_events(path) as file:
        batches = list(file)
    sizes = np.concatenate([np.diff(batch.offsets) for batch in batches])
    columns = (np.concatenate([getattr(batch, name) for batch in batches]) for name in ("momenta", "pdg", "weights"))
    return file, (sizes, *columns)


def read_bytes(tmp_path, text):
    (tmp_path / "events").write_bytes(text)
    return read(tmp_path / "events")


def assert_same(columns, batch):
    for column, expected in zip(
        columns, (np.diff(batch.offsets), batch.momenta, batch.pdg, batch.weights), strict=True
    ):
        np.testing.assert_array_equal(column, expected)


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("make", [partons, hadrons])
@pytest.mark.parametrize("encode", [bytes, gzip.compress, lambda text: text.replace(b"\n", b"\r\n")])
def test_our_files_read_back(tmp_path, format, make, encode):
    events = range(7, 30)
    file, columns = read_bytes(tmp_path, encode(file_bytes(format, events, make(events))))
    assert_same(columns, make(events))
    assert (file.format, file.weight_names, file.cross_section, file.count) == (format, NAMES, SIGMAS[0], 23)
    assert file.run == run_info(events).metadata


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("size", [1, 7, 1000])
def test_blocks_may_end_anywhere(monkeypatch, format, size):
    monkeypatch.setattr(stream.EventText._read_more, "__defaults__", (size,))
    monkeypatch.setattr(stream, "_FIRST_LOOK", 100)
    text = file_bytes(format, range(8))
    file = stream.EventText((text[at : at + size] for at in range(0, len(text), size)), "events")
    events = [event for block in file.blocks() for event in block.events]
    assert len(events) == 8 and file.header + b"".join(events) + file.footer == text


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("encode", [bytes, gzip.compress])
def test_fifo_and_standard_input(tmp_path, monkeypatch, format, encode):
    text = encode(file_bytes(format, range(100)))
    os.mkfifo(fifo := tmp_path / "fifo")
    threading.Thread(target=fifo.write_bytes, args=[text], daemon=True).start()
    assert_same(read(fifo)[1], partons(range(100)))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(text))))
    assert_same(read("-")[1], partons(range(100)))


@pytest.mark.slow
@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("encode", [bytes, gzip.compress])
def test_a_file_cut_anywhere_is_refused(tmp_path, format, encode):
    text = encode(file_bytes(format, range(4)))
    for size in [*range(300, len(text) - 1, 97), *range(len(text) - 40, len(text) - 1)]:
        with pytest.raises(RunError, match=r"events, line \d+: .*(truncated|not a HepMC3)"):
            read_bytes(tmp_path, text[:size])


@pytest.mark.parametrize("format", FORMATS)
def test_concatenated_files_are_refused(tmp_path, format):
    text = file_bytes(format, range(4))
    for first in (text, text[:-200]):
        with pytest.raises(RunError, match="two files were joined"):
            read_bytes(tmp_path, first + text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (b"", "empty"),
        (b"hello\n", "starts with 'hello'"),
        (b"BEGIN YODA_HISTO1D_V2 /a\n", "YODA"),
        (b"PAR1", "Parquet"),
    ],
)
def test_foreign_files_are_named(tmp_path, text, cause):
    with pytest.raises(RunError, match=cause):
        read_bytes(tmp_path, text)


def test_a_wrong_checksum_is_found(tmp_path):
    text = gzip.compress(file_bytes("lhe", range(4)))
    with pytest.raises(RunError, match="damaged"):
        read_bytes(tmp_path, text[:-8] + bytes(4) + text[-4:])


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize(("word", "cause"), [(b"nan", "not finite"), (b"1e999", "not finite"), (b"4.x", "malformed")])
def test_a_bad_number_is_placed(tmp_path, format, word, cause):
    batch = partons(range(4))
    batch.momenta[batch.offsets[2], 0] = 1.5
    text = file_bytes(format, range(4), batch).replace(b"1.5000000000000000e+00", word)
    with pytest.raises(RunError, match=rf"line \d+, event 3 of the file: .*{cause}"):
        read_bytes(tmp_path, text)


@pytest.mark.parametrize("format", FORMATS)
def test_any_lost_particle_or_vertex_line_is_found(tmp_path, format):
    lines = file_bytes(format, range(3), hadrons(range(3))).splitlines(keepends=True)
    targets = [i for i, line in enumerate(lines) if line[:2] in (b"P ", b"V ") or len(line.split()) == 13]
    assert len(targets) >= 15
    for lost in targets:
        with pytest.raises(RunError, match=r"event \d of the file"):
            read_bytes(tmp_path, b"".join(lines[:lost] + lines[lost + 1 :]))


@pytest.mark.parametrize("format", ["hepmc3", "hepmc2"])
def test_another_generators_hepmc_in_mev(tmp_path, format):
    info = pyhepmc.GenRunInfo()
    info.weight_names = ["other", "Default"]
    with pyhepmc.open(tmp_path / "events", "w", format=format) as out:
        for number in range(3):
            event, vertex = pyhepmc.GenEvent(pyhepmc.Units.MEV, pyhepmc.Units.CM), pyhepmc.GenVertex()
            event.run_info, event.weights, event.event_number = info, [5.0, 2.0], number
            vertex.add_particle_in(pyhepmc.GenParticle((0, 0, 0, 2000), 23, 4))
            for sign in (1, -1):
                vertex.add_particle_out(pyhepmc.GenParticle((0, 0, sign * 1000, 1000), sign * 13, 1))
            event.add_vertex(vertex)
            event.cross_section = pyhepmc.GenCrossSection()
            event.cross_section.set_cross_section(10.0 + number, 0.1)
            out.write(event)
    file, (_, momenta, _, weights) = read(tmp_path / "events")
    assert (file.run, file.weight_names, file.cross_section) == (None, ["Weight", "other"], 12.0)
    assert momenta.tolist() == [[0, 0, 1, 1], [0, 0, -1, 1]] * 3 and weights.tolist() == [[2.0, 5.0]] * 3


@pytest.mark.parametrize("style", [pylhe.LHEWeightFormat.RWGT, pylhe.LHEWeightFormat.WEIGHTS])
def test_another_generators_lhe(tmp_path, style):
    file = pylhe.LHEFile.fromstring(file_bytes("lhe", range(5)).decode())
    file.header.extra_elements = []
    text = file.tolhe(pylhe.LHEXMLFormat(weights=style)).replace("<header>", "<header>\n no XML: a < b & <event> ")
    file, (_, momenta, _, weights) = read_bytes(tmp_path, text.encode() + b"\n# a comment after the end\n")
    assert (file.run, file.weight_names, file.cross_section) == (None, NAMES, pytest.approx(SIGMAS[0]))
    np.testing.assert_allclose(momenta, partons(range(5)).momenta, rtol=1e-8)
    np.testing.assert_allclose(weights, partons(range(5)).weights, rtol=1e-4)


@pytest.mark.parametrize("format", FORMATS)
def test_long_and_odd_metadata_survive(tmp_path, format):
    ranges = tuple(EventRange(seed, 0, 1) for seed in range(10_000))
    run = replace(run_info(range(1)).metadata, ranges=ranges, version='</header> & "\\|\n<event>')
    writer = WRITERS[format](run)
    found = read_bytes(tmp_path, writer.header() + writer.events(partons(range(2))) + writer.footer())[0].run
    assert vars(run).items() <= vars(found).items()
    if format != "lhe":
        with pyhepmc.open(tmp_path / "events") as events:
            assert len(list(events)) == 2


def test_the_header_does_not_depend_on_where_the_run_was():
    info = run_info(range(1))
    elsewhere = replace(info.card, output=Output("<a>.lhe"), run=replace(info.card.run, workers=7))
    assert make_writer("lhe", info).header() == make_writer("lhe", replace(info, card=elsewhere)).header()


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize(
    ("old", "new", "cause"), [(b'"format": 1', b'"format": 2', "formats up to 1"), (b'"stop"', b'"s"', "is missing")]
)
def test_newer_or_damaged_metadata_is_refused(tmp_path, format, old, new, cause):
    with pytest.raises(RunError, match=cause):
        read_bytes(tmp_path, file_bytes(format, range(2)).replace(old, new))


@pytest.mark.parametrize("format", ["hepmc3", "hepmc2"])
def test_a_whole_history_is_read_as_pyhepmc_reads_it(tmp_path, format):
    with pyhepmc.open(tmp_path / "again", "w", format=format) as out:
        for event in pyhepmc.open(Path(__file__).parents[1] / "released/v1/hadrons.hepmc.gz"):
            out.write(event)
    with open_events(tmp_path / "again") as file, pyhepmc.open(tmp_path / "again") as events:
        listings, particles = [part.listing for part in file.parts], [p for event in events for p in event.particles]
    found = [(*p, pdg, status) for x in listings for p, pdg, status in zip(x.momenta, x.pdg, x.status, strict=True)]
    assert len(found) > 50 and sorted(found) == sorted((*p.momentum, p.pid, p.status) for p in particles)
