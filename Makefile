PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint docs images locks

run: .venv/run.done
	$(BIN)/snakemake $(ARGS)

test: .venv/test.done
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadgroup $(ARGS)

lint: .venv/test.done
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

docs: .venv/docs.done
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --builder html docs docs/_build/html $(ARGS)
	@echo "The site is docs/_build/html/index.html"

images: .venv/run.done
	$(BIN)/snakemake $(ARGS)
	$(BIN)/snakemake fig_basins --configfile examples/global.yaml $(ARGS)
	$(BIN)/python docs/_tools/renew_images.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

# uv is ten times as fast, but only pip follows pip's settings for a mirror, so it is the fallback.
.venv/%.done: envs/%.lock pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet uv \
	  && $(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode --require-hashes -r $< \
	  || $(BIN)/python -m pip install --quiet --require-hashes -r $<
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@ .venv/run.done

LOCK := $(BIN)/uv pip compile --quiet --universal --python-version 3.11 --generate-hashes \
  --no-header --no-annotate pyproject.toml envs/build.in -c envs/wheels.in

locks: .venv/run.done
	$(LOCK) -o envs/run.lock
	$(LOCK) --extra test -c envs/run.lock -o envs/test.lock
	$(LOCK) --extra docs -c envs/test.lock -o envs/docs.lock
