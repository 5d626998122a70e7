# make coverage    the lines of src/ that unit-test and cli-test reach, in build/coverage/index.html

PACKAGES_coverage = $(PACKAGES_test) gcovr
COVERED := BUILD=$(BUILD)/coverage CFLAGS='-O1 -g --coverage'

.PHONY: coverage

coverage:
	@[ ! -d $(BUILD)/coverage ] || find $(BUILD)/coverage -name '*.gcda' -delete
	@$(MAKE) $(COVERED) unit-test
	@$(MAKE) $(COVERED) cli-test
	gcovr --filter src/ --gcov-ignore-parse-errors --print-summary \
		--html-details $(BUILD)/coverage/index.html $(BUILD)/coverage
