# make bench       falc beside its peers; ARGS=--help lists the options
# make bench-steps step counts over a broad seeded suite
# make bench-page  copy the latest tables into man/falc-benchmarks.7.md

PACKAGES_bench-steps := time python3-numpy python3-scipy
PACKAGES_bench := time python3-venv
PEERS ?= $(BUILD)/peers
TABLE_FOLDERS ?= $(BUILD)/bench $(BUILD)/tables

.PHONY: bench bench-steps bench-page

$(BUILD)/peers/installed: tests/bench/requirements.txt
	$(PYTHON) -m venv --clear $(@D)
	$(@D)/bin/pip install --quiet --requirement $<
	touch $@

bench: $(BUILD)/falc $(filter $(BUILD)/%,$(PEERS)/installed)
	@FALC=$< $(PEERS)/bin/python tests/bench/bench.py --folder $(BUILD)/bench $(ARGS)

bench-steps: $(BUILD)/falc
	@FALC=$< $(PYTHON) tests/bench/steps.py --folder $(BUILD)/bench $(ARGS)

bench-page:
	@$(PYTHON) tests/bench/manual.py man/falc-benchmarks.7.md $(TABLE_FOLDERS)
