# Every target builds .venv from the lock when it is needed.
# USE_ACTIVE=1 uses the environment that is already active instead, and installs nothing.

PYTHON ?= $(if $(filter Windows_NT,$(OS)),python,python3)

ifeq ($(USE_ACTIVE),1)
PY := $(PYTHON)
else
PY := $(if $(filter Windows_NT,$(OS)),.venv/Scripts/python,.venv/bin/python)
endif

# What the user types reaches Python through the environment, so that neither make nor the
# shell reads a `$` or a quote in it as code.
unexport DATA REGION DATE OUT NB OPTIONS
export EPILIB_DATA := $(value DATA)
export EPILIB_REGION := $(value REGION)
export EPILIB_DATE := $(value DATE)
export EPILIB_OUT := $(value OUT)
export EPILIB_NB := $(value NB)
export EPILIB_OPTIONS := $(value OPTIONS)
MAKEOVERRIDES :=

.PHONY: help env figures test verify report article lab forecast bench lint coefficients sync

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z]+:.*## / { printf "make %-13s %s\n", $$1, $$2 }' Makefile

env: ## Build .venv from requirements.lock
	@command -v "$(PYTHON)" >/dev/null || { echo "$(PYTHON) was not found. Install Python 3.11 or later, or name it: make PYTHON=python3.12"; exit 1; }
	@"$(PYTHON)" scripts/environment.py $(if $(filter 1,$(USE_ACTIVE)),--active)

figures: env ## Check the data and run every notebook; NB=03 runs one
	@"$(PY)" -m epilib figures $${EPILIB_NB:+"--only=$$EPILIB_NB"}

test: env ## Run the tests
	@"$(PY)" -m pytest -q -n auto --maxprocesses 4

verify: env ## Rerun everything elsewhere, and compare with the committed results
	@"$(PY)" -m epilib verify

report: env ## Build the site, report/index.html: notebooks, manual and source
	@"$(PY)" -m epilib report

article: env ## Typeset the results as report/article.pdf
	@"$(PY)" -m epilib article

lab: env ## Open the overview in JupyterLab
	@JUPYTER_PREFER_ENV_PATH=1 "$(PY)" -m jupyterlab --ServerApp.root_dir=. \
		--LabApp.default_url=/lab/tree/notebooks/00_overview.ipynb

forecast: env ## Forecast a file: DATA=cases.xlsx [REGION=Italy DATE=2020-04-01 OUT=dir OPTIONS=--dayfirst]
	@"$(PY)" -m epilib forecast $${EPILIB_REGION:+"--region=$$EPILIB_REGION"} \
		$${EPILIB_DATE:+"--date=$$EPILIB_DATE"} $${EPILIB_OUT:+"--out=$$EPILIB_OUT"} \
		"--options=$$EPILIB_OPTIONS" $${EPILIB_DATA:+-- "$$EPILIB_DATA"}

bench: env ## Measure speed beside peers; ONLY=fit runs one. Installs the `bench` extra
	@"$(PY)" -m pip install -q -c requirements.lock --no-build-isolation -e ".[bench]"
	@"$(PY)" -m benchmarks $(ONLY)

lint: env ## Run ruff and mypy
	@"$(PY)" -m ruff check . && "$(PY)" -m ruff format --check . && "$(PY)" -m mypy

coefficients: env ## Retrain the default forecast; then run `make figures`
	@"$(PY)" scripts/train_default.py

sync: env ## Bring the README's verdicts and codecheck.yml in step with figures/
	@"$(PY)" scripts/sync.py
