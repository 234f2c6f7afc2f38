PYTHON ?= python3
PORT ?= 8000
BIN = .venv/bin
INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable
# Tests start many processes, and without stored bytecode each would compile Cuadra again.
PYTEST = PYTHONDONTWRITEBYTECODE= $(BIN)/pytest --quiet --numprocesses auto --dist loadgroup

.PHONY: run test test-servers lint messages bench

run: .venv/run-ready
	@$(BIN)/cuadra demo --port $(PORT)

test: .venv/test-ready
	@$(BIN)/cuadra check_system
	$(PYTEST) -m "not servers" $(ARGS)

test-servers: .venv/test-ready
	$(PYTEST) -m servers $(ARGS)

lint: .venv/test-ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/djlint templates --check --lint
	@! LC_ALL=C.UTF-8 grep -rnE '.{161}' templates || { echo "These lines of the templates are over 160 characters"; exit 1; }
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/cuadra makemigrations --check --dry-run

messages: .venv/run-ready
	$(BIN)/cuadra makemessages --locale es --no-location --no-obsolete --no-wrap --ignore tests --ignore benchmarks
	msgfmt --check-format --output-file locale/es/LC_MESSAGES/django.mo locale/es/LC_MESSAGES/django.po

bench: .venv/bench-ready
	@$(BIN)/python -m benchmarks $(if $(ONLY),--only "$(ONLY)") $(if $(SIZE),--size $(SIZE))

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Cuadra needs Python 3.11 or later: make PYTHON=python3.11")'
	@$(PYTHON) -m venv .venv || { rm -rf .venv; echo "Install Python's venv module: sudo apt-get install python3-venv"; exit 1; }

.venv/run-ready: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing Cuadra into .venv"
	@$(INSTALL) .
	@touch $@

.venv/test-ready: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing Cuadra and its test tools into .venv"
	@$(INSTALL) '.[dev]'
	@touch $@ .venv/run-ready

.venv/bench-ready: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing Cuadra and the benchmarks' baselines into .venv"
	@$(INSTALL) '.[bench]'
	@touch $@ .venv/run-ready
