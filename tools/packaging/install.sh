#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
#   install.sh install PROGRAM
#   install.sh uninstall
#
# Both work under $LOCKLAB_TO. The command finds its files from its own place, so
# the installed tree can be moved, and needs nothing of the checkout.
set -euo pipefail
umask 022

to=${LOCKLAB_TO/#\~\//$HOME/}
data=$to/share/locklab
program=$to/bin/locklab
library=$to/lib/locklab/locklab-sim.so
lower=$to/lib/locklab/locklab-lower
manual=$to/share/man/man1/locklab.1
completion=$to/share/bash-completion/completions/locklab

# What building the module, or compiling a FILE.c for any engine or the checker, reads.
list_data() {
	find Kbuild module kunit tools/locklab/native/include tools/locklab/{check,sim}/include \
		tools/locklab/source/{include,linux,module} -type f \
		\( -name '*.[ch]' -o -name '*.hpp' -o -name '*.rs' -o -name '*.config' -o -name Kbuild -o -name '*.mk' \)
	find tools/vm -type f \( -name '*.sh' -o -name '*.bash' \)
}

# Both remove that folder whole, and it could be someone's checkout.
if [ -e "$data" ] && [ ! -e "$data/.installed" ]; then
	echo "locklab: $data was not made by 'make install', so it is left alone; choose another PREFIX" >&2
	exit 2
fi

if [ "$1" = uninstall ]; then
	[ -e "$program" ] || [ -e "$data" ] || echo "locklab: nothing is installed in ${to:-/}" >&2
	rm -rf "$program" "$library" "$lower" "$manual" "$completion" "$data"
	[ ! -d "${library%/*}" ] || rmdir --ignore-fail-on-non-empty "${library%/*}"
	exit
fi

if ! mkdir -p "$to/bin" "$to/share" 2>/dev/null || [ ! -w "$to/bin" ] || [ ! -w "$to/share" ]; then
	echo "locklab: cannot write to ${to:-/}; use sudo, or PREFIX=\$HOME/.local" >&2
	exit 3
fi
# A file that an older version left would be built into the module.
rm -rf "$data"
mkdir -p "$data" "${manual%/*}"
touch "$data/.installed"
list_data | tar -c --owner=0 --group=0 --mode=u=rwX,go=rX -T - | tar -x -C "$data"
install -m 755 "$2" "$program"
install -D -m 644 "$2-sim.so" "$library"
if [ -e "$2-lower" ]; then
	install -m 755 "$2-lower" "$lower"
else
	rm -f "$lower"
	echo "locklab: built without LLVM, so 'check' and 'fences' will not work; see docs/install.md" >&2
fi
install -D -m 644 tools/packaging/completion.bash "$completion"
tools/packaging/manual.sh "$2" >"$manual"
