# make slurm-test  the recipes in problems/ under a private one-node Slurm; needs root

PACKAGES_slurm-test := slurm-wlm munge iproute2 bats jq python3-numpy $(PACKAGES_mpi)

.PHONY: slurm-test

slurm-test: $(BUILD)/falc $(BUILD)/falc-mpi
	FALC=$(abspath $<) tests/slurm/with-slurm.sh bats tests/slurm
