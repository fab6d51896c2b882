PYTHON ?= python3
VENV := .venv
BIN := $(CURDIR)/$(VENV)/bin
READY := $(VENV)/.installed
# Notebook kernels are started by name, so the environment must come first.
export PATH := $(BIN):$(PATH)

.PHONY: book test lab outputs lint bench clean

book: $(READY)  ## run the notebooks and build _build/html
	$(BIN)/jupyter-book build --all -W --keep-going .

test: $(READY)  ## unit tests, browser tests, and every saved notebook output
	$(BIN)/pytest --nbval

lab: $(READY)  ## open the chapters in JupyterLab
	$(BIN)/jupyter lab book/index.ipynb

outputs: $(READY)  ## run the notebooks and save their outputs
	$(BIN)/python tests/refresh_notebooks.py

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/check-jsonschema --builtin-schema vendor.github-workflows .github/workflows/*.yml

# The peer needs only NumPy for this; its other dependencies are tools for its own documentation.
bench: $(READY)  ## measure pslib beside its peer, then the sliders and the built playground
	$(BIN)/pip install --quiet --no-deps projective-simulation==0.0.2
	$(BIN)/python tests/benchmarks/bench.py
	$(BIN)/python tests/benchmarks/sliders.py
	$(BIN)/python tests/benchmarks/playground.py

clean:
	rm -rf _build dist

$(READY): requirements.txt pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet -r requirements.txt
	touch $@
