PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt
ASV := $(BIN)/asv
BASE ?= HEAD~1
COMMITS ?= HEAD~5..HEAD

DEMO_INSTANCES := tiny-k2-r2-m2-c2-1 tiny-k2-r2-m2-c3-1 tiny-k2-r2-m2-c4-1 tiny-k3-r2-m1-c3 \
	small-k6-r2-m2-c3 paper-c2-1 paper-c4-1
DEMO_METHODS := paper,equal-bits,paper-clarabel,paper-ecos,paper-scs,paper-mosek,paper-highs,scip,bnb,auto

.PHONY: install demo test lint quality bench bench-compare bench-history targets

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"aircran needs Python 3.11 or newer; try make PYTHON=python3.12")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(INSTALL) --editable '.[cluster,dev]'
	@for extra in ecos mosek; do $(INSTALL) --only-binary :all: $$extra \
		|| echo "$$extra does not install here, so paper-$$extra will be unavailable"; done
	@touch $@

demo: install
	$(BIN)/aircran run $(DEMO_INSTANCES) --methods $(DEMO_METHODS) \
		--time-limit 5 --jobs 2 --allow-unavailable --out results/demo
	$(BIN)/aircran report results/demo

test: install
	$(BIN)/pytest --numprocesses 2 --dist loadfile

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

targets: install
	$(BIN)/python -m bench.targets $(ONLY)

.asv/machine: .venv/installed
	$(ASV) machine --yes
	@mkdir -p .asv && touch $@
