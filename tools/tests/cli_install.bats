#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# make install, the manual page, completion and the Debian packages.
load common
load cli/common

project() {
	env -u MAKEFLAGS -u MAKELEVEL make -s -C "$ROOT" "$@"
}

@test "an installed command works from any folder, and uninstall removes all of it" {
	project install PREFIX="$PWD/it's here"
	mv "it's here" moved
	sound_lock >mine.c
	exits 0 moved/bin/locklab run mine.c --engine native --duration 10ms
	exits 0 moved/bin/locklab check mine.c --model sc
	exits 0 moved/bin/locklab check linux:mcs --model sc
	exits 0 moved/bin/locklab run linux:mcs --engine native --duration 10ms
	exits 0 moved/bin/locklab show tas
	has "$PWD/moved/share/locklab/module/algorithms/locks/tas.c" "$OUT"
	project uninstall PREFIX="$PWD/moved"
	[ -z "$(find moved -type f)" ]
}

# bats test_tags=long
@test "without LLVM the command is built, runs C, and says what a check lacks" {
	cp -r "$ROOT"/{Makefile,module,tools} .
	env -u MAKEFLAGS -u MAKELEVEL make -s tools LLVM_CONFIG= CFLAGS=-O0
	[ ! -e build/locklab-lower ]
	sound_lock >mine.c
	exits 0 build/locklab run mine.c --engine native --duration 10ms
	exits 0 build/locklab show tas
	has 'the costs are left out' "$ERR"
	exits 3 build/locklab check tas
	has 'tools/setup.sh check' "$ERR"
}

@test "install and uninstall leave alone a folder that is not theirs" {
	mkdir -p share/locklab
	touch share/locklab/precious
	exits 2 project install PREFIX="$PWD"
	exits 2 project uninstall PREFIX="$PWD"
	has "left alone" "$ERR"
	[ -e share/locklab/precious ]
}

@test "the manual page formats without a warning, and has every option" {
	"$ROOT/tools/packaging/manual.sh" "$LOCKLAB" >locklab.1
	exits 0 groff -man -Tascii -ww -P-cbou locklab.1
	[ ! -s "$ERR" ]
	for command in list show run check fences sweep report compare vm; do
		for option in $("$LOCKLAB" "$command" --help | grep -oE '^  --[a-z-]+'); do
			has " $option" "$OUT"
		done
	done
}

# completes WORD...: print what Tab offers for the last.
completes() {
	COMP_WORDS=("$LOCKLAB" "$@") COMP_CWORD=$#
	_locklab "$LOCKLAB" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
	echo "${COMPREPLY[*]}"
}

@test "Tab completes commands, algorithms, files, options and values" {
	# shellcheck source=tools/packaging/completion.bash
	. "$ROOT/tools/packaging/completion.bash"
	touch hemp.c hemp.o
	[ "$(completes r)" = "run report" ]
	[ "$(completes check hem)" = "hemlock hemp.c" ]
	[ "$(completes run --json heml)" = hemlock ]
	touch flag.rs flag.cpp flag.go
	[ "$(completes check flag.)" = "flag.cpp flag.rs" ]
	[ "$(completes check -std = gnu2)" = gnu23 ]
	[ "$(completes run --du)" = "--duration" ]
	[ "$(completes run --engine n)" = native ]
	[ "$(completes run --engine = h)" = host ]
	[ "$(completes run --set ho)" = hold_ns= ]
}

# bats test_tags=long
@test "the packages hold the command, and the module's source for DKMS" {
	cp "$LOCKLAB"{,-sim.so,-lower} .
	(cd "$ROOT" && tools/packaging/deb.sh "$BATS_TEST_TMPDIR")
	for package in deb/*.deb; do dpkg-deb -x "$package" root; done
	exits 0 root/usr/bin/locklab show tas
	exits 0 root/usr/bin/locklab run tas --engine sim --duration 1ms
	dpkg-deb -f deb/locklab_*.deb Depends | grep libjansson4
	diff -r "$ROOT/module" root/usr/src/locklab-*/module
	has "PACKAGE_VERSION=\"$("$LOCKLAB" --version | cut -d' ' -f2)\"" root/usr/src/locklab-*/dkms.conf
	dpkg-deb -e deb/locklab-dkms_*.deb control
	run ! grep -r @VERSION@ control
}
