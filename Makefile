# Each target makes the environment it needs. Nothing is installed outside this folder.
PYTHON ?= python3
CORES ?= 2
BIN := .venv/bin
INSTALL := -m pip install --quiet --disable-pip-version-check --constraint envs/constraints.txt
SPECS := pyproject.toml envs/constraints.txt

.PHONY: demo test test-quick lint calibration test-oldest test-install test-slurm benchmark \
	benchmark-page benchmark-real benchmark-diagnostics

demo: .venv/has-base
	$(BIN)/supportline run --config config/config.yaml --out results --cores $(CORES)

test: .venv/has-test
	$(BIN)/pytest --numprocesses $(CORES) --dist loadfile

test-quick: .venv/has-test
	$(BIN)/pytest --numprocesses $(CORES) --dist loadfile --ignore tests/workflow

lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow examples
	$(BIN)/snakemake --lint

calibration: .venv/has-base
	$(BIN)/snakemake --cores $(CORES) calibration

# The example with the oldest libraries that pyproject.toml allows, against those of .venv.
test-oldest: .venv/has-test .venv/oldest/installed
	$(BIN)/python .ci/oldest.py compare .venv/oldest/bin/supportline $(BIN)/supportline

.venv/oldest/installed: pyproject.toml | $(BIN)/pip
	$(PYTHON) -m venv --clear .venv/oldest
	$(BIN)/python .ci/oldest.py pins > .venv/oldest/pins.txt
	.venv/oldest/bin/pip install --quiet --disable-pip-version-check --no-compile \
		--constraint .venv/oldest/pins.txt --editable .
	@touch $@

# The README's line, from a local git URL into a temporary folder.
test-install: .venv/has-test
	$(BIN)/python $(INSTALL) pipx
	$(BIN)/pytest -m install tests/workflow/test_snippets.py

# An environment of its own, because the plugin slows every start of Snakemake.
test-slurm:
	$(PYTHON) -m venv .venv/slurm
	.venv/slurm/bin/python $(INSTALL) --editable '.[slurm]' pytest
	.venv/slurm/bin/pytest -m slurm tests/workflow/test_slurm.py

benchmark: .venv/has-test
	$(BIN)/python tests/benchmarks/speed.py $(ONLY)

benchmark-page: .venv/has-test
	$(BIN)/python tests/benchmarks/page.py

benchmark-real: .venv/has-base
	$(BIN)/python tests/benchmarks/real_data.py
	$(if $(COUNTS),$(BIN)/python tests/benchmarks/thinning.py '$(COUNTS)',@echo "Add COUNTS=FILE for the study on RNA-seq counts.")

benchmark-diagnostics: .venv/has-base
	$(BIN)/python tests/benchmarks/diagnostics.py

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "Python 3.11 or later is needed: make PYTHON=/path/to/python3.11"; exit 1; }
	$(PYTHON) -m venv .venv

.venv/has-base: $(SPECS) | $(BIN)/pip
	@echo "Installing into .venv; this takes a minute or two."
	$(BIN)/python $(INSTALL) --editable .
	@touch $@

.venv/has-%: $(SPECS) | $(BIN)/pip
	@echo "Installing into .venv; this takes a minute or two."
	$(BIN)/python $(INSTALL) --editable '.[$*]'
	@touch $@
