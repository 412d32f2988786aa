PYTHON ?= python3
BIN := .venv/bin
# pip would compile every file. Importing once compiles the far fewer that are used.
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --no-compile
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-solver test-service test-containers quick kernels lint bench

run: .venv/installed
	exec $(BIN)/satbound serve $(ARGS)

test: .venv/installed
	$(MAKE) -j 3 lint test-solver test-service

# The kernels are compiled first, or the tests would fork and collect a process full of the
# compiler's objects.
test-solver: .venv/installed-dev
	SATBOUND_CHECK_BOUNDS=1 $(BIN)/python -c "import solver; solver.warm_up()"
	SATBOUND_CHECK_BOUNDS=1 $(BIN)/pytest -q tests/solver $(ARGS)

test-service: kernels .venv/installed-dev .venv/installed-tools
	nice -n 5 $(BIN)/pytest -q -n 3 --dist worksteal --ignore tests/solver --ignore tests/containers $(ARGS)

# It needs a Docker engine, and removes all that it makes there.
test-containers: .venv/installed-dev
	$(BIN)/pytest -q tests/containers $(ARGS)

quick: kernels .venv/installed-dev
	$(BIN)/pytest -q -n 2 -m quick $(ARGS)

# Compile first, so that no test waits for the compiler.
kernels: .venv/installed
	$(BIN)/python -c "import solver; solver.warm_up()"

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	nice $(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/installed-dev
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/pip:
	@$(PYTHON) -c "import sys; sys.version_info >= (3, 11) or sys.exit('satbound needs Python 3.11 or later: make PYTHON=python3.11')"
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml requirements.txt | $(BIN)/pip
	$(INSTALL) -r requirements.txt -e .
	$(BIN)/python -c "import app.cli, app.launch, satbound.client"
	touch $@

.venv/installed-dev: requirements-dev.txt .venv/installed
	$(INSTALL) -r requirements-dev.txt
	touch $@

.venv/installed-tools: requirements-tools.txt | $(BIN)/pip
	$(PYTHON) -m venv --without-pip .venv/tools
	$(BIN)/pip --python .venv/tools install --no-deps --quiet --disable-pip-version-check -r $<
	touch $@
