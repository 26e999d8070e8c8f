"""Check radiating beams, Z H and the decay of a W against their references, for docs/theory/collisions.md.

python -m scripts.validation.collisions [--events 2e6]
"""

import time
from collections.abc import Iterator

import click
import numpy as np

from nnlops_gen.analysis.measure import thrust_shapes
from nnlops_gen.base.events import VIOLATIONS
from nnlops_gen.base.systems import ELECTRON, QUARK, Particles, Systems
from nnlops_gen.born.assembly import in_laboratory
from nnlops_gen.born.collisions import Collisions
from nnlops_gen.born.stage import BornStage
from nnlops_gen.card import load_card
from nnlops_gen.card.checks import build_card
from nnlops_gen.card.presets import PRESETS
from nnlops_gen.generator import Generator, Radiation
from scripts.validation.born_level import born, without_partons
from scripts.validation.common import Check, agree, events_option, mean_and_error, reference, report, workers_option

EVENTS = 2e6
QED, ZH = reference("qed"), reference("zh")["points"]
NARROW_Z = {"z_width": 0.01}
W_MASS = 80.4
_BATCH = 100_000


def as_in_references(energy: float, running_alpha: bool = True, **beams: float) -> BornStage:
    """Five massless flavours, and no top loop."""
    electroweak = {"bottom_vertex": False, "running_alpha": running_alpha}
    return born(process={"energy": energy}, quarks={"massive": False}, electroweak=electroweak, beams=beams)


def zh(point: dict = ZH[0], electroweak: dict | None = None, isr: bool = False, **keys: object) -> BornStage:
    """Z H at the energy and polarisations of a reference point. The H is left whole unless the keys decay it."""
    process = {"name": "ee_zh", "energy": point["energy"]}
    process["electron_polarisation"], process["positron_polarisation"] = point["polarisations"]
    return born(process=process, electroweak=electroweak or {}, beams={"isr": isr}, zh={"higgs_decays": [], **keys})


def photon_fractions(collisions: Collisions, cuts: list[str]) -> Iterator[float]:
    """The shares of events that pass cuts such as "pT > 1" on some photon, or "|beta_z| < 0.2" on the hadrons."""
    photons, (system,) = collisions.photons, collisions.systems
    values = {"E": photons.momenta[:, 3], "pT": np.hypot(*photons.momenta[:, :2].T)}
    for name, _, cut in map(str.split, cuts):
        if name in values:
            passed = np.append(0, np.cumsum(values[name] > float(cut)))
            yield np.mean(np.diff(passed[photons.offsets]) > 0)
        else:
            yield np.mean(abs(system.momenta[:, 2] / system.momenta[:, 3]) < float(cut))


def _starts(events: int) -> range:
    return range(0, events, _BATCH)


def rates() -> Iterator[Check]:
    for point in QED["cross_sections"]["points"]:
        energy = point["energy"]
        cuts = {"inclusive": 20.0, "above_085": 0.85 * energy}
        found = {
            name: as_in_references(energy, isr=True, min_energy=cut).cross_sections[0] for name, cut in cuts.items()
        }
        worst = max(abs(value / point[name] - 1) for name, value in found.items())
        yield (
            f"{energy:g} GeV: {found['inclusive']:.6g} and {found['above_085']:.6g} pb, off by {worst:.1e}",
            worst < 1e-3,
        )
    for point in QED["zfitter"]["points"]:
        keys = {"process": {"energy": point["energy"]}, "shower": {"photons": True}}
        off = (sigma := born(beams={"isr": True}, **keys).cross_sections[0]) / point["inclusive"] - 1
        above = born(beams={"isr": True, "min_energy": 0.85 * point["energy"]}, **keys).cross_sections[0]
        yield (
            f"defaults at {point['energy']:g} GeV: {sigma:.6g} pb, {off:+.2%} from ZFITTER; "
            f"{above / point['above_085'] - 1:+.2%} above 0.85",
            abs(off) < 0.003 or point["energy"] != 91.2,
        )
    r_b = born(process={"flavours": ["b"]}).cross_sections[0] / born().cross_sections[0]
    yield f"R_b = {r_b:.5f} against LEP's 0.21629 +- 0.00066", abs(r_b - 0.21629) < 0.00066


def photon_tails(events: int) -> Iterator[Check]:
    for point in QED["photons"]["points"]:
        stage = as_in_references(point["energy"], isr=True)
        found = np.mean([list(photon_fractions(stage.draw(i, _BATCH), point["cuts"])) for i in _starts(events)], axis=0)
        for cut, ours, theirs, error in zip(point["cuts"], found, point["kkmc"], point["kkmc_error"], strict=True):
            off, error = ours / theirs - 1, np.hypot(error, np.sqrt(ours * (1 - ours) / events)) / theirs
            yield (
                f"{point['energy']:g} GeV, {cut}: {ours:.4g}, {off:+.1%} +- {error:.1%} from KKMC",
                abs(off) < max(0.03, 3 * error),
            )


