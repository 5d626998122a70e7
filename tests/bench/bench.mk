# make bench         falc beside its peers; ARGS='--help' lists the options
# make bench-steps   step counts over a broad seeded suite

PYTHON ?= /usr/bin/python3
PEERS ?= $(BUILD)/peers

.PHONY: bench bench-steps

$(BUILD)/peers/installed: tests/bench/requirements.txt
	$(PYTHON) -m venv --clear $(@D)
	$(@D)/bin/pip install --quiet --requirement $<
	touch $@

bench: $(BUILD)/falc $(filter $(BUILD)/%,$(PEERS)/installed)
	@FALC=$< $(PEERS)/bin/python tests/bench/bench.py --folder $(BUILD)/bench $(ARGS)

bench-steps: $(BUILD)/falc
	@FALC=$< $(PYTHON) tests/bench/steps.py --folder $(BUILD)/bench $(ARGS)
