#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# The test runner and the set-up, against stand-ins for the programs that they call.
load common
load cli/common

# program NAME SCRIPT
program() {
	mkdir -p bin
	printf '#!/bin/bash\n%s\n' "$2" >"bin/$1"
	chmod +x "bin/$1"
}

# counts TOTALS SCRIPT: what the runner makes of a suite.
counts() {
	program suite.tap "$2"
	exits "$([[ $1 == *' 0 failed' ]] && echo 0 || echo 1)" "$ROOT/tools/tests/run.sh" bin/suite.tap
	[ "$(tail -n 1 "$OUT")" = "$1" ]
}

@test "the runner counts failures, skips, broken plans and silent suites" {
	counts "2 passed, 0 failed" 'printf "1..2\nok 1\nok 2\n"'
	counts "1 passed, 1 failed" 'printf "1..2\nok 1\nnot ok 2\n"; exit 1'
	counts "1 passed, 1 failed" 'printf "1..2\nok 1\nok 2 x # skip\n"'
	counts "1 passed, 1 failed" 'printf "1..2\nok 1\n"'
	counts "1 passed, 1 failed" 'printf "1..1\nok 1\n"; exit 1'
	counts "0 passed, 1 failed" true
}

@test "the runner runs a computing suite beside a real one, and Ctrl-C ends both" {
	program sleeper "echo \$\$ >\"\$1\"; exec sleep 1h"
	mkdir -p tools/{tests,vm,lint}
	cp "$ROOT/tools/tests/run.sh" tools/tests
	ln -s /bin/true tools/vm/module.sh
	ln -s /bin/true tools/vm/kernel.sh
	ln -s /bin/true tools/lint/lint.sh
	for tag in real computes; do
		printf '# bats file_tags=%s\n%s it { %s; }\n' $tag @test "'$PWD/bin/sleeper' '$PWD/$tag'" \
			>tools/tests/$tag.bats
	done
	env -i --default-signal=INT PATH="${PATH#"$BATS_LIBEXEC":}" setsid tools/tests/run.sh &>log 3>&- &
	local group=$! status=0
	timeout 5m sh -c 'until [ -s real ] && [ -s computes ]; do sleep 0.1; done'
	kill -INT -- -$group
	for tag in real computes; do
		timeout 1m tail -s 0.1 --pid "$(<$tag)" -f /dev/null || { kill -KILL -- -$group && false; }
	done
	wait $group || status=$?
	[ $status = 130 ]
}

# setup_on SYSTEM PLAN: set up for "make run" where only QEMU is missing, and apt would do PLAN.
setup_on() {
	program grep "[[ \$* != *os-release ]] || { test $1 = debian; exit; }; exec $(command -v grep) \"\$@\""
	program dpkg-query '[[ $* == *qemu* ]] || echo installed'
	program apt-get "if [ \$1 = -s ]; then echo '$2'; else echo \"\$*\" >>'$PWD/calls'; fi"
	program sudo 'exec "$@"'
	ln -sf "$(command -v env)" bin
	program uname "[ \$1 = -m ] && echo ${MACHINE:-x86_64} || echo 0.0"
	PATH=$PWD/bin "$ROOT/tools/setup.sh" run
}

@test "set-up installs what is missing and nothing else, and says so" {
	exits 0 setup_on debian 'Inst qemu-system-x86'
	has "installing them" "$ERR"
	grep -E -- ' install -y --no-install-recommends --no-remove qemu-system-x86$' calls
}

@test "set-up asks an arm64 machine for its own QEMU and headers" {
	MACHINE=aarch64 exits 3 setup_on other ''
	has "qemu-system-arm linux-headers-arm64" "$ERR"
}

@test "set-up refuses to bring in a kernel image" {
	exits 3 setup_on debian 'Inst linux-image-6.1.0-1-amd64'
	has "change how this machine boots" "$ERR"
	run ! grep install calls
}

@test "set-up takes the kernel's source alone from the security archive, if apt does not list that" {
	program dpkg-query '[[ $* == *linux-source* || $* == *flex* ]] || echo installed'
	program apt-cache false
	program apt-get "case \$* in
		indextargets*) echo file:/mirror/debian/ ;;
		-s*) ;;
		*) echo \"\$*\"; cat '$PWD'/*.list 2>/dev/null ;;
	esac | tee -a '$PWD/calls'"
	program sudo 'exec "$@"'
	PATH=$PWD/bin:$PATH TMPDIR=$PWD exits 0 "$ROOT/tools/setup.sh" lint
	has "lack bookworm-security" "$ERR"
	grep -E -- '--no-remove flex$' calls
	grep -E -- 'SourceList=.* linux-source-6.12$' calls
	has "deb file:/mirror/debian-security bookworm-security main" calls
	run ! compgen -G '*.list'
}

@test "on another system, set-up only lists what is missing" {
	exits 3 setup_on other ''
	has "qemu-system-x86" "$ERR"
	[ ! -e calls ]
}

@test "a full cache is named as the cause of a download that fails" {
	mkdir bin
	printf '#!/bin/sh\nexit 100\n' >bin/apt-get
	# shellcheck disable=SC2016 # the script expands it
	printf '#!/bin/sh\necho Avail IFree; echo "$FREE" 1000\n' >bin/df
	chmod +x bin/*
	export LOCKLAB_CACHE=$PWD/cache PATH=$PWD/bin:$PATH
	FREE=0 refuses 3 "the disk that holds $PWD/cache is full" run tas
	run ! grep linux-headers "$ERR"
	FREE=9999999 refuses 3 'cannot download linux-image' run tas
}
