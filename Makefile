# make             build build/falc
# make deps        install the Debian packages that building and testing need
# make demo        solve an example
# make test        unit, property and command-line tests
# make lint        formatters and linters
# make sanitize    the tests under AddressSanitizer and UndefinedBehaviorSanitizer

VERSION := 1.0.0
BUILD ?= build
CFLAGS ?= -O3 -g
MAKEFLAGS += -j$(shell nproc)

LIBRARIES := lapacke openblas libcjson matio fftw3 zlib
WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes \
	-Wmissing-prototypes -Wformat=2 -Wvla -Wundef $(WERROR)
# -fopenmp-simd only honours `omp simd`, which lets sums vectorise; no OpenMP runtime is linked.
LANGUAGE = -std=c11 -D_GNU_SOURCE -DFALC_VERSION='"$(VERSION)"' -Isrc -pthread -fopenmp-simd \
	-fno-math-errno -fno-trapping-math -ffp-contract=fast \
	$(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(LIBRARIES)))
LINK_LIBRARIES = -Wl,--as-needed $(shell pkg-config --libs $(LIBRARIES)) -lm -pthread

SOURCES := $(sort $(wildcard src/*/*.c src/*/*/*.c))
CLI_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(filter src/cli/%,$(SOURCES)))
CORE_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(filter-out src/cli/%,$(SOURCES)))
UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(sort $(wildcard tests/unit/test_*.c)))
UNIT_SUPPORT := $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/unit/support/*.c))
C_FILES = $(shell find src tests -name '*.[ch]')
SHELL_FILES = .ci/run $(shell find src tests problems -name '*.sh' -o -name '*.bats' -o -name '*.bash')

.PHONY: all test unit-test cli-test lint format sanitize clean
.SECONDARY:

all: $(BUILD)/falc

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(LANGUAGE) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c $< -o $@

$(BUILD)/libfalc.a: $(CORE_OBJECTS)
	$(RM) $@
	$(AR) rcs $@ $^

$(BUILD)/falc: $(CLI_OBJECTS) $(BUILD)/libfalc.a
	$(CC) $(CFLAGS) $(LDFLAGS) $^ $(LINK_LIBRARIES) -o $@

$(BUILD)/libsupport.a: $(UNIT_SUPPORT)
	$(RM) $@
	$(AR) rcs $@ $^

$(BUILD)/tests/unit/test_%: $(BUILD)/tests/unit/test_%.o $(BUILD)/libsupport.a $(BUILD)/libfalc.a
	$(CC) $(CFLAGS) $(LDFLAGS) $(TEST_LDFLAGS) $^ $(LINK_LIBRARIES) -lcmocka -o $@

test: unit-test cli-test

unit-test: $(UNIT_TESTS)
	@set -e; for test in $^; do $$test; done

cli-test: $(BUILD)/falc
	FALC=$(abspath $<) bats tests/cli

SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
sanitize:
	$(MAKE) BUILD=$(BUILD)/sanitize CFLAGS='-O1 -g $(SANITIZERS)' test

format:
	clang-format -i $(C_FILES)

lint:
	clang-format --dry-run --Werror $(C_FILES)
	printf '%s\n' $(filter %.c,$(C_FILES)) | xargs -P $$(nproc) -I{} clang-tidy --quiet {} -- $(LANGUAGE)
	shellcheck $(SHELL_FILES)

clean:
	$(RM) -r $(BUILD)

-include $(wildcard tests/*/*.mk)
-include $(shell find $(BUILD)/src $(BUILD)/tests -name '*.d' 2>/dev/null)
