PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
PYTEST = $(BIN)/python -m pytest --numprocesses=2 --dist=worksteal

.PHONY: run test test-all lint bench pictures

run: .venv/has-product
	$(BIN)/pvcore app $(ARGS)

test: .venv/has-test
	$(PYTEST) -m "not slow" $(ARGS)

test-all: .venv/has-test
	$(PYTEST) $(ARGS)

lint: .venv/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/has-bench
	$(BIN)/python -m benchmarks $(ARGS)

pictures: .venv/has-test
	$(BIN)/python -m docs.pictures.make $(ARGS)

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

# One stamp for each extra of pyproject.toml, so that each is installed once.
.venv/has-%: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable ".$(if $(filter product,$*),,[$*])"
	@echo installed > $@
