# SPDX-License-Identifier: GPL-2.0
# The libFuzzer targets. fuzz.sh reads this after the top-level Makefile.

FUZZ_CC ?= clang
sanitizers := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all

parsers := module/harness/config.c module/harness/names.c tools/base/cpus.c tools/base/lines.c \
	tools/base/decode.c tools/source/tokens.c tools/source/outline.c tools/source/rewrite.c \
	tools/source/loops.c tools/source/assembly.c \
	tools/cli/arguments.c tools/vm/console.c $(wildcard tools/results/*.c)
fuzz_object = $(patsubst %.c,$(BUILD)/fuzz/objects/%.o,$(1))

.SECONDARY:

$(BUILD)/fuzz/objects/%.o: %.c
	@mkdir -p $(@D)
	$(Q)$(FUZZ_CC) $(dialect) $(includes) $(sanitizers) -fsanitize=fuzzer-no-link -MMD -MP \
		-c -o $@ $<

# The parsers with their instrumentation, and whatever else they call as the command has it.
plain := $(patsubst %.c,$(BUILD)/objects/%.o,$(parsers) tools/cli/main.c tools/base/message.c)
$(BUILD)/fuzz/locklab.a: $(call fuzz_object,$(parsers)) $(filter-out $(plain),$(objects))
	$(Q)rm -f $@ && $(AR) qcs $@ $^

$(BUILD)/fuzz/bin/%: $(call fuzz_object,tools/fuzz/targets/%.c tools/fuzz/driver.c) \
	$(BUILD)/fuzz/locklab.a
	@mkdir -p $(@D)
	$(Q)$(FUZZ_CC) $(sanitizers) -fsanitize=fuzzer -o $@ $^ $(libraries)

-include $(shell find $(BUILD)/fuzz/objects -name '*.d' 2>/dev/null)
