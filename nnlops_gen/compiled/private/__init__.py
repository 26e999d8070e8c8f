"""The fast back end: all that uses numba's and llvmlite's private names. Only jit.py and stations.py may import it.

Each thing here has a slower twin on numba's public interface. To trust another version of numba, add it to
`jit.TESTED_NUMBA` and run `make test-all`.
"""
