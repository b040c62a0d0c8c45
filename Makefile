PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
export PATH := $(BIN):$(PATH)
# Every job is a new Python process, which would compile the package again without this.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install demo lint pytest test test-install test-faults test-cluster benchmark

install: .venv/installed

.venv/installed: pyproject.toml .ci/constraints.txt
	test -d .venv || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-compile --constraint .ci/constraints.txt --editable '.[deep,dev]'
	touch $@

demo: install
	$(BIN)/snakemake --cores all --quiet rules host
	@echo "Open $(CURDIR)/results/demo/report.html and $(CURDIR)/results/demo_mwt/report.html"

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/snakefmt --check Snakefile rules
	$(BIN)/snakemake --cores 1 --lint
	$(BIN)/lint-imports
	$(BIN)/mypy

test: lint pytest

pytest: install
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadgroup

test-install: install
	$(BIN)/pytest tests/slow/test_install.py

test-faults: install
	$(BIN)/pytest tests/slow/test_faults.py

# Needs root, and Debian's slurmctld slurmd slurm-client slurmdbd munge mariadb-server.
test-cluster: demo
	$(BIN)/pytest --capture=no tests/slow/test_cluster.py

benchmark: install
	$(BIN)/pip install --quiet --constraint .ci/constraints.txt --editable '.[benchmark]'
	$(BIN)/python -m benchmarks
