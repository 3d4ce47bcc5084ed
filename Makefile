PYTHON ?= python3
VENV ?= .venv
OUT ?= out
# Linux on ARM has no gmsh wheel. GMSH=debian takes Debian's python3-gmsh instead, on any machine.
GMSH ?= $(if $(filter Linux-aarch64 Linux-arm%,$(shell uname -s)-$(shell uname -m)),debian,wheel)

BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip --quiet --disable-pip-version-check
CAD := $(VENV)/cad
CAD_PIP := $(CAD)/bin/python -m pip --quiet --disable-pip-version-check install --no-compile --constraint $(CAD)/constraints.txt
MACHINES := $(wildcard pipelines/machines/*/)
GMSH_LIBRARIES := libglu1-mesa libgl1 libxrender1 libxcursor1 libxft2 libxinerama1 libgomp1
PICTURE_LIBRARIES := libegl1 libgl1-mesa-dri
# Each test process has a core to itself. Tests start Python often, so it must be free to keep its bytecode.
FOR_TESTS := NUMBA_NUM_THREADS=1 OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE=
ON_ALL_CORES := -q -n auto --dist worksteal
PYTEST := $(FOR_TESTS) $(BIN)/pytest $(ON_ALL_CORES)

.DEFAULT_GOAL := help
.PHONY: help install verify baseline test test-slow test-cad lint validation bench

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "make %-11s %s\n", $$1, $$2}' Makefile

install: $(VENV)/.run ## Make the venv, with the stressproof command in it

verify: $(VENV)/.run ## Run the four machines against their baseline; results go to out/
	$(BIN)/stressproof run $(MACHINES) --out $(OUT) --baseline pipelines/machines/baseline.json

baseline: $(VENV)/.run ## Accept the machines' present values as their baseline
	$(BIN)/stressproof run $(MACHINES) --out $(OUT) --baseline pipelines/machines/baseline.json --update-baseline

test: $(VENV)/.dev ## Run the tests
	$(PYTEST) -m "not slow"

test-slow: $(VENV)/.dev test-cad ## Run the validation, cluster, installation and CAD library tests
	$(PYTEST) -m slow --ignore tests/cad_libraries

test-cad: $(CAD)/.ready ## Run the tests of build123d, CadQuery and the notebook, in a venv of their own
	$(FOR_TESTS) $(CAD)/bin/python -m pytest $(ON_ALL_CORES) tests/cad_libraries

lint: $(VENV)/.dev ## Check style, types and the direction of imports
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

validation: $(VENV)/.dev ## Rewrite the tables of docs/validation.md
	$(BIN)/python -m tests.validation.page

bench: $(VENV)/.dev ## Time stressproof beside its peers; ONLY="peers scaling" picks benchmarks
	.ci/system-packages calculix-ccx libopenblas0-pthread
	$(PIP) install --constraint constraints.txt ngsolve
	$(BIN)/python -m tests.benchmarks $(ONLY)

$(VENV)/.run: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV) || { .ci/system-packages python3-venv && $(PYTHON) -m venv $(VENV); }
	$(PIP) install --constraint constraints.txt --editable .
	$(BIN)/python -m compileall -q geometry fem results pipelines stressproof.py
ifeq ($(GMSH),debian)
	.ci/system-packages python3-gmsh
	$(PIP) uninstall --yes gmsh
	ln -sf /usr/lib/python3/dist-packages/gmsh.py "$$($(BIN)/python -c 'import site; print(site.getsitepackages()[0])')"
endif
	@$(BIN)/python -c 'import gmsh' 2>/dev/null || .ci/system-packages $(GMSH_LIBRARIES)
	@! command -v dpkg-query >/dev/null || .ci/system-packages $(PICTURE_LIBRARIES) || echo "Going on; pictures may be left out."
	@touch $@

$(VENV)/.dev: $(VENV)/.run
	$(PIP) install --constraint constraints.txt $$($(BIN)/python -c "$$EXTRAS")
	@touch $@

# This venv borrows the main one's libraries, and shadows its VTK with the one that cadquery-ocp pins.
# cadquery-ocp-novtk, which build123d asks for, has the same files as cadquery-ocp. Only the latter serves both.
$(CAD)/.ready: $(VENV)/.dev
	$(BIN)/python -m venv --clear --without-pip $(CAD)
	$(BIN)/python -c "$$BORROW" > "$$($(CAD)/bin/python -c 'import site; print(site.getsitepackages()[0])')/borrowed.pth"
	grep -v '^vtk==' constraints.txt > $(CAD)/constraints.txt
	$(CAD_PIP) $$($(BIN)/python -c "$$CAD_GROUP")
	$(CAD_PIP) --force-reinstall --no-deps cadquery-ocp
	$(CAD)/bin/python -c 'import build123d, cadquery, nbclient'
	@touch $@

export BORROW := import site; print(f'import site; site.addsitedir({site.getsitepackages()[0]!r})')
export CAD_GROUP := import tomllib; print(*tomllib.load(open('pyproject.toml', 'rb'))['dependency-groups']['cad'])
# The extras are installed by name: installing the project again would bring the gmsh wheel back.
export EXTRAS := import tomllib; e = tomllib.load(open('pyproject.toml', 'rb'))['project']['optional-dependencies']; print(*e['dev'], *e['cluster'])
