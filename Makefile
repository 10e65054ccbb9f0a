# SPDX-License-Identifier: GPL-2.0
# "make help" lists the targets. The module's own rules are in Kbuild.

VERSION := 0.2.0
BUILD ?= build
# The running kernel if it has headers, else Debian's stock one.
KDIR ?= $(or $(wildcard /lib/modules/$(shell uname -r)/build),stock)

MAKEFLAGS += --no-builtin-rules --no-print-directory
ifeq ($(MAKELEVEL)$(filter -j%,$(MAKEFLAGS))$(filter clean,$(MAKECMDGOALS)),0)
MAKEFLAGS += -j$(shell nproc)
endif

define help
make run                  set up what is missing, and show a short tour in a VM
make test                 set up what is missing, and run lint and the quick tests
make test-long            the other tests: whole catalogues and corpora
make [KDIR=DIR]           locklab.ko for that kernel, and build/locklab
make tools                build/locklab alone; needs no kernel headers, and LLVM only to check
make tools-arm64          build/arm64/locklab, cross-built
make install [PREFIX=DIR] the command and its files; "make uninstall" removes them
make deb                  the packages locklab and locklab-dkms, in build/deb
make lint                 style and static checks; tools/lint/lint.sh takes single files
make soak                 the endurance tests, on the debug and arm64 kernels too
make bench                measure against the speed targets
make fuzz                 run the parsers under libFuzzer
make setup                only install the packages that "make test" needs
make clean                remove what was built; the guest kernels stay in their cache
endef

.PHONY: all help tools tools-arm64 module setup run test test-long lint soak bench fuzz clean
.DELETE_ON_ERROR:

all: tools module

include tools/tools.mk
include tools/packaging/install.mk

help:
	@: $(info $(help))

module:
	@folder=$$(tools/vm/module.sh '$(KDIR)') && cp "$$folder/locklab.ko" locklab.ko

tools-arm64:
	@root=$$(tools/vm/kernel.sh libraries) && \
	paths="-L$$root/usr/lib/aarch64-linux-gnu -Wl,-rpath-link=$$root/usr/lib/aarch64-linux-gnu" && \
	$(MAKE) tools BUILD=$(BUILD)/arm64 CC=aarch64-linux-gnu-gcc LLVM_CONFIG= \
		CPPFLAGS="-isystem $$root/usr/include" LDFLAGS="$$paths:$$root/lib/aarch64-linux-gnu"

setup:
	@tools/setup.sh test

run: script = tools/tour/tour.sh
test: script = tools/tests/run.sh
test-long: script = tools/tests/run.sh --long
lint soak bench fuzz: script = tools/$@/$@.sh

# Set-up may bring the compiler, so the build follows it in a make of its own.
run test test-long lint soak bench fuzz:
	@tools/setup.sh $(@:-long=)
	@$(MAKE) -s tools
	@env -u MAKEFLAGS -u MAKELEVEL $(script)

clean:
	rm -rf $(BUILD) locklab.ko
