"""Time the generator against Pythia 8's showers, and print Markdown tables. Needs the extra [pythia].

All runs use the default card of their process. Pythia's showers have the same cutoff, no initial-state or QED
radiation, and write nothing. The exceptions are Z H and W W with hadrons, which set the preset fccee-zh against
Pythia's own processes with radiating beams and its default shower. Rates are per CPU second on one core, without
start-up; those that are compared take turns, so that they meet the same load. Only the second worker and the start-up
are in wall time, and need an idle machine.
"""

import os
import tempfile
from pathlib import Path

import click

from nnlops_gen import RunError
from scripts.benchmark.bench import Bench, Older, older_checkout
from scripts.benchmark.commands import compiling, memory, startup, workers
from scripts.benchmark.decay import decay
from scripts.benchmark.presets import presets
from scripts.benchmark.rates import PROCESSES, hadrons, higgs, partons, stage_costs
from scripts.benchmark.rows import print_header, print_row

MEASUREMENTS = {
    part.__name__: part for part in (partons, higgs, decay, hadrons, workers, compiling, presets, startup, memory)
}
PARTS = (*MEASUREMENTS, "stages")


def report(bench: Bench, parts: tuple[str, ...]) -> None:
    print(f"{os.cpu_count()} cores, load {os.getloadavg()[0]:.1f} at the start.")
    if measurements := [part for part in parts if part in MEASUREMENTS]:
        print_header("What", "Measured", "Ratio", "Target", "Met")
        for part in measurements:
            for row in MEASUREMENTS[part](bench):
                print_row(*row[:-1], {None: "", True: "yes", False: "**no**"}[row.met])
    if "stages" in parts:
        costs = [stage_costs(bench, process) for process in PROCESSES]
        print_header("An event's", *PROCESSES)
        for stage in costs[0]:
            print_row(stage, *(f"{cost[stage]:.1f}" for cost in costs))


@click.command(help=f"{__doc__}\nPARTS are any of {', '.join(PARTS)}; all by default.")
@click.argument("parts", nargs=-1, type=click.Choice(PARTS), metavar="[PARTS]...")
@click.option("--effort", default=1.0, type=click.FloatRange(0.05, 100), help="A factor on every run's length.")
@click.option("--beside", metavar="REVISION", help="Also time `decay` and compiling in a git revision, or in a folder.")
def main(parts: tuple[str, ...], effort: float, beside: str | None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        try:
            older = Older(beside, older_checkout(beside, Path(folder))) if beside else None
            report(Bench(effort, Path(folder), older), parts or PARTS)
        except RunError as error:
            raise click.ClickException(str(error)) from None


if __name__ == "__main__":
    main()
