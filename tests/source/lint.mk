# make lint        formatters, linters, and the compiler's warnings as errors
# make format      let the formatters rewrite the sources

PACKAGES_lint := clang-format clang-tidy shellcheck python3-venv ca-certificates libcmocka-dev \
	$(PACKAGES_mpi)
PACKAGES_format := $(PACKAGES_lint)

C_FILES := $(sort $(shell find src tests -name '*.[ch]'))
SHELL_FILES := .ci/run $(sort $(shell find src tests problems \
	-name '*.sh' -o -name '*.bash' -o -name '*.bats' -o -name '*.sbatch'))
PYTHON_FOLDERS := src/clients/python tests problems
RUFF_VERSION := 0.17.8
RUFF := $(BUILD)/ruff-$(RUFF_VERSION)/bin/ruff
MYPY_VERSION := 2.4.1
MYPY := $(BUILD)/mypy-$(MYPY_VERSION)/bin/mypy

.PHONY: lint lint-format lint-c lint-shell lint-python format

lint: lint-format lint-shell lint-python lint-c

lint-format:
	$(call step,lint,clang-format) clang-format --dry-run --Werror $(C_FILES)

lint-shell:
	$(call step,lint,shellcheck) shellcheck $(SHELL_FILES)

lint-python: $(RUFF) $(MYPY)
	$(call step,lint,ruff) $(RUFF) check --quiet $(PYTHON_FOLDERS) && \
		$(RUFF) format --quiet --diff $(PYTHON_FOLDERS)
	$(call step,lint,mypy) $(MYPY) --strict --no-error-summary --cache-dir $(BUILD)/mypy-cache \
		src/clients/python/falc

# The objects are kept only so that a file is checked again when it or a header changes.
lint-c: $(patsubst %.c,$(BUILD)/lint/%.o,$(filter %.c,$(C_FILES)))

$(BUILD)/lint/%.o: %.c .clang-tidy
	$(call step,lint,$<) $(COMPILE) -Werror && \
		clang-tidy --quiet $< -- $(LANGUAGE) -fno-caret-diagnostics

format: $(RUFF)
	$(call step,tidy,clang-format) clang-format -i $(C_FILES)
	$(call step,tidy,ruff) $(RUFF) format --quiet $(PYTHON_FOLDERS)

$(RUFF):
	$(PYTHON) -m venv --clear $(BUILD)/ruff-$(RUFF_VERSION)
	$(@D)/pip install --quiet --disable-pip-version-check ruff==$(RUFF_VERSION)

$(MYPY):
	$(PYTHON) -m venv --clear $(BUILD)/mypy-$(MYPY_VERSION)
	$(@D)/pip install --quiet --disable-pip-version-check mypy==$(MYPY_VERSION) 'numpy==2.2.*'
