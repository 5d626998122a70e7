# make mpi-test    falc-mpi on 1, 2 and 3 ranks of this machine; `make test` runs it if MPI is there

PACKAGES_mpi-test = $(PACKAGES_mpi) bats jq procps time python3-numpy python3-jsonschema

.PHONY: mpi-test

mpi-test: $(BUILD)/falc $(BUILD)/falc-mpi
	$(BATS) tests/mpi
