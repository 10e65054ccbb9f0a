#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# locklab compare, on results whose truth is known.

load common
load results/common

# compared STATUS CONDITION [OPTION...]: of the files "old" and "new"; CONDITION is jq's.
compared() {
	exits "$1" "$LOCKLAB" compare old new --json "${@:3}" && holds "$2"
}

# noisy SEED FACTOR: 10 repeats of 6 measurements, within 6% of FACTOR million a second.
noisy() {
	head -n 1 "$SAMPLE" | jq -c --argjson seed "$1" --argjson factor "$2" '
		foreach range(60) as $i ({record: ., x: ($seed * 7919)}; .x = .x * 48271 % 2147483647;
			(0.94 + 0.12 * .x / 2147483647) as $noise | .record | .result += {
				threads: (1 + $i % 6), elapsed_ns: 1e9,
				operations: ($factor * $noise * 1e6 | round) })'
}

@test "20% more time is a regression, and 20% less is not" {
	runs . 1180 1200 1220 1190 1210 >old
	runs . 985 1000 1015 990 1010 >new
	compared 1 '.regression and (.runs[0] | .change == "slower" and (.ratio * 1000 | round) == 833)'
	"$LOCKLAB" compare old new | grep -E '^ticket +1 +1.20 k +1.00 k +0.833 .* slower$'
	compared 0 '.runs[0].change == "same"' --threshold 25%
	mv old swap && mv new old && mv swap new
	compared 0 '.runs[0].change == "faster"'
}

@test "the interval is Student's" {
	# The logarithms lie 0.1 from their means: a standard error of 0.1414 with 2 degrees.
	runs . 904837 1105171 | tee new >old
	compared 0 '(.runs[0].high | log) / 0.141421 - 4.3027 | fabs < 0.001'
	# Trimmed to 6 of 10: an error of sqrt(2 * 10 * 0.01 / 30) with 10 degrees.
	runs . 1 2 904837 904837 904837 1105171 1105171 1105171 8000000 9000000 | tee new >old
	compared 0 '(.runs[0].high | log) / 0.0816497 - 2.2281 | fabs < 0.001'
}

@test "seeded noise is never a regression, and a fifth more time always is" {
	noisy 100 1 >old
	for seed in 1 2 3 4 5; do
		noisy $seed 1 >new
		compared 0 'all(.runs[]; .change == "same")'
		noisy $seed 0.8333 >new
		compared 1 '[.runs[] | select(.change == "slower")] | length >= 4'
	done
}

@test "a disturbed run hides no regression, and makes none" {
	runs . 1000 1001 1002 1003 1004 >old
	runs . 100 1001 1002 1003 1004 >new
	compared 0 '.runs[0].change == "same"'
	runs . 100 831 832 833 1004 >new
	compared 1 '.runs[0].change == "slower"'
}

@test "single runs give a ratio but no decision" {
	runs .result 1000 >old
	runs .result 500 >new
	compared 3 '.runs[0] | .ratio == 0.5 and .high == null and .change == "unknown"'
}

@test "a new fault is a regression, unless the old pass was luck" {
	runs . 1000 1001 >old
	runs '.result.verdict = "stall"' 1 2 >new
	compared 1 '.runs[0].change == "broken"'
	runs '.result.note = "this pass proves nothing"' 1000 1001 >old
	compared 0 '.runs[0].change == "unclear"'
	runs '.result.note = "the threads never met"' 1000 1001 >old
	compared 1 '.runs[0].change == "broken"'
	jq -c 'select(.type == "check" and (.result.fault | not))' "$SAMPLE" >old
	jq -c '.result.properties.safety = "fails"' old >new
	compared 1 '.checks[0].change == "broken"'
}

# crash [FILTER]: the record of a run like those of "runs" that could not be made.
crash() {
	runs '.type = "error" | .algorithm = "ticket" | .message = "it crashed" |
		.parameters = {threads: 1, mode: "bench"} | del(.result) | '"${1:-.}" 1
}

