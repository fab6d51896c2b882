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

outputs: $(READY)  ## run the notebooks of _toc.yml (or those in NOTEBOOKS), and save the outputs
	$(BIN)/python book/_ext/freeze.py $(NOTEBOOKS)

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

clean:
	rm -rf _build dist

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; (3, 11) <= sys.version_info < (3, 15) or sys.exit("This needs Python \
	3.11 to 3.14, not %d.%d. Name another, as in: make PYTHON=python3.13" % sys.version_info[:2])'
	$(if $(MOVED),@echo "This folder was moved or copied. Its $(VENV) belongs to the old place and is made anew.")
	$(PYTHON) -m venv $(if $(MOVED),--clear) $(VENV)
	@pwd -P >$(MADE_FOR)
	$(BIN)/pip install --quiet -r requirements.txt
	$(BIN)/pip install --quiet --no-deps $(PEER)
	touch $@
