# Tests, benchmarks, linters and fuzzers.

.PHONY: test test-slow coverage bench lint sanitize fuzz test-manual test-install test-fresh test-slurm paper paper-check pictures

# The tests' own C code is spared the strict warnings.
TEST_COMPILE = $(CC) $(LANGUAGE) -Wall $(INCLUDES) $(CPPFLAGS) $(CFLAGS)
TOOL_PATH := PATH="$(abspath $(BIN)):$$PATH" LOOPBEAM_BIN="$(abspath $(BIN))"
HEADERS := $(wildcard lib/*.h lib/*/*.h)

UNITS := $(patsubst tests/unit/%.c,$(BUILD)/unit/%,$(wildcard tests/unit/*.c))
$(UNITS): $(BUILD)/unit/%: tests/unit/%.c tests/unit/check.h $(KERNEL_SOURCES:%.c=$(BUILD)/%-wide.o) $(LIBRARY)
	@mkdir -p $(@D)
	$(TEST_COMPILE) $(LDFLAGS) $(filter-out %.h,$^) $(LIBRARIES) $(TO_TARGET)

# The AVX-512 path's width on any CPU, so that its logic is tested where its instructions are missing.
$(BUILD)/%-wide.o: %.c $(HEADERS) | packages
	@mkdir -p $(@D)
	$(TEST_COMPILE) -Wno-psabi -DLB_PATH=wide -DLB_WIDTH=8 -c $< $(TO_TARGET)

$(BUILD)/replay: tests/fuzz/targets.c tests/fuzz/replay.c $(LIBRARY)
	$(TEST_COMPILE) $(LDFLAGS) $^ $(LIBRARIES) $(TO_TARGET)

# A few slow tests stand apart, to keep `make test` short. A suite that is named runs whole.
test: TAGS = $(if $(SUITES),,!slow)
test-slow: TAGS = slow
test test-slow: all $(UNITS) $(BUILD)/replay
	$(TOOL_PATH) LOOPBEAM_BUILD="$(abspath $(BUILD))" TAGS='$(TAGS)' tests/run $(SUITES)

# Whether the stated errors cover the truth, over far more trials than `make test` has time for.
TRIALS ?= 1000
coverage: $(BUILD)/unit/coverage $(BUILD)/unit/background $(BUILD)/unit/stage_errors $(BUILD)/unit/evolution
	$< totals $(TRIALS)
	$< smooth $$(($(TRIALS) / 4))
	$< modes $(TRIALS)
	$(BUILD)/unit/background $$(($(TRIALS) / 5))
	$(BUILD)/unit/stage_errors $$(($(TRIALS) / 5))
	$(BUILD)/unit/evolution $$(($(TRIALS) / 50)) 0 160
	$(BUILD)/unit/evolution $$(($(TRIALS) / 25)) 32 96

SANITIZE := -O1 -g -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
# The front command looks for the pipelines beside its own directory.
sanitize:
	@mkdir -p build/sanitize && ln -sfn ../../pipelines build/sanitize/pipelines
	LOOPBEAM_SANITIZED=1 $(MAKE) test TAGS= BUILD=build/sanitize BIN=build/sanitize/bin CFLAGS='$(SANITIZE)'

test-manual: all
	@$(TOOL_PATH) tests/manual.sh $(BUILD)/manual

test-install:
	tests/install.sh

test-fresh:
	tests/fresh.sh

test-slurm: all
	tests/slurm.sh

$(BUILD)/bench/baseline: tests/bench/baseline.c | packages
	@mkdir -p $(@D)
	$(CC) -std=c17 -O2 $(INCLUDES) $< $(LIBRARIES) $(TO_TARGET)

$(BUILD)/bench/inner: tests/bench/inner.c $(LIBRARY)
	@mkdir -p $(@D)
	$(TEST_COMPILE) $(LDFLAGS) $^ $(LIBRARIES) $(TO_TARGET)

bench: all $(BUILD)/bench/baseline $(BUILD)/bench/inner
	@$(TOOL_PATH) tests/bench/run $(BUILD)/bench $(PARTS)

# FUZZ_SECONDS is for each target.
FUZZ_SECONDS ?= 120
FUZZ_TARGETS := number modes loop table tufts text binary
FUZZ_FLAGS := $(SANITIZE) -DFUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
fuzz:
	$(MAKE) $(FUZZ_TARGETS:%=fuzz-%) CC=clang BUILD=build/fuzz CFLAGS='$(FUZZ_FLAGS) -fsanitize=fuzzer-no-link'

$(BUILD)/fuzzer: tests/fuzz/targets.c $(LIBRARY)
	$(TEST_COMPILE) -fsanitize=fuzzer $^ $(LIBRARIES) $(TO_TARGET)

fuzz-%: $(BUILD)/fuzzer
	@mkdir -p $(BUILD)/corpus/$*
	LOOPBEAM_FUZZ=$* $< -max_total_time=$(FUZZ_SECONDS) -max_len=8192 -timeout=30 -verbosity=0 -print_final_stats=1 \
	    -artifact_prefix=tests/fuzz/cases/$*/ $(BUILD)/corpus/$* tests/fuzz/cases/$* $(wildcard tests/faults/$*s)

C_FILES := $(wildcard lib/*.[ch] lib/*/*.[ch] src/*.c tests/*/*.[ch] examples/*.c examples/*.cpp)
SCRIPTS = $(shell grep -rlE '^\#!/usr/bin/env (bash|bats)|^\# shellcheck shell=' .ci src pipelines tests mk examples)
# The folders of lib/, each of which may use only those before it.
ROOMS := base loop force evolve sky integral method flux strain grid band job route sum cosmos detect table text stream fits picture stage cli
lint: | packages
	awk -v rooms='$(ROOMS)' -f mk/rooms.awk lib/*/*.[ch]
	clang-format --dry-run --Werror $(C_FILES)
	shellcheck -x $(SCRIPTS)
	printf '%s\n' $(filter %.c,$(C_FILES)) | xargs -P "$$(nproc)" -I{} clang-tidy --quiet {} -- -std=c17 $(INCLUDES)
	$(MAKE) all BUILD=build/strict BIN=build/strict/bin CFLAGS='-O2 -Werror'
	$(MAKE) all BUILD=build/clang BIN=build/clang/bin CFLAGS='-O2 -Werror' CC=clang

# The paper's own makefile works in paper/. The check stops short of the survey's slowest maps and the pictures.
PAPER ?= paper
paper paper-check: all
	@mkdir -p $(PAPER)
	@$(TOOL_PATH) $(MAKE) --no-print-directory $(if $(findstring jobserver,$(MAKEFLAGS)),,-j"$$(nproc)") \
	    -C $(PAPER) -f "$(abspath pipelines/paper/Makefile)" $(if $(filter paper-check,$@),check,$(FIGURE))

pictures: test-manual
	$(MAKE) paper FIGURE='cases.png vv-spectrum.png census.png map-nub-100-auto.png'
	$(TOOL_PATH) mk/pictures.sh $(BUILD)/manual $(PAPER)
