PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed

.PHONY: report test lint docs benchmark lowest lock

report: $(READY)
	$(BIN)/longevity run $(ARGS)

test: $(READY)
	$(BIN)/python -m compileall -q analysis
	$(BIN)/python -m pytest -n 2 --dist loadgroup $(ARGS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(READY)
	$(BIN)/python -m longevity.study.reference

# The peers need an older pandas and statsmodels, so the benchmarks have an environment of their own.
benchmark: .venv-benchmark/.installed
	.venv-benchmark/bin/python -m benchmarks $(ARGS)

.venv-benchmark/.installed: requirements.lock pyproject.toml
	$(PYTHON) -m venv .venv-benchmark
	grep -Ev '^(pandas|statsmodels)==' requirements.lock > .venv-benchmark/constraints.txt
	.venv-benchmark/bin/python -m pip install --quiet --constraint .venv-benchmark/constraints.txt \
		--editable '.[benchmark]'
	touch $@

$(READY): requirements.lock pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-deps --requirement requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	$(BIN)/python -m compileall -q analysis
	touch $@

# Needs uv. The tests on the oldest Python and the oldest versions that pyproject.toml allows.
# The committed schema is as the locked pydantic writes it, so its test is left out.
lowest:
	uv venv --quiet --clear --python 3.11 .venv-lowest
	uv pip compile pyproject.toml --extra dask --resolution lowest-direct --python .venv-lowest \
		--quiet --output-file .venv-lowest/lowest.txt
	uv pip install --quiet --python .venv-lowest --constraint .venv-lowest/lowest.txt \
		--editable '.[dev,dask]'
	.venv-lowest/bin/python -m pytest $(or $(ARGS),-n 2 --dist loadgroup) \
		--deselect tests/study/test_reference.py::test_the_committed_schema_and_reference_are_current

# Needs uv. The lock holds for every platform and every Python from 3.11.
lock:
	uv pip compile pyproject.toml --extra dev --extra dask --universal --python-version 3.11 \
		--no-annotate --custom-compile-command "make lock" --quiet --output-file requirements.lock
