# SPDX-License-Identifier: GPL-2.0
# The property tests' program. properties.tap reads this after the top-level Makefile.

own := $(patsubst %.c,$(BUILD)/objects/%.o,$(wildcard tools/tests/properties/*.c))
replaced := $(BUILD)/objects/tools/locklab/cli/main.o $(BUILD)/objects/tools/locklab/base/message.o

$(BUILD)/tests/locklab.a: $(filter-out $(replaced),$(objects))
	@mkdir -p $(@D)
	$(Q)rm -f $@ && $(AR) qcsT $@ $^

$(BUILD)/tests/properties: $(own) $(BUILD)/tests/locklab.a
	$(Q)$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(libraries)

-include $(own:.o=.d)
