PYTHON ?= python3
BENCH ?= speed
BIN := .venv/bin
READY := .venv/ready
WEB := .venv/web/ready

.PHONY: lab test test-browser bench coverage problems notebooks site slides slide-breaks pins

# Open the first lesson. Options for JupyterLab go in LAB, as in: make lab LAB=--no-browser
lab: $(READY)
	$(BIN)/altkit lab notebooks $(LAB)

test: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	OMP_NUM_THREADS=1 $(BIN)/pytest -q -n auto --dist loadscope --nbval --nbval-current-env \
		altkit tests notebooks

# Build the site and the slides. Then try them, and JupyterLab, in Chromium: the one on the path, or
# the one that $CHROMIUM names.
test-browser: site slides
	$(BIN)/pytest -q tests/browser/in_chromium.py tests/browser/pages_in_chromium.py

# Time altkit against its peers, which get an environment of their own. To see what the
# search's shortcuts save: BENCH=shortcuts. For the file reader: BENCH=reading. For degradation:
# BENCH=degradation
bench: $(READY)
	$(BIN)/uv venv -q --allow-existing --python $(BIN)/python .venv/peers
	$(BIN)/uv pip install -q --compile-bytecode --python .venv/peers -e . surpyval==0.30 lifelines reliability
	OMP_NUM_THREADS=1 MPLBACKEND=Agg .venv/peers/bin/python benchmarks/$(BENCH).py

# How often 95% intervals miss the truth, and the checks reject it. It takes three hours of CPU;
# for less: COVERAGE="--runs 200"
coverage: $(READY)
	$(BIN)/python benchmarks/interval_coverage.py $(COVERAGE)
	$(BIN)/python benchmarks/check_levels.py $(COVERAGE)
	$(BIN)/python benchmarks/path_coverage.py $(COVERAGE)

# Check 10,000 random fits against a plain likelihood and a general optimiser. It takes up to two
# hours of CPU; for less: PROBLEMS="--count 500"
problems: $(READY)
	PYTHONPATH=tests $(BIN)/python benchmarks/random_problems.py $(PROBLEMS)

# Run every notebook and store its outputs. For some of them: ONLY="notebooks/2_*"
notebooks: $(READY)
	$(BIN)/python scripts/record_notebooks.py $(ONLY)

# Build the lessons, the manual and the API into build/site. A broken link fails it.
site: $(READY) $(WEB)
	$(BIN)/python scripts/build_site.py

# Export each lesson to build/slides.
slides: $(READY) $(WEB)
	$(BIN)/python scripts/build_slides.py

# After a lesson has changed, choose afresh where its slides begin. It needs Chromium, and takes ONLY.
slide-breaks: $(READY) $(WEB)
	$(BIN)/python scripts/break_slides.py $(ONLY)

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

# The site and the slides carry their own MathJax and reveal.js, so that they work offline.
$(WEB): Makefile | $(READY)
	@command -v npm >/dev/null || { echo "This needs npm, which comes with Node.js." >&2; exit 1; }
	mkdir -p $(@D)
	npm install --silent --no-save --no-audit --ignore-scripts --prefix $(@D) mathjax@3.2.2 reveal.js@5.2.1
	touch $@