def higgsstrahlung(events: int) -> Iterator[Check]:
    for point in ZH:
        found = {"pole": zh(point, NARROW_Z), "line": zh(point), "radiated": zh(point, isr=True)}
        for name, stage in found.items():
            off = (sigma := 1e3 * stage.cross_sections[0]) / point[name] - 1
            yield (
                f"Z H at {point['energy']:g} GeV {point['polarisations']}, {name}: {sigma:.2f} fb, {off:+.3%}",
                abs(off) < 1e-3,
            )
        stage = zh(point, NARROW_Z, z_decays=["mu"])
        p = np.concatenate([without_partons(stage, i, _BATCH).momenta for i in _starts(events // 2)])
        minus, plus, higgs = p[0::3, :3], p[1::3, :3], p[2::3, :3]
        yield agree("  cos^2", mean_and_error(higgs[:, 2] ** 2 / (higgs**2).sum(axis=1)), (point["cos2"], 0.0))
        yield agree("  p_z", mean_and_error(minus[:, 2] - plus[:, 2]), (point["pz"], 0.0))


def _w_decays(radiation: Radiation, first: int, alignment: int) -> Particles:
    """W bosons at rest with spin 1 along z: as `decay` makes them, or by the oriented matrix elements."""
    rng, ones = np.random.default_rng(first), np.ones(_BATCH)
    cos = 2.0 * rng.uniform(size=_BATCH) ** (1 / 3) - 1.0  # (1 + cos)^2
    flavours = np.tile(np.int32([2, -1]), (_BATCH, 1))
    systems = Systems("ee_jj", alignment, 0, first + np.arange(_BATCH), W_MASS * ones, flavours, ones, 0.5 * ones)
    if alignment == QUARK:
        axes = np.column_stack([np.sqrt(1 - cos**2), 0 * cos, cos])
        systems = systems._replace(momenta=np.outer(ones, [0, 0, 0, W_MASS]), axes=axes)
    return in_laboratory(systems, radiation.decay(systems).particles)


def _three_parton_cosines(particles: Particles) -> np.ndarray:
    p = particles.momenta[particles.offsets[:-1][np.diff(particles.offsets) == 3] + np.arange(3)[:, None]]
    return p[..., 2] / p[..., 3]


def w_decays(events: int) -> Iterator[Check]:
    matched = {"stop": "matched"}
    card = build_card({"process": {"energy": W_MASS, "flavours": ["u"]}, "shower": matched})
    radiation, generator, starts = Radiation(card), Generator(card), _starts(events // 2)
    samples = (_w_decays(radiation, i, QUARK) for i in starts), (generator.generate(events + i, _BATCH) for i in starts)
    tau = (np.concatenate([1 - thrust_shapes(x.offsets, x.momenta)[0]["thrust"] for x in sample]) for sample in samples)
    yield agree("1 - T of a W, against ee_jj", *map(mean_and_error, tau))
    radiation = Radiation(build_card({"shower": {**matched, "cutoff": 8.0}, "matching": {"order": "lo"}}))
    ours, exact = (
        np.hstack([_three_parton_cosines(_w_decays(radiation, shift + i, alignment)) for i in _starts(events)])
        for shift, alignment in ((0, QUARK), (events, ELECTRON))
    )
    for name, mine, theirs in zip(("quark", "gluon", "antiquark"), ours, exact, strict=True):
        for power in (1, 2):
            yield agree(
                f"polarised W, cos^{power} of the {name}", mean_and_error(mine**power), mean_and_error(theirs**power)
            )


def presets(events: int) -> Iterator[Check]:
    for name in ("fccee-z", "fccee-zh", "ilc-250"):
        generator = Generator(load_card(PRESETS[name], ["shower.stop=partons", "beams.crossing_angle=0.03"]))
        worst, violations = 0.0, 0
        for batch in (generator.generate(i, _BATCH) for i in _starts(events // 10)):
            worst = max(worst, abs(np.add.reduceat(batch.momenta, batch.offsets[:-1]) - batch.beams.sum(axis=1)).max())
            violations += batch.counters[VIOLATIONS]
        yield (
            f"{name}: momentum conserved to {worst:.0e} GeV; {violations} violations",
            worst < 1e-10 and not violations,
        )


def _microseconds(**sections: dict) -> float:
    generator, times = Generator(build_card(sections)), []
    for _ in range(20):
        start = time.process_time()
        generator.generate(0, 2000)
        times.append(time.process_time() - start)
    return 1e6 * min(times) / 2000


def cost_of_radiation() -> Iterator[Check]:
    for process in ({"energy": 91.2}, {"energy": 240.0}, {"name": "ee_zh"}):
        without, with_it = (_microseconds(process=process, beams={"isr": isr}) for isr in (False, True))
        yield (
            f"{process}: {without:.1f} us an event, and {with_it / without - 1:+.0%} with radiation",
            with_it < 1.25 * without,
        )


@click.command(help=__doc__)
@events_option(EVENTS, "Events of the largest samples, in batches of 1e5.")
@workers_option
def main(events: int, workers: int) -> None:
    events = max(events // _BATCH, 2) * _BATCH
    report(
        [rates(), photon_tails(events), higgsstrahlung(events), w_decays(events), presets(events), cost_of_radiation()]
    )


if __name__ == "__main__":
    main()
