# Each target sets up what it needs in .venv.
PYTHON ?= python3
BIN := .venv/bin
# Built from source, these take from ten minutes to hours.
INSTALL := -m pip install --quiet --disable-pip-version-check --prefer-binary \
	--only-binary pythia8mc,fastjet,llvmlite,numba,numpy,scipy
PYTEST := $(BIN)/python -m pytest -q --numprocesses 2 --dist loadfile
OLDEST := $(CURDIR)/.venv/oldest
# The tests import a small part of what they install, so Python makes its bytecode when it is needed, and must keep it.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-all kernels lint mutate validate check-install check-manual clean

demo: .venv/base-installed
	$(BIN)/nnlops-gen run cards/ee_91.toml

test: kernels
	$(PYTEST) -m "not slow"

# The slow tests too, and both fallbacks. For those it sets up the oldest numba that we accept, if this Python has it.
test-all: kernels .venv/oldest-tried
	PYTHON_WITH_OLDEST_NUMBA="$$(cat .venv/oldest-tried)" $(PYTEST)

kernels: .venv/all-installed
	$(BIN)/python tests/compile_kernels.py

lint: .venv/all-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

mutate: .venv/all-installed
	$(BIN)/python scripts/mutate.py -j 2

validate: .venv/all-installed
	$(BIN)/python -m scripts.validation -j 2

check-install:
	$(PYTHON) scripts/check_install.py

# For the plots over data too: make check-manual DATA=folder
check-manual:
	$(PYTHON) scripts/check_manual.py --most-events 2000 $(if $(DATA),--data "$(DATA)")

clean:
	rm -rf .venv build dist *.egg-info nnlops_gen/__pycache__

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/base-installed: pyproject.toml | $(BIN)/python
	$(BIN)/python $(INSTALL) --editable .
	touch $@

.venv/all-installed: pyproject.toml | $(BIN)/python
	$(BIN)/python $(INSTALL) --no-compile --editable ".[pythia,plot,parquet,cluster,dev]"
	touch $@ .venv/base-installed

# It holds the path of that Python, or nothing: numba 0.61 ends at Python 3.13.
.venv/oldest-tried: pyproject.toml | $(BIN)/python
	if $(BIN)/python -c "import sys; sys.exit(sys.version_info >= (3, 14))"; then \
		$(PYTHON) -m venv "$(OLDEST)" && "$(OLDEST)/bin/python" $(INSTALL) --no-compile --editable ".[pythia]" "numba==0.61.0" && \
		echo "$(OLDEST)/bin/python" > $@; \
	else : > $@; fi
