PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt
ASV := $(BIN)/asv
BASE ?= HEAD~1
COMMITS ?= HEAD~5..HEAD

.PHONY: install demo test lint quality bench bench-compare bench-history bench-versions \
	targets published

install: $(VENV)/installed

$(VENV)/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"aircran needs Python 3.11 or newer; try make PYTHON=python3.12")'
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(INSTALL) --editable '.[cluster,dev]'
	@for extra in ecos mosek; do $(INSTALL) --only-binary :all: $$extra 2>/dev/null \
		|| echo "no wheel of $$extra installs here, so the methods that use it will be unavailable"; done
	@touch $@

demo: install
	$(BIN)/aircran demo

# The tests start hundreds of processes, and each would compile the sources where Python is told to
# keep no bytecode. tests/conftest.py puts the files in the order that keeps both workers busy.
test: install
	$(BIN)/python -m compileall -q src formulations
	$(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict src/aircran formulations
	$(BIN)/lint-imports

# The benchmarks load, and no deterministic figure is worse than the library's record of it.
quality: install
	$(ASV) check --python=same
	$(BIN)/python -m bench.gate

# With the environment that is there, asv saves nothing unless it is told the commit.
bench: .asv/machine
	$(ASV) run --python=same --set-commit-hash $$(git rev-parse HEAD) --show-stderr

bench-compare: .asv/machine
	$(ASV) continuous --factor 1.25 --split $(BASE) HEAD $(ASV_FLAGS)

bench-history: .asv/machine
	$(ASV) run --skip-existing-successful $(COMMITS) $(ASV_FLAGS)
	$(ASV) publish
	@echo "To browse it: $(ASV) preview"

# Two versions of one package, such as PACKAGE=scs OLD=3.3.1 NEW=3.4.0.
bench-versions: .asv/machine
	$(BIN)/python -m bench.versions $(PACKAGE) $(OLD) $(NEW) $(ASV_FLAGS)

targets: install
	$(BIN)/python -m bench.targets $(ONLY)

# Every method on the library, then docs/results.md. It resumes; run it on a quiet machine.
published: install
	$(BIN)/python -m bench.published

.asv/machine: $(VENV)/installed
	$(ASV) machine --yes
	@mkdir -p .asv && touch $@
