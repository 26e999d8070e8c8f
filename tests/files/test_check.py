"""`check` passes sound files, and names each kind of fault."""

import re
from dataclasses import replace

import pytest
from files.by_others import lhe
from files.made_up import FORMATS, file_bytes, hadrons, partons, write

from nnlops_gen.base.errors import RunError
from nnlops_gen.event_files.check import check_file

EVENTS = range(10, 20)


def foreign(path):
    path.write_bytes(path.read_bytes().replace(b"nnlops_gen_", b"other_"))
    return path


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("make", [partons, hadrons])
def test_sound_files_pass(tmp_path, format, make):
    path = write(tmp_path / "events", format, EVENTS, make(EVENTS))
    assert f"whole and sane (10 events, {format}, nnlops-gen" in check_file(path)
    assert "another generator, 41481.2 pb" in check_file(foreign(path))


def shrink(batch, row):
    batch.momenta[row] *= 0.99


def off_shell(batch, row):
    batch.momenta[row : row + 2, 3] += [0.1, -0.1]


def unpaired(batch, row):
    batch.colours[row, 0] = 99


def swapped(batch, row):
    batch.colours[row] = batch.colours[row, ::-1]


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize(
    ("spoil", "cause"),
    [(shrink, "not conserved"), (off_shell, "mass shell"), (unpaired, "colour tag 501"), (swapped, "tags 0, 501")],
)
def test_wrong_physics_is_placed(tmp_path, format, spoil, cause):
    batch = partons(EVENTS)
    spoil(batch, batch.offsets[6])
    path = write(tmp_path / "events", format, EVENTS, batch)
    with pytest.raises(RunError, match=f"event 7 of the file: .*{cause}") as error:
        check_file(path)
    line = int(re.search(r"line (\d+)", str(error.value))[1])
    starts = [n for n, text in enumerate(path.read_text().splitlines(), 1) if text.startswith(("E ", "<event>"))]
    assert line == starts[6]
    if spoil is not off_shell:
        with pytest.raises(RunError, match=cause):
            check_file(foreign(path))


@pytest.mark.parametrize("format", FORMATS)
def test_missing_events_are_found(tmp_path, format):
    with pytest.raises(RunError, match="holds 7 events, but its header announces 10"):
        check_file(write(tmp_path / "events", format, EVENTS, partons(EVENTS[:7])))


@pytest.mark.parametrize("format", ["hepmc3", "hepmc2"])
def test_event_numbers_must_rise(tmp_path, format):
    path = tmp_path / "events"
    path.write_bytes(file_bytes(format, EVENTS).replace(b"\nE 13 ", b"\nE 12 "))
    with pytest.raises(RunError, match="do not rise: 12 follows 12"):
        check_file(path)
    assert "NLO sub-events in 9 groups" in check_file(foreign(path))
    path.write_bytes(file_bytes(format, EVENTS).replace(b"\nE 13 ", b"\nE 11 "))
    with pytest.raises(RunError, match="do not rise: 11 follows 12"):
        check_file(foreign(path))


def test_numbers_past_32_bits_pass(tmp_path):
    assert "sane" in check_file(write(tmp_path / "events", "hepmc3", range(2**31 - 2, 2**31 + 2)))


def test_only_another_generators_hepmc_may_lack_colour(tmp_path):
    batch = partons(EVENTS)
    path = write(tmp_path / "events", "hepmc3", EVENTS, replace(batch, colours=0 * batch.colours))
    with pytest.raises(RunError, match="colour tags 0, 0"):
        check_file(path)
    assert "not checked: colour, for want of tags, in 10 events" in check_file(foreign(path))


def test_colour_passes_from_incoming_partons(tmp_path):
    def event(tag):
        lines = ["2 -1 0 0 501 0 0 0 5 5", "21 -1 0 0 502 501 0 0 -5 5", f"2 1 1 2 {tag} 0 0 0 0 10"]
        (tmp_path / "events").write_text(lhe([(1.0, "", "".join(f"{line} 0 0 9\n" for line in lines))]))
        return tmp_path / "events"

    assert "sane" in check_file(event(502))
    with pytest.raises(RunError, match="colour tag 501"):
        check_file(event(501))


@pytest.mark.parametrize("format", FORMATS)
def test_our_events_are_held_to_their_own_incoming_particles(tmp_path, format):
    path = tmp_path / "events"
    start = {"hepmc3": b"\nE ", "hepmc2": b"\nE ", "lhe": b"<event>"}[format]
    header, other = file_bytes(format, EVENTS).partition(start)[0], file_bytes(format, EVENTS, energy=80.0)
    path.write_bytes(header + other[other.index(start) :])
    assert "whole and sane" in check_file(path)


@pytest.mark.slow
def test_the_command(tmp_path, cli):
    text = write(tmp_path / "good.hepmc", "hepmc3", EVENTS).read_text()
    (tmp_path / "cut.hepmc").write_text(text[:-2000])
    piped = cli("check", "-", input=text)
    assert (piped.returncode, piped.stderr) == (0, "") and piped.stdout.startswith("standard input: whole and sane")
    several = cli("check", "cut.hepmc", "absent.lhe", "good.hepmc")
    assert several.returncode == 1 and several.stdout.startswith("good.hepmc: whole")
    assert re.fullmatch(r"cut.hepmc, line \d+: .*truncated.*\nabsent.lhe: No such.*\n.*2 of 3 files\n", several.stderr)
