PYTHON ?= python3
BIN := .venv/bin

# Libraries are compiled to bytecode as they are imported, which is quicker than all at once.
INSTALL := $(BIN)/python -m pip install --quiet --no-compile --editable
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test lint types kernels bench

run: .venv/.app
	$(BIN)/lagp serve $(ARGS)

# The kernels compile while the tools install.
test: .venv/.app
	$(MAKE) --jobs 3 kernels lint types
	$(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check

types: .venv/.dev
	$(BIN)/mypy

# Or else each of the tests' processes would compile them for itself.
kernels: .venv/.app
	$(BIN)/python -c "import lagp_engine as lg; \
		lg.warm_up(lg.Settings()); lg.warm_up(lg.Settings(local_theta='per_input'))"

bench: .venv/.bench
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.app: pyproject.toml | $(BIN)/python
	$(INSTALL) .
	touch $@

.venv/.dev .venv/.bench: .venv/.%: .venv/.app
	$(INSTALL) ".[$*]"
	touch $@
