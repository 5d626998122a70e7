# make slurm-test  problems/slurm-array.sh under a private one-node Slurm; needs root

PACKAGES_slurm-test := slurm-wlm munge iproute2 bats jq

.PHONY: slurm-test

slurm-test: $(BUILD)/falc
	FALC=$(abspath $<) tests/slurm/with-slurm.sh bats tests/slurm
