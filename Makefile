PYTHON ?= python3
BENCH ?= speed
BIN := .venv/bin
READY := .venv/ready

.PHONY: lab test test-browser bench coverage problems notebooks api pins

# Open the first lesson. Options for JupyterLab go in LAB, as in: make lab LAB=--no-browser
lab: $(READY)
	$(BIN)/altkit lab notebooks $(LAB)

test: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -q --nbval --nbval-current-env altkit tests notebooks

# Drive JupyterLab in Chromium: the one on the path, or the one that $CHROMIUM names.
test-browser: $(READY)
	$(BIN)/pytest -q tests/browser/in_chromium.py

# Time altkit against its peers, which get an environment of their own. To see what the
# search's shortcuts save: BENCH=shortcuts. For the file reader: BENCH=reading
bench: $(READY)
	$(BIN)/uv venv -q --allow-existing --python $(BIN)/python .venv/peers
	$(BIN)/uv pip install -q --compile-bytecode --python .venv/peers -e . surpyval==0.30 lifelines reliability
	OMP_NUM_THREADS=1 MPLBACKEND=Agg .venv/peers/bin/python benchmarks/$(BENCH).py

# How often 95% intervals miss the truth, and the checks reject it. It takes two hours of CPU; for
# less: COVERAGE="--runs 200"
coverage: $(READY)
	$(BIN)/python benchmarks/interval_coverage.py $(COVERAGE)
	$(BIN)/python benchmarks/check_levels.py $(COVERAGE)

# Check 10,000 random fits against a plain likelihood and a general optimiser. It takes up to two
# hours of CPU; for less: PROBLEMS="--count 500"
problems: $(READY)
	PYTHONPATH=tests $(BIN)/python benchmarks/random_problems.py $(PROBLEMS)

# Run every notebook and store its outputs.
notebooks: $(READY)
	$(BIN)/python scripts/record_notebooks.py

# Write docs/api.md from the docstrings.
api: $(READY)
	$(BIN)/python scripts/write_api.py

# Move the pins to the newest releases. Record the notebooks again afterwards.
pins: $(READY)
	$(BIN)/uv pip compile -q pyproject.toml --all-extras --universal --python-version 3.11 \
		--upgrade --no-header --no-annotate -o constraints.txt

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"altkit needs Python 3.11 or later. Name one, as in: make lab PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q --disable-pip-version-check uv
	$(BIN)/uv pip install -q --compile-bytecode --python $(BIN)/python -c constraints.txt -e '.[dev]' \
		|| $(BIN)/python -m pip install -q -c constraints.txt -e '.[dev]'
	touch $@
