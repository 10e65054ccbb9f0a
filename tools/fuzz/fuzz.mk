# SPDX-License-Identifier: GPL-2.0
# The libFuzzer targets. fuzz.sh reads this after the top-level Makefile.

FUZZ_CC ?= clang
sanitizers := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all

parsers := module/harness/config.c module/harness/names.c \
	$(addprefix tools/locklab/,base/cpus.c base/lines.c base/decode.c cli/arguments.c vm/console.c) \
	$(addprefix tools/locklab/source/,tokens.c outline.c rewrite.c loops.c assembly.c) \
	$(wildcard tools/locklab/results/*.c)
fuzz_object = $(patsubst %.c,$(BUILD)/fuzz/objects/%.o,$(1))

.SECONDARY:

$(BUILD)/fuzz/objects/%.o: %.c
	@mkdir -p $(@D)
	$(Q)$(FUZZ_CC) $(dialect) $(includes) $(sanitizers) -fsanitize=fuzzer-no-link -MMD -MP \
		-c -o $@ $<

# The parsers with their instrumentation, and whatever else they call as the command has it.
plain := $(patsubst %.c,$(BUILD)/objects/%.o,$(parsers) tools/locklab/cli/main.c tools/locklab/base/message.c)
$(BUILD)/fuzz/locklab.a: $(call fuzz_object,$(parsers)) $(filter-out $(plain),$(objects))
	$(Q)rm -f $@ && $(AR) qcs $@ $^

$(BUILD)/fuzz/bin/%: $(call fuzz_object,tools/fuzz/targets/%.c tools/fuzz/driver.c) \
	$(BUILD)/fuzz/locklab.a
	@mkdir -p $(@D)
	$(Q)$(FUZZ_CC) $(sanitizers) -fsanitize=fuzzer -o $@ $^ $(libraries)

-include $(shell find $(BUILD)/fuzz/objects -name '*.d' 2>/dev/null)
