# make release-test  the problem files and results of each earlier release, which it builds from git

RELEASES := 1.0.0 1.1.0
COMMIT_1.0.0 := 35c0f64985f68e60ed9b78ff7e348b1dcd5ad2c3
COMMIT_1.1.0 := 49391ded1901d8f0e7a8687b380c1e6e3952de32
# With the libraries that only the releases were built on.
PACKAGES_release-test = $(PACKAGES_test) libmatio-dev libhdf5-dev libzip-dev

.PHONY: release-test

release-test: $(BUILD)/falc
	@set -e; $(foreach release,$(RELEASES),$(MAKE) release-test-$(release);)

release-test-%: $(BUILD)/falc
	@if git cat-file -e $(COMMIT_$*) 2>/dev/null; then \
		$(MAKE) $(BUILD)/release-$*/build/falc && echo "Release $*" && \
		RELEASE=$* RELEASED=$(abspath $(BUILD)/release-$*) $(BATS) tests/release; \
	else \
		echo "Skipped: this checkout does not have the history of release $*."; \
	fi

$(BUILD)/release-%/build/falc:
	mkdir -p $(BUILD)/release-$*
	git archive --output $(BUILD)/release-$*/source.tar $(COMMIT_$*)
	tar --extract --file $(BUILD)/release-$*/source.tar --directory $(BUILD)/release-$*
	$(MAKE) -C $(BUILD)/release-$* BUILD=build CFLAGS=-O1
