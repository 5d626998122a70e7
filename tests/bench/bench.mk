# make bench       falc beside its peers; ARGS=--help lists the options
# make bench-steps step counts over a broad seeded suite
# make bench-page  copy the latest tables into man/falc-benchmarks.7.md and README.md

PACKAGES_bench-steps := time python3-numpy python3-scipy
PACKAGES_bench = time python3-venv python3-dev g++ r-cran-glmnet $(PACKAGES_mpi)

# Python's environments, which are made unless others are named. adelie pins an old NumPy.
PEERS ?= $(BUILD)/peers
ADELIE ?= $(BUILD)/adelie
RSCRIPT ?= Rscript
BENCH_FOLDER ?= $(BUILD)/bench
TABLE_FOLDERS ?= $(BENCH_FOLDER) $(BUILD)/tables

.PHONY: bench bench-steps bench-page

$(BUILD)/peers/installed: tests/bench/requirements.txt
$(BUILD)/adelie/installed: tests/bench/adelie-requirements.txt
$(BUILD)/peers/installed $(BUILD)/adelie/installed:
	$(PYTHON) -m venv --clear $(@D)
	$(@D)/bin/pip install --quiet --requirement $<
	touch $@

bench: $(BUILD)/falc $(if $(HAS_MPI),mpi) $(filter $(BUILD)/%,$(PEERS)/installed $(ADELIE)/installed)
	@FALC=$< ADELIE_PYTHON=$(ADELIE)/bin/python RSCRIPT=$(RSCRIPT) \
		$(PEERS)/bin/python tests/bench/bench.py --folder $(BENCH_FOLDER) $(ARGS)

bench-steps: $(BUILD)/falc
	@FALC=$< $(PYTHON) tests/bench/steps.py --folder $(BENCH_FOLDER) $(ARGS)

bench-page: $(filter bench,$(MAKECMDGOALS))
	@$(PYTHON) tests/bench/manual.py man/falc-benchmarks.7.md $(TABLE_FOLDERS)
	@$(PYTHON) tests/bench/manual.py README.md $(TABLE_FOLDERS)
