# The first Python that fits, unless PYTHON= names one.
FITS := -c 'import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 13))' 2>/dev/null
PYTHON ?= $(shell for p in python3 python3.13 python3.12 python3.11 python; do $$p $(FITS) && echo $$p && break; done)
PLATFORM := -c 'import platform, sys; print(sys.platform, platform.machine())'
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt

.PHONY: sweep test test-slow lint bench

sweep: .venv/.installed  ## the default experiment; add overrides with ARGS="afr=3%"
	$(BIN)/sweeps run $(ARGS)

test: .venv/.installed-dev
	$(BIN)/pytest --numprocesses 2 --dist loadfile -m "not slow" $(ARGS)

test-slow: .venv/.installed-dev
	$(BIN)/pytest --numprocesses 2 --dist loadfile -m slow $(ARGS)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.installed-dev  ## all of them, or ARGS="engine pool"
	$(BIN)/python -m benchmarks $(ARGS)

.venv/.installed: pyproject.toml constraints.txt
	@$(BIN)/python $(FITS) && $(BIN)/python -m pip --version >/dev/null 2>&1 || { \
	  $(or $(PYTHON),false) $(FITS) || { \
	    echo "Storage Sweeps needs Python 3.11, 3.12 or 3.13. Install one, or name it: make PYTHON=/path/to/python" >&2; \
	    exit 1; }; \
	  test "$$($(or $(PYTHON),false) $(PLATFORM))" != "darwin x86_64" || { \
	    echo "Ray has no build for Intel Macs. On Apple silicon, name an arm64 Python: make PYTHON=..." >&2; exit 1; }; \
	  $(or $(PYTHON),false) -m venv --clear .venv; }
	$(INSTALL) --editable .
	touch $@

.venv/.installed-dev: .venv/.installed
	$(INSTALL) --editable '.[dev]'
	touch $@
