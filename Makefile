# SPDX-License-Identifier: GPL-2.0
# "make help" lists the targets. The module's own rules are in Kbuild.

VERSION := 0.1.0
PREFIX ?= /usr/local
BUILD ?= build

MAKEFLAGS += --no-builtin-rules --no-print-directory
ifeq ($(MAKELEVEL)$(filter -j%,$(MAKEFLAGS))$(filter clean,$(MAKECMDGOALS)),0)
MAKEFLAGS += -j$(shell nproc)
endif

.PHONY: all help tools module setup run test lint bench soak install uninstall deb clean
.DELETE_ON_ERROR:

all: tools module

include tools/tools.mk

# The running kernel if it has headers, else Debian's stock one.
KDIR ?= $(or $(wildcard /lib/modules/$(shell uname -r)/build),stock)

module:
	@folder=$$(tools/vm/module.sh '$(KDIR)') && cp "$$folder/locklab.ko" locklab.ko

bench soak: %:
	@tools/$@/$@.sh

clean:
	rm -rf build locklab.ko
