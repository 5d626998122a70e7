# make release-test  the problem files and results of release 1.0.0, which it builds from git

PACKAGES_release-test = $(PACKAGES_test) libmatio-dev
RELEASE_COMMIT := 35c0f64985f68e60ed9b78ff7e348b1dcd5ad2c3
RELEASED := $(BUILD)/release-1.0.0

.PHONY: release-test

$(RELEASED)/build/falc:
	mkdir -p $(RELEASED)
	git archive --output $(RELEASED)/source.tar $(RELEASE_COMMIT)
	tar --extract --file $(RELEASED)/source.tar --directory $(RELEASED)
	$(MAKE) -C $(RELEASED) BUILD=build CFLAGS=-O1

ifeq ($(shell git cat-file -t $(RELEASE_COMMIT) 2>/dev/null),commit)
release-test: $(BUILD)/falc $(RELEASED)/build/falc
	RELEASED=$(abspath $(RELEASED)) $(BATS) tests/release
else
release-test:
	@echo "Skipped: this checkout does not have the history of release 1.0.0."
endif
