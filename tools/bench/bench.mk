# SPDX-License-Identifier: GPL-2.0
# The benchmark's own programs. bench.sh reads this after the top-level Makefile.

bench_object = $(patsubst %,$(BUILD)/objects/%.o,$(1))
bench_base := $(call bench_object,$(addprefix tools/locklab/base/,base message process))

.PHONY: bench-programs
bench-programs: tools $(BUILD)/bench/peer $(BUILD)/bench/pairs
	@:

# The static library spares Concurrency Kit's barriers a call through the PLT.
$(BUILD)/bench/peer: bench_libraries := -l:libck.a
$(BUILD)/bench/peer: $(call bench_object,$(addprefix tools/bench/,peer peer_locks peer_ticket peer_barriers peer_readers) \
	tools/locklab/base/cpus module/harness/names)
$(BUILD)/bench/pairs: $(call bench_object,tools/bench/pairs \
	$(addprefix tools/locklab/results/,statistics table text))

$(BUILD)/bench/peer $(BUILD)/bench/pairs: $(bench_base)
	@mkdir -p $(@D)
	$(Q)$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(bench_libraries) $(libraries)

-include $(wildcard $(BUILD)/objects/tools/bench/*.d)
