# make man         the manual pages, in build/man
# make install     the program, manual, schemas, examples, falc_solve.m and completion, in DESTDIR and PREFIX
# make uninstall   remove them again
# make deb         a Debian package, in build

PREFIX ?= /usr/local
MAINTAINER ?= The falc project

PACKAGES_man := lowdown
PACKAGES_install := $(PACKAGES_man)
PACKAGES_deb := $(PACKAGES_install) dpkg-dev

MAN_PAGES := $(patsubst %.md,$(BUILD)/%,$(wildcard man/*.[1-8].md))
# Examples and schemas stay neighbours, so that each example still finds its $schema.
SHARED_FILES := $(sort $(shell find problems schemas \
	\( -name '*.out' -o -name '.*' -o -name __pycache__ \) -prune -o -type f -print))
INTO = $(DESTDIR)$(PREFIX)

# falc-mpi is installed if it was built. The Debian package leaves it out, and so needs no MPI.
MPI_PROGRAM := $(if $(filter mpi,$(MAKECMDGOALS))$(wildcard $(BUILD)/falc-mpi),$(BUILD)/falc-mpi)

# Octave looks below the prefix that it has itself. Debian's has /usr, so for /usr/local it gets a
# link there, unless a package already put the file in that place.
OCTAVE_FILE := share/octave/site/m/falc_solve.m
OCTAVE_LINK = $(if $(filter /usr/local,$(PREFIX)),$(DESTDIR)/usr/$(OCTAVE_FILE))

.PHONY: man install uninstall deb

man: $(MAN_PAGES)

$(BUILD)/man/%: man/%.md src/packaging/roff.sed
	$(call step,man,$<) lowdown -s -tman --out-no-smarty --parse-no-super --parse-no-metadata \
		-M title=$(basename $*) -M section=$(subst .,,$(suffix $*)) -M source='falc $(VERSION)' \
		-M date=$$(date -u -r $< +%F) $< >$@ && sed -i -f src/packaging/roff.sed $@

# $(call each_installed,ACTION) does ACTION(source, place below the prefix, mode) for every file.
each_installed = \
	$(call $1,$(BUILD)/falc,bin/falc,755) \
	$(if $(MPI_PROGRAM),$(call $1,$(MPI_PROGRAM),bin/falc-mpi,755)) \
	$(call $1,src/packaging/completion.bash,share/bash-completion/completions/falc,644) \
	$(call $1,src/clients/matlab/falc_solve.m,$(OCTAVE_FILE),644) \
	$(foreach page,$(MAN_PAGES), \
		$(call $1,$(page),share/man/man$(subst .,,$(suffix $(page)))/$(notdir $(page)),644)) \
	$(foreach file,$(SHARED_FILES), \
		$(call $1,$(file),share/falc/$(file),$(if $(filter %.sh %.py,$(file)),755,644)))
copy = install -D -m $3 $1 '$(INTO)/$2' &&
remove = $(RM) '$(INTO)/$2' &&

install: $(BUILD)/falc $(MPI_PROGRAM) $(MAN_PAGES)
	@$(call each_installed,copy) echo 'Installed in $(INTO)'
	@link='$(OCTAVE_LINK)'; if [ -w "$${link%/*}" ] && [ ! -e "$$link" ]; then \
		ln -sf ../../../../local/$(OCTAVE_FILE) "$$link"; fi

# Results that were written beside the examples stay.
uninstall: MPI_PROGRAM := $(BUILD)/falc-mpi
uninstall:
	@$(call each_installed,remove) echo 'Removed from $(INTO)'
	@if [ -L '$(OCTAVE_LINK)' ]; then $(RM) '$(OCTAVE_LINK)'; fi
	@if [ -d '$(INTO)/share/falc' ]; then find '$(INTO)/share/falc' -type d -empty -delete; fi

deb: $(BUILD)/falc $(MAN_PAGES)
	@$(RM) -r $(BUILD)/deb
	@$(MAKE) install DESTDIR=$(BUILD)/deb/debian/falc PREFIX=/usr MPI_PROGRAM=
	$(CC) -shared -Wl,--no-as-needed $(ZIP) $(TIFF) $(MATIO) -lcholmod -o $(BUILD)/deb/loaded.so
	src/packaging/build-deb.sh $(BUILD)/deb $(VERSION) '$(MAINTAINER)'
