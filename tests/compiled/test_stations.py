"""Events that go through their stations together must come out as they would alone."""

import os
import pickle
import subprocess
import sys
from typing import NamedTuple

import numpy as np
import pytest

from nnlops_gen.card.text import from_toml
from nnlops_gen.compiled.jit import IS_FAST, jitable
from nnlops_gen.compiled.records import fields, new_records, record_type
from nnlops_gen.compiled.stations import DONE, IN_FLIGHT, Circuit, InVectors
from nnlops_gen.generator import Generator
from nnlops_gen.matched.matched_shower import circuit_of
from nnlops_gen.shower.sector_shower import PLAIN_SHOWER

HALVE, TRIPLE = DONE + 1, DONE + 2


class Goal(NamedTuple):
    last: int


class Move(NamedTuple):
    number: int
    flags: tuple[bool, bool]


@jitable
def fetch(walk, goal):
    return walk.number


@jitable
def divide(number, goal, divisor):
    number //= divisor
    return Move(number, (number == goal.last, number % 2 == 1))


@jitable
def commit(walk, move, goal):
    walk.number, walk.moves = move.number, walk.moves + 1
    return DONE if move.flags[0] else (TRIPLE if move.flags[1] else HALVE)


@jitable
def triple(walk, goal):
    walk.number, walk.moves = 3 * walk.number + 1, walk.moves + 1
    return HALVE


collatz = Circuit({HALVE: InVectors(fetch, divide, commit, (2,)), TRIPLE: triple})


def moves_to_one(number):
    return 0 if number == 1 else 1 + moves_to_one(3 * number + 1 if number % 2 else number // 2)


@pytest.mark.parametrize("count", [0, 1, 9, 3 * IN_FLIGHT + 5])
def test_every_record_takes_its_own_stations_to_the_end(count):
    walks = new_records(record_type(*fields(int, "station", "number", "moves")), count)
    walks["number"] = numbers = 2 + np.arange(count)
    walks["station"] = np.where(numbers % 2, TRIPLE, HALVE)
    collatz.run(walks, Goal(1))
    assert walks["moves"].tolist() == list(map(moves_to_one, numbers))


def test_a_station_that_the_circuit_lacks_is_an_error():
    walks = new_records(record_type(*fields(int, "station", "number", "moves")), 1)
    walks["station"], walks["number"] = TRIPLE, 3
    with pytest.raises(ValueError, match="lacks"):
        Circuit({TRIPLE: triple}).run(walks, Goal(1))


@pytest.mark.skipif(not IS_FAST, reason="the portable back end compiles each circuit whole")
def test_circuits_share_a_station_only_for_the_same_types():
    walks, other = new_records(record_type(*fields(int, "station", "number", "moves")), 1), Circuit({TRIPLE: triple})
    whole, part, real = (c.addresses.fitting(walks, Goal(last)) for c, last in ((collatz, 1), (other, 1), (other, 1.0)))
    assert whole[TRIPLE] == part[TRIPLE] != real[TRIPLE]


CARDS = {name: f"process.name = '{name}'\nshower.photons = true\nvariations.scale = [2]" for name in ("ee_jj", "h_gg")}


@pytest.mark.parametrize("name", CARDS)
def test_an_event_has_the_same_bits_in_any_company(name):
    generator = Generator(from_toml(CARDS[name]))
    whole, edges = generator.generate(0, 3000), [*range(200), 203, 250, 777, 3000]
    parts = [generator.generate(first, end - first) for first, end in zip(edges, edges[1:], strict=False)]
    for column in ("momenta", "weights", "pdg"):
        assert np.array_equal(getattr(whole, column), np.concatenate([getattr(part, column) for part in parts]))


@pytest.mark.slow
@pytest.mark.parametrize("name", CARDS)
def test_plain_python_makes_the_events_of_the_vectors(name):
    """The same source, with the maths library and none of the compiler's loops."""
    program = (
        "import pickle, sys; from nnlops_gen.card.text import from_toml; from nnlops_gen.generator import Generator\n"
        "pickle.dump(Generator(from_toml(sys.argv[1])).generate(0, 200), sys.stdout.buffer)"
    )
    command, environment = [sys.executable, "-c", program, CARDS[name]], os.environ | {"NUMBA_DISABLE_JIT": "1"}
    slow = pickle.loads(subprocess.run(command, env=environment, capture_output=True, check=True).stdout)
    fast = Generator(from_toml(CARDS[name])).generate(0, 200)
    assert np.array_equal(fast.pdg, slow.pdg) and np.array_equal(fast.colours, slow.colours)
    assert fast.momenta == pytest.approx(slow.momenta, abs=1e-7) and fast.weights == pytest.approx(slow.weights)


@pytest.mark.skipif(not IS_FAST, reason="the portable back end has no vectors")
@pytest.mark.parametrize("name", CARDS)
def test_every_formula_runs_in_vectors(name):
    """LLVM replaces the request on each loop that it could vectorise. One that it could not is right, but slow."""
    Generator(from_toml(CARDS[name])).generate(0, 1)
    for circuit in (circuit_of(name, name == "ee_jj", True), PLAIN_SHOWER):
        code = "".join(str(library._get_module_for_linking()) for library in circuit.addresses.libraries)
        assert "llvm.loop.isvectorized" in code and "llvm.loop.vectorize.enable" not in code
