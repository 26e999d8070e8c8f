"""Every format, read back by pyhepmc, pylhe and Python's own float parser."""

import io
from dataclasses import replace

import numpy as np
import pyhepmc
import pylhe
import pytest
from files.made_up import ENERGY, FORMATS, NAMES, SIGMAS, file_bytes, hadrons, partons, run_info, write

from nnlops_gen.base.errors import CardError, RunError
from nnlops_gen.formats.hepmc import kernel as hepmc3_kernel
from nnlops_gen.formats.lhe import kernel as lhe_kernel
from nnlops_gen.formats.writing import make_writer

BEAMS = [[0, 0, ENERGY / 2, ENERGY / 2], [0, 0, -ENERGY / 2, ENERGY / 2]]


def read_hepmc(path):
    with pyhepmc.open(path) as events:
        return list(events)


def tags(colours):
    return np.where(colours, colours + 500, 0).tolist()


def flows(particle):
    found = particle.attributes
    if "flows" in found:  # from HepMC2, whose reader keeps the tags but not their places
        listed = found["flows"]
        return [0, *listed] if particle.pid < 0 else [*listed, 0][:2]
    return [found[name].astype(int) if name in found else 0 for name in ("flow1", "flow2")]


@pytest.mark.parametrize("format", ["hepmc3", "hepmc2"])
def test_pyhepmc_reads_back_the_very_same_events(tmp_path, format, capfd):
    batch = partons(range(9995, 10015))
    events = read_hepmc(write(tmp_path / "events", format, range(9995, 10015)))
    assert [event.event_number for event in events] == list(range(9995, 10015))
    for i, event in enumerate(events):
        rows = slice(*batch.offsets[i : i + 2])
        assert [list(p.momentum) for p in event.particles] == BEAMS + batch.momenta[rows].tolist()
        assert [p.pid for p in event.particles] == [11, -11, *batch.pdg[rows]]
        assert [p.status for p in event.particles] == [4, 4] + [1] * len(batch.pdg[rows])
        assert [flows(p) for p in event.particles[2:]] == tags(batch.colours[rows])
        assert event.weight_names == NAMES and event.weights == batch.weights[i].tolist()
        scale = event.attributes["event_scale"]
        assert (scale if format == "hepmc2" else scale.astype(float)) == pytest.approx(batch.scales[i], rel=1e-6)
        assert event.cross_section.xsec(0) == SIGMAS[0]
        assert event.momentum_unit == pyhepmc.Units.GEV
    if format == "hepmc3":
        assert [events[-1].cross_section.xsec(name) for name in NAMES] == SIGMAS
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("weights", [1, 2, 3])
def test_pylhe_reads_back_the_very_same_events(tmp_path, weights):
    batch = partons(range(20), weights=weights)
    file = pylhe.LHEFile.fromfile(write(tmp_path / "events.lhe", "lhe", range(20), weights=weights), generator=False)
    assert (file.init.initInfo.energyA, file.init.initInfo.weightingStrategy) == (ENERGY / 2, -4)
    assert file.init.procInfo[0].xSection == SIGMAS[0]
    assert file.header.initrwgt.list_weights_ids() == NAMES[1:weights]
    assert len(file.events) == 20
    for i, event in enumerate(file.events):
        rows = slice(*batch.offsets[i : i + 2])
        assert [[p.px, p.py, p.pz, p.e] for p in event.particles] == BEAMS + batch.momenta[rows].tolist()
        assert [p.id for p in event.particles] == [11, -11, *batch.pdg[rows]]
        assert [[p.color1, p.color2] for p in event.particles[2:]] == tags(batch.colours[rows])
        assert {(p.status, p.mother1, p.mother2, p.m) for p in event.particles[2:]} == {(1, 1, 2, 0.0)}
        assert [event.eventinfo.weight, *event.weights.values()] == batch.weights[i].tolist()
        assert (event.eventinfo.nparticles, event.eventinfo.scale) == (len(event.particles), batch.scales[i])
        assert event.eventinfo.aqcd == pytest.approx(0.118)


@pytest.mark.parametrize("format", ["hepmc3", "hepmc2"])
def test_hadronised_hepmc_has_the_whole_history(tmp_path, format):
    events = read_hepmc(write(tmp_path / "events", format, range(3), hadrons(range(3))))
    assert len(events) == 3
    for event in events:
        assert [p.status for p in event.particles] == [4, 4, 71, 71, 2, 1, 1, 1]
        vertices = [([p.pid for p in v.particles_in], [p.pid for p in v.particles_out]) for v in event.vertices]
        assert vertices == [([11, -11], [1, -1]), ([1, -1], [310, 111]), ([310], [211, -211])]
        assert list(event.vertices[2].position) == [0.0, 12.5, 0.0, 14.25]
        assert event.particles[4].generated_mass == pytest.approx(event.particles[4].momentum.m())
        assert flows(event.particles[3]) == [0, 501]