@test "a run that now crashes is a regression, even if its repeats pass" {
	runs . 1000 1001 >old
	crash >new
	compared 1 '.runs[0] | .change == "broken" and .new.verdict == "error" and .new.errors == 1'
	cat old >>new
	compared 1 '.runs[0].change == "broken"'
	exits 1 "$LOCKLAB" compare old new
	grep -E '^ticket .* error .* broken$' "$OUT"
	{ cat old && crash '.parameters.threads = 2' && crash '.parameters.hold_ns = 5'; } >new
	compared 0 '.runs[0].change == "same"'
}

@test "a measurement or a check that is missing or aborted leaves the comparison undecided" {
	runs '., (.result.threads = 3)' 1000 1001 >old
	runs . 1000 1001 >new
	compared 3 '[.runs[].change] == ["same", "missing"]'
	{ cat old && runs '.result.verdict = "aborted"' 5; } >new
	compared 3 '[.runs[].change] == ["unknown", "same"]'
	cp old new
	jq -c 'select(.type == "check" and (.result.fault | not))' "$SAMPLE" | head -n 1 | tee check >>old
	compared 3 '.checks[0].change == "missing"'
	jq -c '{format, version, type: "error", algorithm: .result.algorithm, message: "it crashed",
		parameters: {model: .result.model}}' check >>new
	compared 1 '.checks[0].change == "broken"'
}

@test "two versions of a file are compared with each other" {
	runs '.file = "old/ticket.c"' 1000 1001 >old
	runs '.file = "new/ticket.c"' 500 501 >new
	compared 1 '.runs[0].change == "slower"'
}

@test "among algorithms of one name, each is compared with that of its own file" {
	runs '.file = "mine.c"' 1000 1001 >old
	runs '., (.file = "mine.c" | .fingerprint = "2" | .result.verdict = "violation")' 1000 1001 >new
	compared 1 '[.runs[].change] == ["broken"]'
	runs '(.file = "a.c"), (.file = "b.c")' 1000 1001 >old
	runs '.file = "b.c"' 1000 1001 >new
	compared 3 '[.runs[] | .algorithm, .change] == ["ticket (a.c)", "missing", "ticket (b.c)", "same"]'
	runs '.file = "c.c"' 1000 1001 >old
	runs '., (.file = "d.c")' 1000 1001 >new
	refuses 2 'nothing in common' compare old new
	runs '., (.file = "a.c")' 1000 1001 >old
	runs '(.file = "a.c"), (.file = "b.c")' 1000 1001 >new
	compared 3 '[.runs[].change] == ["missing", "same"]'
}

@test "a side has one version of a file, which may fail before it has a name" {
	runs '.file = "a.c" | .fingerprint = "1"' 1000 1001 | tee old >new
	runs '.file = "a.c" | .fingerprint = "2" | .result.verdict = "violation"' 1000 >>new
	refuses 2 'new holds several versions of a.c' compare old new
	crash '.file = "./a.c" | .algorithm = .file' >new
	compared 1 '[.runs[].change] == ["broken"]'
	{ runs '.file = "b.c" | .fingerprint = "2"' 1000 1001 && crash '.file = "b.c" | .algorithm = .file'; } >new
	compared 1 '[.runs[].change] == ["broken"]'
}

@test "a check that was made several times counts with its worst result" {
	jq -c 'select(.type == "check" and (.result.fault | not))' "$SAMPLE" | head -n 1 >check
	cat check check >old
	cp check new
	compared 0 '[.checks[].change] == ["same"] and .warnings == []'
	jq -c '.result.properties.safety = "fails"' check >>new
	compared 1 '.checks[0].change == "broken"'
	jq -c '., {format, version, type: "error", algorithm: .result.algorithm, message: "it crashed",
		parameters: {model: .result.model}}' check >new
	compared 1 '.checks[0].change == "broken"'
}

