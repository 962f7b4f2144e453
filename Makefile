PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
NB ?= nbs

export PYTHONPATH := $(CURDIR)

.PHONY: demo test lint export outputs docs bench

demo: $(VENV)/.base  ## Run the main job on the simulated example
	$(BIN)/hfvol report --out _demo

# numba does not notice when a kernel's callee changes in another module, so tests start from an empty cache.
test: lint  ## Run every check
	cache=$$(mktemp -d) && trap 'rm -rf "$$cache"' EXIT && \
	export NUMBA_CACHE_DIR="$$cache/numba" XDG_CACHE_HOME="$$cache" OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 && \
	$(BIN)/python scripts/run_notebooks.py nbs && \
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadfile

lint: $(VENV)/.dev  ## Check the export, the style and the types
	$(BIN)/python scripts/check_export.py
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

export: $(VENV)/.dev  ## Format the notebooks and write hfvol/ from them
	$(BIN)/ruff format .
	$(BIN)/nbdev-export

outputs: export  ## Run the notebooks in NB and store their outputs, which the site shows
	$(BIN)/python scripts/run_notebooks.py --save $(NB)

docs: $(VENV)/.dev  ## Build the site in _site/
	$(BIN)/python docs/build_site.py

bench: $(VENV)/.bench  ## Measure every speed target
	$(BIN)/python benchmarks/run.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: settings.ini | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.dev $(VENV)/.bench: $(VENV)/.%: settings.ini | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@ $(VENV)/.base
