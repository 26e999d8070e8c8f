"""Marks for the tests that need what not every system has."""

import os
from importlib.util import find_spec

import pytest

needs_proc = pytest.mark.skipif(not os.path.exists("/proc/self/stat"), reason="needs Linux's /proc")
needs_full_device = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
needs_fifos = pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs FIFOs")
needs_terminals = pytest.mark.skipif(not os.path.exists("/dev/ptmx"), reason="needs pseudo-terminals")
needs_pythia = pytest.mark.skipif(not find_spec("pythia8mc"), reason="needs Pythia")
