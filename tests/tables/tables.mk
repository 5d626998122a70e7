# make tables      the paper's tables 1 and 2; ARGS=--help lists the options

PACKAGES_tables = $(PACKAGES_bench-steps)

.PHONY: tables

tables: $(BUILD)/falc
	@FALC=$< PYTHONPATH=tests/bench $(PYTHON) tests/tables/tables.py --folder $(BUILD)/tables $(ARGS)
