#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# The models of machines, on litmus tests in assembly. Each verdict is that of herd7 7.57.
# bats file_tags=computes

load common

HELPERS=$BATS_TEST_DIRNAME/check
KNOWN=$HELPERS/hardware_verdicts
export PYTHONDONTWRITEBYTECODE=1

setup() {
	cd "$BATS_TEST_TMPDIR" || return
}

# judge ARCH FILE: of a test that has been translated. Prints Sometimes or Never, as herd7 puts it.
judge() {
	"$LOCKLAB" check "$2.c" --arch "$1" --time 1h --json |
		jq -r '{ fails: "Sometimes", holds: "Never" }[.properties.safety]'
}

# verdicts FAMILY FIRST LAST: each seed that herd7 has judged, and what it has said.
verdicts() {
	awk -v family="$1" -v first="$2" -v last="$3" '$1 == family {
		for (seed = $2; seed < $2 + length($3); seed++) {
			letter = substr($3, seed - $2 + 1, 1)
			if (seed >= first && seed <= last && letter != "-")
				print seed, letter == "S" ? "Sometimes" : "Never"
		}
	}' "$KNOWN"
}

# agrees FAMILY FIRST LAST
agrees() {
	"$HELPERS/hardware_generate.py" "$@" .
	"$HELPERS/hardware_translate.py" "$1"-*.litmus
	verdicts "$@" >expected
	[ -s expected ]
	export -f judge
	# shellcheck disable=SC2016 # the inner shell expands it
	cut -d' ' -f1 expected |
		xargs -n1 -P"$(nproc)" bash -c 'echo "$2 $(judge "${1%-*}" "$1-$2.litmus")"' judge "$1" |
		sort -n | diff expected -
}

# on_arm VERDICT OUTCOME PROCESS PROCESS: the instructions are separated by semicolons. Each thread
# has x, y and z in X10, X11 and X12, and 1 in X9.
on_arm() {
	{
		echo 'AArch64 test'
		echo "{ $(printf '%s:X9=1; %s:X10=x; %s:X11=y; %s:X12=z; ' 0 0 0 0 1 1 1 1)}"
		paste -d'|' <(tr -d '\n\t' <<<"P0;$3" | tr ';' '\n') <(tr -d '\n\t' <<<"P1;$4" | tr ';' '\n') |
			sed 's/$/;/'
		echo "exists ($2)"
	} >test.litmus
	"$HELPERS/hardware_translate.py" test.litmus
	[ "$(judge arm64 test.litmus)" = "$1" ]
}

# Both order x before y: one reads x, and the other writes it.
READS='LDAR W0,[X10];STR W9,[X11]'
WRITES='STR W9,[X10];STLR W9,[X11]'
# What is read from y picks the value that is stored in z.
PICKS='LDR W0,[X11];CMP W0,#1;CSEL W2,W9,W9,EQ;STR W2,[X12]'

@test "the generator writes the tests that herd7 has judged" {
	local family last
	for family in arm64 riscv64 arm64-mixed x86_64-mixed; do
		last=$(sed -n "s/^# $family 1 to \([0-9]*\):.*/\1/p" "$KNOWN")
		"$HELPERS/hardware_generate.py" "$family" 1 "$last" .
		has "$last: sha1 $(seq -f "$family-%g.litmus" "$last" | xargs cat | sha1sum | cut -c1-40)" \
			"$KNOWN"
	done
}

# bats test_tags=long
@test "armv8: 50 generated tests get herd7's verdicts" { agrees arm64 1 50; }

# bats test_tags=long
@test "rvwmo: 50 generated tests get herd7's verdicts" { agrees riscv64 1 50; }

# bats test_tags=long
@test "armv8: 25 generated tests with mixed sizes get herd7's verdicts" { agrees arm64-mixed 1 25; }

# bats test_tags=long
@test "tso: 25 generated tests with mixed sizes get herd7's verdicts" { agrees x86_64-mixed 1 25; }

# bats test_tags=long
@test "470 more generated tests get herd7's verdicts" {
	agrees arm64 51 250
	agrees riscv64 51 220
	agrees arm64-mixed 26 100
	agrees x86_64-mixed 26 50
}

@test "rvwmo: an lr.aqrl passes no earlier store" { agrees riscv64 1288 1288; }

@test "armv8: what a cas has read picks its write, and so orders a store that depends on that" {
	local rest='LDR W3,[X11];EOR W3,W3,W3;ADD W3,W3,#1;STR W3,[X10]' outcome='0:X0=1 /\ 1:X0=1'
	on_arm Never "$outcome" "$READS" "MOV W0,#1;MOV W2,#2;CAS W0,W2,[X11];$rest"
	on_arm Sometimes "$outcome" "$READS" "MOV W2,#2;SWP W2,W0,[X11];$rest"
}

@test "armv8: a pick goes through memory to a branch with an isb, but to no address of a load" {
	local outcome='1:X0=1 /\ 1:X5=0'
	on_arm Never "$outcome" "$WRITES" "$PICKS;LDR W3,[X12];CBZ W3,L0;L0:;ISB;LDR W5,[X10]"
	on_arm Sometimes "$outcome" "$WRITES" "$PICKS;LDR W3,[X12];CBZ W3,L0;L0:;LDR W5,[X10]"
	on_arm Sometimes "$outcome" "$WRITES" "$PICKS;LDR W3,[X12];ISB;EOR W3,W3,W3;LDR W5,[X10,W3,SXTW]"
}

@test "armv8: a pick through memory ends at a store that does not depend on it" {
	local rest='LDR W4,[X12];STR W4,[X10]' outcome='0:X0=1 /\ 1:X0=1 /\ 1:X7=0'
	on_arm Sometimes "$outcome" "$READS" "$PICKS;LDXR W3,[X12];STXR W7,W9,[X12];$rest"
	on_arm Never "$outcome" "$READS" "$PICKS;LDXR W3,[X12];STXR W7,W3,[X12];$rest"
}

@test "armv8: after an exchange of half a word, an acquire can find the other half stale" {
	local other='MOV W1,#65536;ORR W1,W1,#2;STR W1,[X10]' outcome='1:X0=2 /\ 1:X3=1'
	on_arm Sometimes "$outcome" "$other" 'SWPH W9,W0,[X10];LDAR W3,[X10]'
	on_arm Sometimes "$outcome" "$other" 'LDXRH W0,[X10];STXRH W7,W9,[X10];LDAR W3,[X10]'
	on_arm Never "$outcome" "$other" 'SWPAH W9,W0,[X10];LDAR W3,[X10]'
}

# bats test_tags=long
@test "armv8-2025: qspinlock's load finds no stale byte after its exchange, and armv8 says so" {
	exits 1 "$LOCKLAB" check linux:qspinlock --arch arm64 --threads 2 --json --time 1h
	holds 'any(.caveats[]; contains("--model armv8-2025"))'
	exits 0 "$LOCKLAB" check linux:qspinlock --model armv8-2025 --threads 2 --json --time 1h
	exits 1 "$LOCKLAB" check ticket_relaxed_unlock --model armv8 --json --time 1h
	holds 'all(.caveats[]; contains("2025") | not)'
}
