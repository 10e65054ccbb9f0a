# SPDX-License-Identifier: GPL-2.0

objects_of = $(sort $(patsubst $(src)/%.c,%.o,$(wildcard $(addprefix $(src)/,$1))))

algorithms := $(call objects_of,module/algorithms/*/*.c)
catalogue := $(patsubst %,ENTRY(%),$(sort $(basename $(notdir $(algorithms)))))

obj-m += locklab.o
locklab-y := $(call objects_of,module/kernel/*.c module/harness/*.c module/harness/workloads/*.c)
locklab-y += $(algorithms)

ccflags-y += -I$(src)/module -I$(src)/module/include -I$(src)/module/algorithms
ccflags-y += -fmacro-prefix-map=$(src)/=
$(foreach object,$(algorithms),$(eval CFLAGS_$(object) += -DLOCKLAB_BUILTIN))
CFLAGS_module/harness/catalogue.o += -DLOCKLAB_CATALOGUE='$(subst $(space),$(comma),$(catalogue))'

locklab_algorithms := $(algorithms)
include $(src)/module/tags.mk

# Distributions ship KUnit as a module. Only a kernel made for testing has it built in.
ifeq ($(CONFIG_KUNIT),y)
ifneq ($(wildcard $(src)/kunit/exports.c),)
obj-m += locklab_kunit.o
locklab_kunit-y := $(filter-out kunit/exports.o,$(call objects_of,kunit/*.c))
locklab-y += kunit/exports.o
endif
endif
