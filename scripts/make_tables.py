"""Compute the tables that ship with each process: the NLO correction and the overestimates.

    python scripts/make_tables.py [PROCESS ...] [--only nlo|overestimates]

Run it after any change to the maps, the sectors or the matrix elements. It takes 4 CPU minutes for a quark Born,
and 30 for h_gg.
"""

from functools import partial

import click
import numpy as np
from tqdm import tqdm

from nnlops_gen.integrals.tables.nlo_table import nlo_table
from nnlops_gen.integrals.tables.overestimates import ORDERED, OVER_EIKONAL, UNORDERED, overestimates
from nnlops_gen.matched.tables import load_tables, tables_path
from nnlops_gen.processes.registry import PROCESSES


@click.command(help=__doc__)
@click.argument("names", nargs=-1, type=click.Choice(list(PROCESSES)))
@click.option("--only", type=click.Choice(["nlo", "overestimates"]), help="Keep the other table as it is.")
def main(names: tuple[str, ...], only: str | None) -> None:
    for name in names or PROCESSES:
        process, arrays = PROCESSES[name], load_tables(name)._asdict() if only else {}
        if only != "overestimates":
            arrays["nlo"], arrays["nlo_error"] = nlo_table(process, partial(tqdm, desc=name, unit="node"))
        if only != "nlo":
            for field, bound in (("unordered", UNORDERED), ("ordered", ORDERED), ("over_eikonal", OVER_EIKONAL)):
                arrays[field] = overestimates(process, bound)
        np.savez_compressed(tables_path(name), **arrays)
        click.echo(f"wrote {tables_path(name)}")


if __name__ == "__main__":
    main()
