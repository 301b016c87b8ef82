# make            the tools, in bin/            make test     the test suite
# make deps       Debian's packages for all that  make bench    speed, against a plain baseline
# make demo       a map, a picture and a total  make paper    the paper's tables and figures
# make install    with PREFIX and DESTDIR       make lint, sanitize, fuzz, dist, deb, uninstall, clean

VERSION := $(shell sed -n 's/^\#define LB_VERSION "\(.*\)"/\1/p' lib/loopbeam.h)
BUILD ?= build
BIN ?= bin
CFLAGS ?= -O2 -g
PKG_CONFIG ?= pkg-config

TOOLS := $(basename $(notdir $(wildcard src/*.c)))
PIPELINES := beam spectrum total plot scan shards ensemble
MODULES := gsl fftw3 cfitsio chealpix libxxhash zlib

WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes -Wmissing-prototypes \
	-Wformat=2 -Wno-format-nonliteral -Wno-format-truncation -Wno-missing-field-initializers -Wvla -Wundef
# Whatever asks about the compiler or the libraries is expanded in a recipe, which is after `make deps` has run.
IS_CLANG = $(findstring clang,$(shell $(CC) --version 2>/dev/null))
IS_X86 = $(filter x86_64%,$(shell $(CC) -dumpmachine 2>/dev/null))
# gcc otherwise calls a library function for each product of complex numbers, and leaves most plain loops scalar.
LANGUAGE = -std=c17 -pthread -fno-math-errno $(if $(IS_CLANG),-Wno-unknown-warning-option,-fcx-fortran-rules -fvect-cost-model=cheap)
INCLUDES = -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -Ilib $(shell $(PKG_CONFIG) --cflags $(MODULES) 2>/dev/null)
# Libraries outside the system's folders, as in a conda environment, must be found at run time too.
RPATH := -Wl,-rpath,
with_run_path = $(1) $(patsubst -L%,$(RPATH)%,$(sort $(filter -L%,$(1))))
LIBRARIES = -lfftw3_threads $(call with_run_path,$(shell $(PKG_CONFIG) --libs $(MODULES) 2>/dev/null)) -lm
COMPILE = $(CC) $(LANGUAGE) $(WARNINGS) $(INCLUDES) $(CPPFLAGS) $(CFLAGS) -fPIC -fno-semantic-interposition
LINK = $(CC) -pthread $(CFLAGS) -Wl,--as-needed $(LDFLAGS)

# Each file is written under another name and then renamed, so that a killed build leaves none half made.
PUBLISH = mv -f $@.part $@
TO_TARGET = -o $@.part && $(PUBLISH)
TO_OBJECT = -MMD -MP -MT $@ -MF $(@:.o=.d).part -o $@.part && mv -f $(@:.o=.d).part $(@:.o=.d) && $(PUBLISH)

SOURCES := $(sort $(wildcard lib/*.c lib/*/*.c))
VECTOR_PATHS := avx2 avx512
KERNEL_SOURCES := $(sort $(wildcard lib/*/*_kernel.c)) lib/flux/comb_single.c lib/stream/hash.c
OBJECTS := $(SOURCES:%.c=$(BUILD)/%.o) $(foreach path,$(VECTOR_PATHS),$(KERNEL_SOURCES:%.c=$(BUILD)/%-$(path).o))
LIBRARY := $(BUILD)/libloopbeam.a
# The number in the soname changes only if a program built against an earlier header would break.
SONAME := libloopbeam.so.0
SHARED := $(BUILD)/$(SONAME)

.PHONY: all clean demo
.DELETE_ON_ERROR:
.SECONDARY:

all: $(TOOLS:%=$(BIN)/%) $(BIN)/loopbeam $(SHARED)

include mk/deps.mk

$(BUILD)/%.o: %.c | packages
	@mkdir -p $(@D)
	$(COMPILE) -c $< $(TO_OBJECT)

# The kernels are built once for each instruction set, and one is picked at run time. On other CPUs than x86-64
# these objects are empty.
vector_source = $(if $(IS_X86),-ffp-contract=fast $(1) -c $<,-w -x c -c /dev/null)
$(BUILD)/%-avx2.o: %.c | packages
	@mkdir -p $(@D)
	$(COMPILE) $(call vector_source,-DLB_PATH=avx2 -DLB_WIDTH=4 -mavx2 -mfma) $(TO_OBJECT)

$(BUILD)/%-avx512.o: %.c | packages
	@mkdir -p $(@D)
	$(COMPILE) $(call vector_source,-DLB_PATH=avx512 -DLB_WIDTH=8 -mavx512f -mavx2 -mfma) $(TO_OBJECT)

$(LIBRARY): $(OBJECTS)
	rm -f $@.part
	$(AR) rcs $@.part $^ && $(PUBLISH)

# It exports the functions that loopbeam.h declares, and holds only the code that they reach.
$(BUILD)/exports.map: lib/loopbeam.h
	@mkdir -p $(@D)
	{ echo '{ global:'; sed -n -E 's/^[a-z].*[ *](lb_[a-z_]+)\(.*/  \1;/p' $<; echo 'local: *; };'; } >$@.part && $(PUBLISH)

# It is never unloaded, since FFTW goes on calling the lock that we have given its planner.
$(SHARED): $(patsubst %.c,$(BUILD)/%.o,$(wildcard lib/*.c)) $(LIBRARY) $(BUILD)/exports.map
	ln -sf $(SONAME) $(BUILD)/libloopbeam.so
	$(LINK) -shared -Wl,-soname,$(SONAME) -Wl,-z,nodelete -Wl,--version-script=$(BUILD)/exports.map \
	    $(filter %.o %.a,$^) $(LIBRARIES) $(LDLIBS) $(TO_TARGET)

$(TOOLS:%=$(BIN)/%): $(BIN)/%: $(BUILD)/src/%.o $(LIBRARY)
	@mkdir -p $(@D)
	$(LINK) $^ $(LIBRARIES) $(LDLIBS) $(TO_TARGET)

$(BIN)/loopbeam: src/loopbeam.sh lib/loopbeam.h
	@mkdir -p $(@D)
	sed 's/@VERSION@/$(VERSION)/' $< >$@.part && chmod +x $@.part && $(PUBLISH)

demo: all
	@mkdir -p demo
	$(BIN)/loopgen vv --alpha 1/2 --phi pi/4 -o demo/vv.loop
	pipelines/beam --modes 100 --nside 128 demo/vv.loop -o demo/beam.fits
	pipelines/total demo/vv.loop
	pipelines/plot demo/beam.fits -o demo/beam.png
	@echo "The map is demo/beam.fits, and its picture demo/beam.png."

clean:
	rm -rf $(BUILD) $(BIN) demo paper dist

include mk/test.mk mk/install.mk
-include $(OBJECTS:.o=.d) $(TOOLS:%=$(BUILD)/src/%.d)
