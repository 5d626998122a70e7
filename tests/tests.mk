# make test        every test: unit-test, cli-test, mpi-test, source-test and install-test
# make rounding-test  the numerical tests, and more random models, in a build that rounds differently
# make sanitize    unit-test and cli-test under AddressSanitizer and UndefinedBehaviorSanitizer

PACKAGES_test = libcmocka-dev libmatio-dev bats jq parallel gnuplot-nox graphviz ffmpeg time locales procps git \
	python3-numpy python3-scipy python3-pandas python3-h5py python3-jsonschema python3-threadpoolctl \
	python3-tifffile octave python3-pip python3-setuptools python3-venv python3-wheel \
	$(PACKAGES_deb)
PACKAGES_sanitize = $(PACKAGES_test)
PACKAGES_rounding-test = $(PACKAGES_test)

UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(sort $(wildcard tests/unit/test_*.c)))
UNIT_SUPPORT := $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/unit/support/*.c))
CLI_TESTS := tests/cli
BATS = FALC=$(abspath $(BUILD)/falc) bats --jobs $(shell nproc) --no-parallelize-within-files

.PHONY: test unit-test cli-test source-test install-test rounding-test sanitize

$(BUILD)/libsupport.a: $(UNIT_SUPPORT)

$(UNIT_TESTS): %: %.o $(BUILD)/libsupport.a $(BUILD)/libfalc.a
	$(call step,link,$@) $(CC) $(CFLAGS) $(LDFLAGS) $(TEST_LDFLAGS) \
		$(filter %.o,$^) $(filter %.a,$^) $(LINK_LIBRARIES) -lcmocka -o $@

$(BUILD)/tests/unit/test_io_mat73: LINK_LIBRARIES += -lmatio
$(BUILD)/tests/unit/test_out_of_memory: $(filter-out %/cli/main.o,$(CLI_OBJECTS))
$(BUILD)/tests/unit/test_out_of_memory: TEST_LDFLAGS := -Wl,--wrap=calloc
$(BUILD)/tests/unit/test_page_ends: TEST_LDFLAGS := -Wl,--wrap=calloc,--wrap=free

# Built side by side, but run in turn so that their reports do not mix.
test: $(UNIT_TESTS) $(BUILD)/falc
	@$(MAKE) unit-test
	@$(MAKE) cli-test
	@$(if $(HAS_MPI),$(MAKE) mpi-test,echo "No Open MPI, so falc-mpi is not tested")
	@$(MAKE) source-test
	@$(MAKE) install-test

unit-test: $(UNIT_TESTS)
	@failed=; for test in $^; do $$test || failed="$$failed $$test"; done; \
		[ -z "$$failed" ] || { echo "Failed:$$failed" >&2; exit 1; }

cli-test: $(BUILD)/falc
	$(BATS) $(CLI_TESTS)

source-test:
	$(BATS) tests/source

install-test: $(BUILD)/falc man
	$(BATS) tests/install

# Narrow vectors sum in another order, and no product is fused with a sum.
OTHER_ROUNDING := BUILD=$(BUILD)/rounding CFLAGS='-O2 -ffp-contract=off -DFALC_ONE_WIDTH'
NUMERICAL := completion complex_data engine examples fitting low_rank regression scaling systems wild

rounding-test:
	@FALC_MODELS=1000 $(MAKE) $(OTHER_ROUNDING) unit-test
	@$(MAKE) $(OTHER_ROUNDING) cli-test CLI_TESTS='$(NUMERICAL:%=tests/cli/%.bats)'

SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
SANITIZED := BUILD=$(BUILD)/sanitize CFLAGS='-O1 -g $(SANITIZERS)'

# A finding must not pass for the exit code 1 that some tests expect.
sanitize: export ASAN_OPTIONS := exitcode=99
sanitize: export UBSAN_OPTIONS := exitcode=99:print_stacktrace=1
sanitize:
	@$(MAKE) $(SANITIZED) unit-test
	@$(MAKE) $(SANITIZED) cli-test
