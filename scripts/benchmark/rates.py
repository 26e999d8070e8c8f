"""Events per CPU second, within this process."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from nnlops_gen import Card, generate, load_card
from nnlops_gen.card.presets import PRESETS
from nnlops_gen.card.schema import Beams, Run
from nnlops_gen.formats.writing import RunInfo, Writer, make_writer
from nnlops_gen.generator import Generator
from nnlops_gen.hadrons import Hadroniser
from nnlops_gen.run.parallel import BATCH_EVENTS
from scripts.benchmark.bench import NEVER_ENDING, Bench, Job, make_card
from scripts.benchmark.pythia_jobs import pythia_hadrons, pythia_pair, pythia_partons
from scripts.benchmark.rows import Row, extra_row, rate_row

PROCESSES = ("ee_jj", "h_bb", "h_gg")


def writer_of(card: Card, format: str) -> Writer:
    generator = Generator(card)
    info = RunInfo(card, generator.weight_names, generator.cross_sections, generator.unit, range(card.run.events))
    return make_writer(format, info)


def generating(card: Card) -> Job:
    batches = generate(card)
    return lambda: len(next(batches))


def writing(card: Card, format: str, path: Path) -> Job:
    """Generate, format and write to a real file, which starts again at each batch so as not to fill the disk."""
    batches, writer = generate(card), writer_of(card, format)

    def job() -> int:
        batch = next(batches)
        path.unlink(missing_ok=True)
        path.write_bytes(writer.packed_events(batch, path.suffix if path.suffix in (".gz", ".zst") else ""))
        return len(batch)

    return job


def partons(bench: Bench) -> Iterator[Row]:
    card, matched, radiating = make_card(), make_card(stop="matched"), replace(make_card(), beams=Beams(isr=True))
    simple, vincia, bare, hepmc3, gz, zst, lhe, lhe_gz, varied, beams, zh = bench.rates(
        pythia_partons("ee_jj", "simple"),
        pythia_partons("ee_jj", "vincia"),
        generating(card),
        *(writing(card, "hepmc3", bench.folder / f"events.hepmc{suffix}") for suffix in ("", ".gz", ".zst")),
        *(writing(matched, "lhe", bench.folder / f"events.lhe{suffix}") for suffix in ("", ".gz")),
        generating(make_card(scales=(0.5, 2.0))),
        generating(radiating),
        generating(make_card("ee_zh")),
    )
    yield rate_row("e+e-: Pythia's simple shower", simple, simple)
    yield rate_row("e+e-: Vincia", vincia, simple)
    yield rate_row("e+e-: `generate`, no file", bare, simple, 10)
    yield extra_row("... with two scale variations", varied, bare, 0.4)
    yield extra_row("... with radiating beams", beams, bare, 0.25)
    yield rate_row("e+e-: HepMC3 written", hepmc3, simple, 8)
    yield extra_row("... as `.gz`", gz, hepmc3, 0.3)
    yield extra_row("... as `.zst`", zst, hepmc3)
    yield rate_row('e+e-: `stop = "matched"`, LHE written', lhe, simple, 20)
    yield extra_row("... as `.gz`", lhe_gz, lhe, 0.3)
    yield Row("ee_zh: `generate`, no file", f"{zh:,.0f} events/s")


def higgs(bench: Bench) -> Iterator[Row]:
    for process in ("h_bb", "h_gg"):
        simple, bare = bench.rates(pythia_partons(process, "simple"), generating(make_card(process)))
        yield rate_row(f"{process}: Pythia's simple shower", simple, simple)
        yield rate_row(f"{process}: `generate`, no file", bare, simple, 5)


def hadrons(bench: Bench) -> Iterator[Row]:
    jobs = (writing(make_card(stop="hadrons"), "hepmc3", bench.folder / f"hadrons{suffix}") for suffix in ("", ".gz"))
    theirs, ours, gz = bench.rates(pythia_hadrons(), *jobs)
    yield rate_row("Hadrons: Pythia's simple shower", theirs, theirs)
    yield rate_row("Hadrons: HepMC3 written", ours, theirs, 1.4)
    yield extra_row("... as `.gz`", gz, ours, 0.3)
    for process, name in (("ee_zh", "Z H"), ("ee_ww", "W W")):
        card = load_card(PRESETS["fccee-zh"], [f"process.name={process}"])
        card = replace(card, run=Run(events=NEVER_ENDING, workers=1))
        theirs, ours = bench.rates(pythia_pair(card), writing(card, "hepmc3", bench.folder / "hadrons"))
        yield rate_row(f"Hadrons of {name}: Pythia's own process", theirs, theirs)
        yield rate_row(f"Hadrons of {name}: HepMC3 written", ours, theirs, 1.4)


def stage_costs(bench: Bench, process: str) -> dict[str, float]:
    """Return the microseconds an event of each stage alone, and the events' mean number of partons."""
    card, matched_card = make_card(process), make_card(process, "matched")
    matched, showered, hadroniser = Generator(matched_card), Generator(card), Hadroniser(card)
    hepmc3, lhe, size = writer_of(card, "hepmc3"), writer_of(matched_card, "lhe"), BATCH_EVENTS["partons"]
    partons, few = showered.generate(0, size), showered.generate(0, BATCH_EVENTS["hadrons"])

    def job(events: int, stage: Callable[..., object], *arguments: object) -> int:
        stage(*arguments)
        return events

    jobs = {
        "Born and matched shower": partial(job, size, matched.generate, 0, size),
        "The same and the plain shower": partial(job, size, showered.generate, 0, size),
        "HepMC3 text, showered": partial(job, size, hepmc3.packed_events, partons),
        "LHE text, matched": partial(job, size, lhe.packed_events, matched.generate(0, size)),
        "Hadronisation": partial(job, len(few), hadroniser.hadronise, few),
    }
    rates = replace(bench, effort=0.3 * bench.effort).rates(*jobs.values())
    costs = {f"{stage} (µs)": 1e6 / rate for stage, rate in zip(jobs, rates, strict=True)}
    return {**costs, "Partons after the shower": len(partons.pdg) / size}
