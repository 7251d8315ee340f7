PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
SCALE ?= laptop
EXECUTOR ?= local

# A copy of the recordings beside the checkout saves downloading them.
ifneq ($(wildcard ../shared/data),)
export RFORCE_DATA_DIR ?= $(abspath ../shared/data)
endif

.PHONY: run test lint test-slow test-neurogym test-cluster test-install test-oldest fuzz paper-tables reference beyond bench bench-forecast docs golden results clean

run: $(VENV)/.base
	$(BIN)/rforce-run experiment=quickstart

test: lint
	$(BIN)/pytest -n auto

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

test-slow: $(VENV)/.dev
	$(BIN)/pytest -n auto -m slow

# NeuroGym needs PyTorch and pins NumPy and Matplotlib, so it gets an environment of its own.
test-neurogym: $(VENV)/.neurogym
	$(VENV)/neurogym/bin/pytest -m neurogym tests/test_neurogym.py

test-cluster: $(VENV)/.dev
	scripts/with_slurm.sh $(BIN)/pytest -m cluster

test-install: $(VENV)/.dev
	scripts/check_install.sh $(BIN)/python

test-oldest: $(VENV)/.dev
	scripts/check_oldest.sh $(BIN)/python

fuzz: $(VENV)/.fuzz
	$(BIN)/python scripts/fuzz_readers.py $(ARGS)

paper-tables: $(VENV)/.base $(if $(filter slurm,$(EXECUTOR)),$(VENV)/.cluster)
	$(BIN)/rforce-paper-tables scale=$(SCALE) executor=$(EXECUTOR) $(if $(PAPER),paper=$(PAPER)) $(ARGS)

reference: $(VENV)/.base
	$(BIN)/python scripts/publish.py $(if $(workers),workers=$(workers)) $(ARGS)

beyond: $(VENV)/.base
	set -e; for name in beyond_robust beyond_scale beyond_forecast; do \
		$(BIN)/rforce-run experiment=$$name scale=$(SCALE) threads=1 hydra.run.dir=outputs/beyond/$$name; \
	done
	$(BIN)/rforce-run experiment=beyond_forecast scale=$(SCALE) hydra.run.dir=outputs/beyond/beyond_forecast

# With ARGS, only those sections of the timings.
bench: $(VENV)/.bench $(if $(ARGS),,bench-forecast)
	$(BIN)/python scripts/bench.py $(ARGS)

bench-forecast: $(VENV)/.bench
	$(BIN)/python -m pip install --quiet --no-deps dysts==0.96
	$(BIN)/python scripts/bench_forecast.py

docs: $(VENV)/.dev
	$(BIN)/python scripts/write_reference.py
	$(BIN)/python scripts/build_site.py

# After raising a numerics version, or adding a case to tests/golden.py.
golden: $(VENV)/.dev
	$(BIN)/python tests/golden.py

# From whatever reference, beyond and bench have made.
results: $(VENV)/.base
	$(BIN)/python scripts/write_results.py
	$(BIN)/python scripts/write_performance.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

$(VENV)/.dev $(VENV)/.bench $(VENV)/.cluster $(VENV)/.fuzz: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	@touch $@ $(VENV)/.base

$(VENV)/.neurogym: pyproject.toml | $(BIN)/python
	$(PYTHON) -m venv $(VENV)/neurogym
	$(VENV)/neurogym/bin/python -m pip install --quiet --editable ".[neurogym]" torch==2.13.0 pytest hypothesis
	@touch $@

clean:
	rm -rf $(VENV) build dist site .cache *.egg-info .mypy_cache .pytest_cache .ruff_cache .import_linter_cache
