"""Our gzip encoder, read back by zlib and by ISA-L, and the buffers that hold text."""

import gzip
import pickle
import zlib

import numpy as np
import pytest
from files.made_up import FORMATS, partons, run_info
from isal import igzip

from nnlops_gen.card.checks import build_card
from nnlops_gen.formats import raw_bytes
from nnlops_gen.formats.deflate import encoder
from nnlops_gen.formats.deflate.code import FARTHEST_MATCH, LONGEST_MATCH, event_code
from nnlops_gen.formats.deflate.encoder import gzip_member
from nnlops_gen.formats.writing import RunInfo, make_writer
from nnlops_gen.generator import Generator
from nnlops_gen.run.chunks import FileContent

NUMERALS = np.frombuffer(b" +-.0123456789e", np.uint8)


def packed_size(text):
    packed = gzip_member(text)
    assert gzip.decompress(packed) == igzip.decompress(packed) == text
    return len(packed)


def test_any_bytes_come_back_wherever_they_end():
    rng = np.random.default_rng(1)
    lines = make_writer("hepmc3", run_info(range(3))).events(partons(range(3)))
    for text in (rng.bytes(900), rng.choice(NUMERALS, 900).tobytes(), bytes(900), b"1" * 900, b"1\n" * 450, lines):
        for size in range(min(len(text), 1500) + 1):
            packed_size(text[:size])
    packed_size(rng.bytes(200_000))  # the most that the output can grow


def test_repeats_of_every_length_and_of_distances_up_to_the_limit_and_beyond():
    rng = np.random.default_rng(2)
    distances = [2**bits + step for bits in range(16) for step in (-1, 0, 1, 2**bits // 2, 2**bits // 2 + 1)]
    cases = [(length, 1000) for length in range(1, 2 * LONGEST_MATCH + 20)] + [(400, d) for d in distances if d]
    for length, distance in cases:
        period = b"\n" + rng.choice(NUMERALS, distance - 1).tobytes()
        text = (period * (2 + length // distance))[: distance + length] + rng.choice(NUMERALS, 300).tobytes()
        saved = packed_size(b"\n" + rng.choice(NUMERALS, len(text) - 1).tobytes()) - packed_size(text)
        if length >= 400:
            assert (saved > 100) == (distance <= FARTHEST_MATCH)


def test_shuffled_pieces_of_lines_come_back():
    rng = np.random.default_rng(3)
    lines = make_writer("lhe", run_info(range(20))).events(partons(range(20)))
    starts, sizes = rng.integers(0, len(lines), 20_000), rng.geometric(0.02, 20_000)
    packed_size(b"".join(lines[start : start + size] for start, size in zip(starts, sizes, strict=True)))


@pytest.mark.slow
def test_the_plain_python_gives_the_compiled_bytes(monkeypatch):
    text = make_writer("hepmc3", run_info(range(4))).events(partons(range(4)))
    compiled = gzip_member(text)
    monkeypatch.setattr(encoder, "_deflate", getattr(encoder._deflate, "py_func", encoder._deflate))

    def load_inside(text, at):
        assert 0 <= at <= len(text) - raw_bytes.WORD
        return raw_bytes.load_word(text, at)

    monkeypatch.setattr(encoder, "load_word", load_inside)
    with np.errstate(over="ignore"):
        assert gzip_member(text) == compiled
        for size in range(260, 560, 3):
            packed_size(b"\n" + b"1" * size + b"\n" + b"1" * size)


def test_the_code_is_complete_and_within_deflates_limit():
    for sizes in (event_code().symbols.sizes, event_code().distances.sizes):
        assert sizes.max() <= 15 and (0.5**sizes).sum() == 1.0


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("stop", ["matched", "partons"])
def test_files_are_at_most_15_percent_larger_than_zlibs(format, stop):
    card = build_card({"shower": {"stop": stop}})
    generator = Generator(card)
    info = RunInfo(card, generator.weight_names, generator.cross_sections, generator.unit, range(500))
    writer, batch = make_writer(format, info), generator.generate(0, 500)
    text, packed = writer.events(batch), writer.packed_events(batch, ".gz")
    assert gzip.decompress(packed) == text and len(packed) < 1.15 * len(zlib.compress(text, 1))


def test_a_text_lasts_while_any_part_of_it_is_held_and_then_its_memory_is_used_again():
    writer, batches = make_writer("lhe", run_info(range(9))), [partons(range(i, i + 3), count=4) for i in (0, 3, 6)]
    expected = [writer.events(batch)[10:] for batch in batches]
    held = [writer.packed_events(batch)[10:] for batch in batches]
    assert held == expected
    address = np.frombuffer(held.pop(), np.uint8).ctypes.data
    assert np.frombuffer(writer.packed_events(batches[0])[10:], np.uint8).ctypes.data == address
    assert held == expected[:2]


def test_a_chunk_can_go_to_another_process_and_has_zlibs_checksum():
    chunk = next(FileContent(run_info(range(3)), "lhe", "").chunks())
    assert pickle.loads(pickle.dumps(chunk)) == chunk and chunk.checksum == zlib.crc32(chunk.data)
