# make fuzz        each libFuzzer target for FUZZ_SECONDS (600) with the sanitizers; FUZZ=npy picks
# make fuzz-briefly  the same for 3 seconds each

PACKAGES_fuzz := clang libclang-rt-dev python3-numpy python3-scipy
PACKAGES_fuzz-briefly := $(PACKAGES_fuzz)
FUZZ ?= $(patsubst tests/fuzz/fuzz_%.c,%,$(sort $(wildcard tests/fuzz/fuzz_*.c)))
FUZZ_SECONDS ?= 600
FUZZING := $(BUILD)/fuzz

.PHONY: fuzz fuzz-briefly

$(BUILD)/fuzz_%: $(BUILD)/tests/fuzz/fuzz_%.o $(BUILD)/tests/fuzz/harness.o $(BUILD)/libfalc.a
	$(call step,link,$@) $(CC) $(CFLAGS) -fsanitize=fuzzer -Wl,--wrap=machine_can_hold $(WRAP) \
		$^ $(LINK_LIBRARIES) -o $@

$(BUILD)/fuzz_problem: WRAP := -Wl,--wrap=read_array

# The corpus grows from run to run. An input that fails is saved beside it.
fuzz:
	@$(MAKE) BUILD=$(FUZZING) CC=clang CFLAGS='-O1 -g $(SANITIZERS) -fsanitize=fuzzer-no-link' \
		$(FUZZ:%=$(FUZZING)/fuzz_%)
	@$(PYTHON) tests/fuzz/seeds.py $(FUZZING)/corpus
	set -e; for target in $(FUZZ); do \
		$(FUZZING)/fuzz_$$target $(FUZZING)/corpus/$$target -artifact_prefix=$(FUZZING)/$$target- \
			-max_total_time=$(FUZZ_SECONDS) -max_len=4096 -timeout=60 -print_final_stats=1; \
	done

fuzz-briefly: FUZZ_SECONDS := 3
fuzz-briefly: fuzz