# checks FILTER: a check that holds, changed by jq's FILTER.
checks() {
	jq -c 'select(.type == "check" and (.result.fault | not))' "$SAMPLE" | head -n 1 | jq -c '
		def fails(key): .result.fault = true | .result.properties[key] = "fails";
		def open(key): .result.properties[key] = "unknown";
		def unsafe: fails("safety");
		def stuck(how): fails("progress") | .result.progress_fault = how;
		def undecided: open("safety") | open("progress");
		def crashed: undecided | .result.error = "thread 0 crashes";
		def unmade(more): {format, version, type: "error", algorithm: .result.algorithm,
			message: "it crashed", parameters: ({model: .result.model} + more)};
		'"$1"
}

# check_change OLD NEW STATUS CHANGE: the first two are filters for "checks".
check_change() {
	checks "$1" >old && checks "$2" >new && compared "$3" "[.checks[].change] == [\"$4\"]"
}

@test "the repeats of a check are merged on both sides, property by property" {
	check_change '., unsafe' '., unsafe' 0 same
	check_change 'unsafe' '., unsafe' 0 same
	check_change 'unsafe, stuck("deadlock")' 'stuck("deadlock"), unsafe' 0 same
	check_change 'unsafe' 'unsafe, stuck("deadlock")' 1 broken
	check_change '., unsafe' . 0 mended
	check_change 'unsafe' '., undecided' 3 unknown
	check_change '., undecided' unsafe 1 broken
}

@test "an error under other parameters does not break a check that holds" {
	check_change . '., unmade({groups: 3})' 0 same
	check_change . '., unmade({threads: 7})' 0 same
	check_change '., unmade({groups: 3})' '., unmade({})' 1 broken
	check_change '., unmade({groups: 3})' 'unmade({})' 1 broken
}

@test "a lock that now crashes in the checker is broken" {
	check_change . crashed 1 broken
	holds '.checks[0].new == "error"'
	check_change '., undecided' '., crashed' 1 broken
	check_change '., crashed' '., crashed' 3 unknown
	check_change undecided crashed 3 unknown
	check_change crashed . 0 mended
}

@test "a different fault is never the same, and a worse one is broken" {
	runs '.result.verdict = "stall"' 1 >old
	runs '.result.verdict = "violation"' 1 >new
	compared 1 '.runs[0].change == "broken"'
	mv new old
	runs '.result.verdict = "stall"' 1 >new
	compared 0 '.runs[0].change == "unclear"'
	check_change 'stuck("deadlock") | open("safety")' 'unsafe | open("progress")' 1 broken
	check_change 'unsafe | open("progress")' 'stuck("deadlock")' 0 unclear
	check_change 'stuck("deadlock")' 'stuck("livelock")' 0 unclear
	check_change 'unsafe | stuck("deadlock")' 'stuck("deadlock")' 0 unclear
}

@test "an abort hides neither a new crash nor an old stall" {
	runs '., (.result.verdict = "aborted")' 1000 1001 >old
	crash >new
	compared 1 '.runs[0].change == "broken"'
	runs '.result.verdict = "stall"' 1 >old
	runs '.result.verdict = "aborted"' 1 >new
	compared 3 '.runs[0].change == "unknown"'
}

@test "different machines and engines get a warning" {
	runs . 1000 1001 >old
	compared_with() {
		runs "$1" 1000 1001 >new
		says 0 "warning: $2" compare old new
	}
	compared_with '.result.machine.engine = "vm"' 'the engines differ: native, then vm'
	compared_with '.result.machine.cpu_model = "other"' 'the machines differ'
	compared_with '.result.machine.emulated = true' 'the new timings are emulated'
	compared_with '., (.result.threads = 3)' 'without a counterpart, and left out: 0 old, 1 new'
	"$LOCKLAB" compare old old 2>stderr
	[ ! -s stderr ]
}

@test "what cannot be compared is refused" {
	runs . 1 2 >old
	runs '.result.parameters.think_ns = 50' 1 2 >new
	refuses 2 'nothing in common' compare old new
	refuses 2 'runs from 2 machines or labels' compare old "$SAMPLE"
	refuses 2 'two results files' compare old
	refuses 2 '--threshold nan' compare old old --threshold nan
}
