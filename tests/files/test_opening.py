"""Compressions, encodings, and numbers as text."""

import bz2
import gzip
import io
import lzma
import subprocess
import sys
import tarfile
import zipfile
import zlib

import numpy as np
import pytest
from files.made_up import file_bytes, write

from nnlops_gen.base.errors import RunError
from nnlops_gen.event_files.merge import Merger
from nnlops_gen.formats.files import Damaged, compressed, open_input, zstd
from nnlops_gen.formats.words import split_words

TEXT = file_bytes("lhe", range(20))
PACKERS = [gzip.compress, bz2.compress, lzma.compress, zstd.compress]


def read(path, data):
    path.write_bytes(data)
    with open_input(path) as pieces:
        return b"".join(pieces)


@pytest.mark.parametrize("pack", PACKERS)
def test_compression_is_known_by_content(tmp_path, monkeypatch, pack):
    packed = pack(TEXT[:999]) + pack(TEXT[999:])
    assert read(tmp_path / "misnamed.gz", packed) == read(tmp_path / "twice", gzip.compress(packed)) == TEXT
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(packed), 1)))
    with open_input("-") as pieces:
        assert b"".join(pieces) == TEXT
    with pytest.raises(Damaged, match="truncated"):
        read(tmp_path / "cut", packed[:-30])


@pytest.mark.parametrize("suffix", [".gz", ".zst"])
def test_what_we_compress_has_a_checksum(tmp_path, suffix):
    packed = bytearray(compressed(TEXT, suffix))
    packed[len(packed) // 2] ^= 1
    with pytest.raises(Damaged):
        read(tmp_path / "events", packed)


@pytest.mark.parametrize(("suffix", "unpack"), [(".gz", gzip.decompress), (".zst", zstd.decompress)])
def test_compressed_shards_merge(tmp_path, suffix, unpack):
    shards = [write(tmp_path / f"{events.start}", "lhe", events) for events in (range(5), range(5, 20))]
    for shard in shards:
        shard.write_bytes(compressed(shard.read_bytes(), suffix))
    Merger(list(map(str, shards))).write(str(tmp_path / f"all.lhe{suffix}"))
    packed = (tmp_path / f"all.lhe{suffix}").read_bytes()
    assert unpack(packed) == TEXT and len(compressed(TEXT, suffix)) < 1.15 * len(zlib.compress(TEXT, 1))


def test_gzip_bytes_do_not_depend_on_addresses():
    """ISA-L's plain output does, so each call gets its state at a new one."""
    script = """
import ctypes
from nnlops_gen.formats.files import compressed
text = b"<event>\\n 6 1 4.1481234567890120e+04 " + bytes(range(33, 127)) * 3
text += b"~".join(text[i : i + 9] for i in range(70))
libc, results = ctypes.CDLL(None), set()
libc.mallopt(-3, 1 << 25)  # M_MMAP_THRESHOLD: stay on the heap
for _ in range(20000):
    libc.malloc(66000)
    results.add(compressed(text, ".gz"))
print(len(results))
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout == b"1\n"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("ending", ["\n", "\r"])
def test_text_that_an_editor_saved(tmp_path, encoding, ending):
    assert read(tmp_path / "events", TEXT.decode().replace("\n", ending).encode(encoding)) == TEXT


def test_archives_are_refused_by_name(tmp_path):
    (inner := tmp_path / "events.lhe").write_bytes(TEXT)
    with tarfile.open(tmp_path / "tar", "w:xz") as tar, zipfile.ZipFile(tmp_path / "zip", "w") as archive:
        tar.add(inner), archive.write(inner)
    for kind in ("tar", "zip"):
        with pytest.raises(RunError, match=f"is a {kind} archive"):
            read(tmp_path / "copy", (tmp_path / kind).read_bytes())


@pytest.mark.parametrize("form", ["%r", "%.16e", "%.10E", "%.3f", "%.25g"])
def test_numbers_are_read_as_python_reads_them(form):
    rng = np.random.default_rng(1)
    values = rng.normal(size=20000) * 10.0 ** np.append(rng.integers(-300, 300, 10000), rng.integers(-3, 4, 10000))
    texts = [form % value for value in values.tolist()]
    found, expected = split_words(" ".join(texts).encode()).values, np.array(list(map(float, texts)))
    if form == "%.3f":  # digits past the 18th, which are dropped, are not those of a double here
        found, expected = found[np.abs(values) < 1e14], expected[np.abs(values) < 1e14]
    assert np.array_equal(found, expected)


def test_fortran_numbers_and_words_that_are_none():
    words = split_words(b"1.2D+02 -.5d-1 +3. 0.25-100 1.5+101 1e999 0e999\n\n 1,5 1.2.3 1e 1.5-2 - . nan 4x [1,2]")
    assert words.values[:7].tolist() == [120.0, -0.05, 3.0, 0.25e-100, 1.5e101, np.inf, 0.0]
    assert (words.sizes.tolist(), words.texts.tolist(), words.values[-2:].tolist()) == ([7, 10], [0, 7], [1, 2])
