# make             build build/falc
# make deps        install the Debian packages that the goals after it need: make deps demo
# make mpi         build build/falc-mpi, which spreads one robust PCA over many machines
# make demo        solve an example
# make help        every target, with those of the .mk files

VERSION := 1.2.0
BUILD ?= build
CFLAGS ?= -O3 -g
# Debian's own Python is the one that sees Debian's packages, whatever else is on the PATH.
PYTHON ?= /usr/bin/python3

ifeq ($(MAKELEVEL),0)
MAKEFLAGS += -j$(shell nproc)
endif
MAKEFLAGS += --no-builtin-rules --no-print-directory

# `deps` and `clean` change what make would find, so the goals beside them run in turn, each in a
# sub-make.
ifneq ($(and $(filter deps clean,$(MAKECMDGOALS)),$(word 2,$(MAKECMDGOALS))),)

.NOTPARALLEL:
.PHONY: $(MAKECMDGOALS)
$(MAKECMDGOALS):
	@$(MAKE) $@ GOALS='$(MAKECMDGOALS)'

else

.PHONY: all mpi deps demo help clean
.SECONDARY:
.DELETE_ON_ERROR:

all: $(BUILD)/falc

# Building

# pkg-config finds the libraries: Debian's, or conda-forge's where PKG_CONFIG_PATH leads there. On
# conda-forge LAPACKE is part of OpenBLAS, HDF5 and matio lie beside it, and iconv is not libc's.
if_installed = $(shell pkg-config --exists $1 2>/dev/null && echo $1)
LIBRARIES := openblas libcjson libzip libtiff-4 fftw3 zlib \
	$(call if_installed,lapacke) $(call if_installed,hdf5-serial)
library_flags = $(filter-out -fopenmp,$(or $(shell pkg-config --$1 $(LIBRARIES)), \
	$(error a library is missing; on Debian or Ubuntu, `make deps` installs it)))
LIBRARY_FOLDERS := $(patsubst -L%,%,$(shell pkg-config --libs-only-L $(LIBRARIES) 2>/dev/null))
RUN_PATH := $(addprefix -Xlinker -rpath=,$(filter-out /usr/% /lib/%,$(LIBRARY_FOLDERS)))
ICONV := $(if $(wildcard $(LIBRARY_FOLDERS:%=%/libiconv.so)),-liconv)
# The program loads these by dlopen, so --as-needed leaves them out of the link.
library_file = $(shell $(CC) $(LIBRARY_FOLDERS:%=-B%) -print-file-name=$1.so 2>/dev/null)
MATIO := $(call library_file,libmatio)
TIFF := $(call library_file,libtiff)
ZIP := $(call library_file,libzip)
soname = $(shell objdump -p $1 2>/dev/null | awk '$$1 == "SONAME" { print $$2 }')
SONAMES := $(foreach name,MATIO TIFF ZIP,-D$(name)_SONAME='"$(call soname,$($(name)))"')
WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes \
	-Wmissing-prototypes -Wformat=2 -Wvla -Wundef -Wno-missing-field-initializers
# -fopenmp-simd only honours `omp simd`, which lets sums vectorise; no OpenMP runtime is linked.
LANGUAGE = -std=c11 -D_GNU_SOURCE -DFALC_VERSION='"$(VERSION)"' -Isrc -pthread -fopenmp-simd \
	$(SONAMES) -fno-math-errno -fno-trapping-math -ffp-contract=fast \
	$(patsubst -I%,-isystem %,$(call library_flags,cflags))
LINK_LIBRARIES = -Wl,--as-needed $(call library_flags,libs) $(RUN_PATH) $(ICONV) -lm -ldl -pthread
COMPILE = $(CC) $(LANGUAGE) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c $< -o $@

MPI_SOURCE := src/base/network/mpi.c
SOURCES := $(filter-out $(MPI_SOURCE),$(sort $(shell find src -name '*.c')))
CLI_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(filter src/cli/%,$(SOURCES)))
CORE_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(filter-out src/cli/%,$(SOURCES)))

# One short line a step; V=1 shows the commands.
step = $(if $(V),,@printf '  %-5s %s\n' $1 $2;) mkdir -p $(@D);

$(BUILD)/%.o: %.c Makefile
	$(call step,cc,$<) $(COMPILE)

$(BUILD)/libfalc.a: $(CORE_OBJECTS)

$(BUILD)/%.a:
	$(call step,ar,$@) $(RM) $@ && $(AR) rcs $@ $^

$(BUILD)/falc: $(CLI_OBJECTS) $(BUILD)/libfalc.a
	$(call step,link,$@) $(CC) $(CFLAGS) $(LDFLAGS) $^ $(LINK_LIBRARIES) -o $@

# The same program with another network: mpi.o comes before the library, and so replaces alone.o.
HAS_MPI := $(shell pkg-config --exists ompi-c 2>/dev/null && echo yes)
mpi_flags = $(if $(HAS_MPI),$(shell pkg-config --$1 ompi-c), \
	$(error Open MPI is missing; on Debian or Ubuntu, `make deps mpi` installs it))
MPI_INCLUDES = $(patsubst -I%,-isystem %,$(call mpi_flags,cflags))
PACKAGES_mpi := libopenmpi-dev openmpi-bin

mpi: $(BUILD)/falc $(BUILD)/falc-mpi

%/$(MPI_SOURCE:.c=.o): LANGUAGE += $(MPI_INCLUDES)

$(BUILD)/falc-mpi: $(CLI_OBJECTS) $(BUILD)/$(MPI_SOURCE:.c=.o) $(BUILD)/libfalc.a
	$(call step,link,$@) $(CC) $(CFLAGS) $(LDFLAGS) $^ $(LINK_LIBRARIES) $(call mpi_flags,libs) -o $@

demo: $(BUILD)/falc
	$< solve problems/pcp.json --output $(BUILD)/demo.out

# Packages: a goal that needs more than the build does lists them as PACKAGES_goal.

PACKAGES := gcc libc6-dev pkgconf libopenblas-pthread-dev liblapacke-dev libcjson-dev \
	libmatio-dev libhdf5-dev libzip-dev libtiff-dev libfftw3-dev libsuitesparse-dev \
	zlib1g-dev libxxhash-dev
GOALS := test

deps:
	@src/packaging/install-packages.sh $(sort $(PACKAGES) $(foreach goal,$(GOALS),$(PACKAGES_$(goal))))

help:
	@sed -n 's/^# make /make /p' $(filter-out %.d,$(MAKEFILE_LIST))

clean:
	$(RM) -r $(BUILD)

include src/packaging/install.mk tests/tests.mk $(wildcard tests/*/*.mk)
-include $(shell find $(BUILD)/src $(BUILD)/tests $(BUILD)/lint -name '*.d' 2>/dev/null)

endif
