"""The readable showers are plain Python. For samples that are large enough, the tests compile them as they stand."""

from inspect import getmembers, isfunction

from numba.extending import register_jitable

from nnlops_gen.compiled.jit import jitable
from nnlops_gen.readable import matched, plain, sectors, spin


def own_functions(module):
    return [function for _, function in getmembers(module, isfunction) if function.__module__ == module.__name__]


for function in own_functions(matched):
    jitable(function)
# These make lists, which our kernels cannot.
for function in (*own_functions(plain), *own_functions(sectors), *own_functions(spin)):
    register_jitable(error_model="numpy")(function)