def test_hadronised_lhe_lists_the_final_particles():
    batch = hadrons(range(3))
    events = list(pylhe.LHEFile.frombuffer(io.BytesIO(file_bytes("lhe", range(3), batch))).events)
    assert [[p.id for p in event.particles] for event in events] == [[11, -11, 111, 211, -211]] * 3
    assert [p.m for p in events[2].particles[2:]] == batch.record.masses[3:6].tolist()


def test_every_normal_double_reads_back_exactly():
    rng = np.random.default_rng(1)
    powers = np.array([float(f"1e{d}") for d in range(-307, 309)] + [2.0**b for b in range(-1021, 1024)])
    edges = [powers, np.nextafter(powers, 0), np.nextafter(powers, np.inf), [np.finfo(float).max, 0.0]]
    anywhere = rng.integers(1 << 52, 2047 << 52, 100_000).view(float)
    values = np.concatenate([*edges, anywhere, rng.uniform(0, 100, 100_000)])[:200_000]
    values *= rng.choice([-1, 1], len(values))
    rows = len(values) // 4
    batch = replace(partons(range(1)), offsets=np.array([0, rows]), momenta=values.reshape(rows, 4))
    batch.pdg, batch.colours, batch.masses = np.ones(rows, np.int32), np.zeros((rows, 2), np.int32), np.zeros(rows)
    lines = make_writer("lhe", run_info(range(1))).events(batch).splitlines()[4 : 4 + rows]
    assert [float(word) for line in lines for word in line.split()[6:10]] == values.tolist()


@pytest.mark.parametrize("format", FORMATS)
def test_the_bytes_of_an_event_depend_on_nothing_else(format):
    whole = make_writer(format, run_info(range(30))).events(partons(range(30)))
    parts = (range(1), range(1, 19), range(19, 30))
    assert whole == b"".join(make_writer(format, run_info(part)).events(partons(part)) for part in parts)


def test_the_widest_numbers_stay_inside_the_bound():
    batch = hadrons(range(2**62, 2**62 + 2))
    record = batch.record
    for array in (
        batch.weights,
        batch.scales,
        batch.momenta,
        record.momenta,
        batch.masses,
        record.masses,
        record.positions,
    ):
        array[:] = -1.2345678901234567e-300
    for array in (batch.pdg, batch.colours, record.pdg, record.colours):
        array[:] = -(2**31) + 1
    lhe, hepmc3 = (make_writer(format, run_info(range(2))) for format in ("lhe", "hepmc3"))
    batch.beams = np.full((2, 2, 4), batch.scales[0])
    for kernel, bound, arguments in [
        (lhe_kernel.format_events, lhe_kernel.size_bound, (lhe._arrays(batch), lhe._constants)),
        (hepmc3_kernel.format_events, hepmc3_kernel.size_bound, hepmc3._arguments(replace(batch, record=None))),
        (hepmc3_kernel.format_events, hepmc3_kernel.size_bound, hepmc3._arguments(batch)),
    ]:
        out = np.zeros(10 * bound(*arguments), np.uint8)
        assert 0 < kernel(out, *arguments) <= np.flatnonzero(out)[-1] + 1 <= bound(*arguments)


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("column", ["momenta", "weights", "scales"])
@pytest.mark.parametrize("bad", [np.nan, -np.inf])
def test_a_number_that_is_not_finite_is_an_error(format, column, bad):
    batch = partons(range(10, 15))
    getattr(batch, column)[batch.offsets[3] if column == "momenta" else 3] = bad
    with pytest.raises(RunError, match="event 13 .* not finite"):
        make_writer(format, run_info(range(10, 15))).events(batch)


def test_arrays_that_do_not_fit_are_refused():
    batch = partons(range(3))
    for wrong in (replace(batch, offsets=batch.offsets + 1), replace(batch, weights=batch.weights[:, :2])):
        with pytest.raises(ValueError, match="do not fit"):
            make_writer("hepmc3", run_info(range(3))).events(wrong)


def test_event_numbers_past_32_bits():
    events = range(2**31 - 1, 2**31 + 1)
    assert b"\nE 2147483648 1 " in file_bytes("hepmc3", events)
    with pytest.raises(CardError, match="HepMC2 has no event numbers above 2147483647"):
        make_writer("hepmc2", run_info(events))


@pytest.mark.parametrize("format", FORMATS)
def test_the_header_of_a_decay_says_that_pb_stand_for_gev(format):
    info = run_info(range(1))
    assert b"width in GeV" in make_writer(format, replace(info, unit="GeV")).header()
    assert b"width in GeV" not in make_writer(format, info).header()
