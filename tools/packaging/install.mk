# SPDX-License-Identifier: GPL-2.0
# Installation and Debian packages. The top-level Makefile includes this.

PREFIX ?= /usr/local

.PHONY: install uninstall deb

# Through the environment, a path needs no quoting.
install uninstall: export LOCKLAB_TO = $(DESTDIR)$(PREFIX)

install: tools
	@tools/packaging/install.sh install $(BUILD)/locklab
	@echo "locklab: installed $$LOCKLAB_TO/bin/locklab"

uninstall:
	@tools/packaging/install.sh uninstall

deb:
	@tools/setup.sh deb
	@$(MAKE) -s tools
	@tools/packaging/deb.sh $(BUILD)
