# SPDX-License-Identifier: GPL-2.0
# How the command is built. The top-level Makefile includes this.

ifeq ($(origin CC),default)
CC := $(CROSS_COMPILE)gcc
endif
CFLAGS ?= -O2 -g

# The dialect is the kernel's, since the harness and the algorithms are written in it.
dialect := -std=gnu11 -D_GNU_SOURCE -pthread -fno-strict-aliasing -fno-strict-overflow \
	-funsigned-char
warnings := -Wall -Wextra -Wshadow -Wmissing-prototypes -Wstrict-prototypes -Wformat-security \
	-Wundef -Wno-unused-parameter -Wno-sign-compare -Wno-missing-field-initializers -Wno-psabi
includes := -Imodule -Imodule/include -Imodule/algorithms -Itools -Itools/locklab \
	-Itools/locklab/native/builtin -Itools/locklab/native/include
libraries := -ljansson -ldw -lelf -ldl -lm -pthread

# Only the checker needs LLVM. Without one, or with LLVM_CONFIG empty, all else is still built.
ifeq ($(origin LLVM_CONFIG),undefined)
LLVM_CONFIG := $(shell tools/llvm.sh)
endif
llvm := $(if $(LLVM_CONFIG),$(shell $(LLVM_CONFIG) --version --bindir --includedir))
llvm_version := $(firstword $(subst ., ,$(llvm)) 0)
llvm_bin := $(word 2,$(llvm))
llvm_include := $(word 3,$(llvm))

algorithms := $(wildcard module/algorithms/*/*.c)
harness := $(wildcard module/harness/*.c module/harness/*/*.c)
command := $(wildcard $(patsubst %,tools/locklab/%/*.c,base cli source native sim vm results check check/* check/*/*)) \
	tools/locklab/lowered/lowered.c
objects := $(patsubst %.c,$(BUILD)/objects/%.o,$(sort $(command) $(harness) $(algorithms)))

comma := ,
entries := $(patsubst %,ENTRY(%),$(sort $(basename $(notdir $(algorithms)))))
catalogue := $(subst $() ,$(comma),$(entries))

options := $(dialect) $(warnings) $(includes) $(CPPFLAGS) $(CFLAGS)
compile := $(CC) $(options)
Q := $(if $(V),,@)

# $(call remember,NAME,TEXT) is a file that changes when TEXT does, for rules to depend on.
differs = $(subst $(1),,$(2))$(subst $(2),,$(1))
remember = $(if $(call differs,$(strip $(file <$(BUILD)/$(1))),$(strip $(2))), \
	$(shell mkdir -p $(BUILD))$(file >$(BUILD)/$(1),$(2))) $(BUILD)/$(1)
flags_file := $(call remember,.flags,$(compile) $(LDFLAGS) $(VERSION))
objects_file := $(call remember,.objects,$(objects))
llvm_file := $(call remember,.llvm,$(llvm_version) $(llvm_bin))

# For "make clean tools", which removes them after they were written.
$(flags_file) $(objects_file) $(llvm_file):
	@mkdir -p $(@D) && touch $@

tools: $(BUILD)/locklab $(BUILD)/locklab-sim.so $(if $(llvm_bin),$(BUILD)/locklab-lower)

lower := $(patsubst %.c,$(BUILD)/objects/%.o,$(wildcard tools/locklab/lower/*.c tools/locklab/lower/*/*.c) \
	$(addprefix tools/locklab/,base/arch.c base/base.c base/intern.c base/message.c base/patterns.c \
		lowered/lowered.c source/idioms.c))

# Debian's folder for an LLVM holds only links to its library, which a package cannot depend on.
llvm_library = $(realpath $(shell $(LLVM_CONFIG) --link-shared --libfiles))

$(BUILD)/locklab-lower: $(lower)
	@echo "  LD      $@"
	$(Q)$(CC) $(CFLAGS) $(LDFLAGS) -o $@.new $(lower) $(llvm_library) \
		-Wl,-rpath,$(dir $(llvm_library)) -ldw -lelf -ldl
	$(Q)mv $@.new $@

# The simulated machine has a copy of the harness of its own, which announces each access. The
# histograms are left out, so that timing an operation takes no simulated time.
simulated := $(patsubst %.c,$(BUILD)/simulated/%.o,$(harness) $(wildcard tools/locklab/sim/machine/*.c))
announce := -fsanitize=thread --param=tsan-distinguish-volatile=1 \
	--param=tsan-instrument-func-entry-exit=0 -Wno-tsan

$(BUILD)/locklab-sim.so: $(simulated) $(objects_file)
	@echo "  LD      $@"
	$(Q)$(CC) $(CFLAGS) $(LDFLAGS) -shared -Wl,-Bsymbolic -o $@.new $(simulated)
	$(Q)mv $@.new $@

$(BUILD)/simulated/%.o: %.c $(flags_file) | $(BUILD)/.ready
	@mkdir -p $(@D)
	$(if $(CHECK),$(if $(filter tools/%,$<),$(Q)$(CHECK) $(dialect) $(includes) $<))
	$(Q)$(CC) -Itools/locklab/sim/include $(options) $(defines) -fPIC -fno-semantic-interposition \
		$(if $(filter-out tools/% %/histogram.c,$<),$(announce)) -MMD -MP -c -o $@ $<

# -rdynamic lets a FILE.c call the harness.
$(BUILD)/locklab: $(objects) $(objects_file)
	@echo "  LD      $@"
	$(Q)$(CC) $(CFLAGS) $(LDFLAGS) -rdynamic -o $@.new $(objects) $(libraries)
	$(Q)mv $@.new $@

# One plain message, in place of a compiler error for each file.
$(BUILD)/.ready: $(flags_file)
	@$(compile) -include jansson.h -include elfutils/libdw.h -E -x c /dev/null >/dev/null || { \
		echo "locklab: the build needs gcc, Jansson and libdw; 'tools/setup.sh tools' installs them"; \
		exit 1; } >&2
	@touch $@

# Lint sets CHECK to sparse.
$(BUILD)/objects/%.o: %.c $(flags_file) | $(BUILD)/.ready
	@mkdir -p $(@D)
	$(if $(CHECK),$(Q)$(CHECK) $(dialect) $(includes) $(defines) $<)
	$(Q)$(compile) $(defines) -MMD -MP -c -o $@ $<

$(BUILD)/objects/module/algorithms/%.o: defines = -DLOCKLAB_BUILTIN
$(BUILD)/objects/tools/locklab/cli/main.o $(BUILD)/objects/tools/locklab/cli/sarif.o: \
	defines = -DLOCKLAB_VERSION='"$(VERSION)"'
$(BUILD)/objects/tools/locklab/lower/%.o: defines = $(if $(llvm),-isystem $(llvm_include))
$(BUILD)/objects/tools/locklab/source/llvm.o: \
	defines = -DLOCKLAB_LLVM_BIN='"$(llvm_bin)"' -DLOCKLAB_LLVM_VERSION=$(llvm_version)
$(BUILD)/objects/tools/locklab/source/llvm.o $(filter $(BUILD)/objects/tools/locklab/lower/%,$(lower)): $(llvm_file)
$(BUILD)/objects/tools/locklab/results/page.o: $(addprefix tools/locklab/results/,page.css stepper.js)
%/module/harness/catalogue.o: defines = -DLOCKLAB_CATALOGUE='$(catalogue)'
$(BUILD)/objects/module/harness/catalogue.o $(BUILD)/simulated/module/harness/catalogue.o: $(objects_file)

-include $(objects:.o=.d) $(simulated:.o=.d) $(lower:.o=.d)
