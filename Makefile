PYTHON ?= python3
# Commands use only relative paths, since the folder's own name may have any character in it.
VENV := .venv
BIN := $(VENV)/bin
READY := $(VENV)/.installed
# Tests and benchmarks compare with it. Its dependencies beyond NumPy only serve its own documentation.
PEER := projective-simulation==0.0.2
IN_PARALLEL := -n auto --maxprocesses 4
# Notebook kernels are started by name, so the environment must come first.
export PATH := $(CURDIR)/$(BIN):$(PATH)

# An environment works only in the folder for which it was made, so it keeps a note of that.
MADE_FOR := $(VENV)/.folder
MOVED := $(shell test -f $(MADE_FOR) && test "$$(cat $(MADE_FOR))" != "$$(pwd -P)" && echo yes)
OLD_VENV := $(VENV)-$(shell date +%Y%m%d-%H%M%S)

.PHONY: book test quick lab outputs lint bench clean $(if $(MOVED),$(READY))

book: $(READY)  ## build _build/html, running only the chapters whose outputs are stale
	$(BIN)/jupyter-book build --all -W --keep-going .

test: book  ## unit tests, browser tests, and every saved notebook output
	$(BIN)/pytest --nbval $(IN_PARALLEL)

quick: $(READY)  ## a check between commits
	$(BIN)/ruff check .
	$(BIN)/pytest -q $(IN_PARALLEL) -m "not slow" tests --ignore tests/browser

lab: $(READY)  ## open the chapters in JupyterLab
	$(BIN)/jupyter lab --config=book/_ext/lab/config.py book/index.ipynb

# The name of a single notebook may have spaces or brackets in it.
outputs: $(READY)  ## run the notebooks of _toc.yml (or those in NOTEBOOKS), and save the outputs
	@if [ -f "$$NOTEBOOKS" ]; then set -- "$$NOTEBOOKS"; else eval "set -- $$NOTEBOOKS"; fi; \
	$(BIN)/python book/_ext/freeze.py "$$@"

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/check-jsonschema --builtin-schema vendor.github-workflows .github/workflows/*.yml
	$(BIN)/check-jsonschema --builtin-schema vendor.citation-file-format CITATION.cff

bench: $(READY)  ## measure pslib beside its peer, then the sliders and the built playground
	$(BIN)/python tests/benchmarks/bench.py
	$(BIN)/python tests/benchmarks/own_rule.py
	$(BIN)/python tests/benchmarks/sliders.py
	$(BIN)/python tests/benchmarks/playground.py

clean:  ## forget all that builds keep. The site stays, since it may hold files of yours
	rm -rf dist _build/.doctrees _build/.draft _build/_page _build/fresh _build/jupyter_execute \
		_build/runs _build/shared

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; (3, 11) <= sys.version_info < (3, 15) or sys.exit("This needs Python \
	3.11 to 3.14, not %d.%d. Name another, as in: make PYTHON=python3.13" % sys.version_info[:2])'
	$(if $(MOVED),mv $(VENV) $(OLD_VENV))
	$(if $(MOVED),@echo "This folder was moved or copied. Its old environment is now $(OLD_VENV).")
	$(PYTHON) -m venv $(VENV)
	@pwd -P >$(MADE_FOR)
	$(BIN)/pip install --quiet -r requirements.txt
	$(BIN)/pip install --quiet --no-deps $(PEER)
	touch $@
