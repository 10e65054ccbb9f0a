#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# Reading results files, and writing them as tables, CSV and KTAP.

load common
load results/common

# Later releases add columns at the end, for which the sample has no values.
# is_the_sample CSV: $SAMPLE's.
is_the_sample() {
	local saved=${SAMPLE%.jsonl}.csv added
	added=$(head -n 1 "$1" | tr -d '\r')
	added=${added#"$(head -n 1 "$saved")"}
	sed -e "1s/\$/$added\r/" -e "2,\$s/\$/${added//[^,]/}\r/" "$saved" | diff - "$1"
}

reads_like_the_sample() {
	"$LOCKLAB" report --format csv "$1" >got 2>warnings
	is_the_sample got
	[ ! -s warnings ]
}

@test "a file of version 1 reads as it always has" {
	reads_like_the_sample "$SAMPLE"
	[ "$(cell operations 2 <got)" = "$(head -n 1 "$SAMPLE" | jq .result.operations)" ]
}

@test "so does one of the release 0.2.0" {
	local later=${SAMPLE%/*}/release-0.2.0.jsonl
	SAMPLE=$later reads_like_the_sample "$later"
}

@test "a byte-order mark, CRLF, blank lines and UTF-16 change nothing" {
	printf '\xef\xbb\xbf' | cat - "$SAMPLE" >marked
	sed 's/$/\r/' "$SAMPLE" >crlf
	sed 's/^/\n \t\n/; $s/$/\n\n/' "$SAMPLE" >blank
	head -c -1 "$SAMPLE" >unended
	sed '1~3s/^/\xef\xbb\xbf/' "$SAMPLE" >joined
	for file in marked crlf blank unended joined; do
		reads_like_the_sample $file
	done
	for encoding in UTF-16LE UTF-16BE UTF-32LE UTF-32BE; do
		for file in marked crlf; do
			iconv -f UTF-8 -t $encoding $file >wide
			reads_like_the_sample wide
		done
	done
}

@test "records that jq has indented, sorted or gathered read the same, also from a pipe" {
	jq --sort-keys . "$SAMPLE" >indented
	reads_like_the_sample indented
	jq --slurp . "$SAMPLE" | reads_like_the_sample -
}

@test "a last line that is cut off anywhere gives a warning and the rest" {
	runs '.label = "é}"' 100 200 >whole
	first=$(head -n 1 whole | wc -c) size=$(wc -c <whole)
	accent=$(grep -bo é whole | tail -n 1 | cut -d : -f 1)
	for keep in $((first + 1)) $((first + 30)) $((accent + 1)) $((accent + 3)) $((size - 7)) $((size - 2)); do
		head -c "$keep" whole >part
		says 0 'part:2: the last record is cut off' report --format csv part
		[ "$(cell operations 1 <"$OUT")" = 100 ]
		[ "$(wc -l <"$OUT")" = 2 ]
	done
	iconv -f UTF-8 -t UTF-16 whole | head -c -101 >part
	says 0 'part:2: the last record is cut off' report --format csv part
}

@test "a damaged line that is not the last is refused by its number" {
	sed '3s/"result":.*/"result":/' "$SAMPLE" | head -n 4 >damaged
	refuses 2 'damaged:3: not a JSON record' report damaged
	sed '2s/"threads":[0-9]*/"threads":-1/' "$SAMPLE" >damaged
	refuses 2 'damaged:2: "threads" must be a whole number' report damaged
	runs '.label = "é"' 1 | iconv -f UTF-8 -t LATIN1 >latin
	refuses 2 'latin:1: the text is neither UTF-8 nor UTF-16' report latin
}

@test "a newer version or schema is refused, but new members and types are not" {
	runs '.version = 2' 1 >newer
	refuses 2 'newer:1: version 2 is newer than this locklab' report newer
	runs '.result.schema = 2 | .result' 1 >newer
	refuses 2 'schema 2 is newer than this locklab' compare newer newer
	jq -c '.extra = [1] | .result.extra = {}' "$SAMPLE" >grown
	reads_like_the_sample grown
	runs '.type = "power"' 1 >>grown
	says 0 'left out 1 of its records' report --format csv grown
}

@test "what is no results file is named" {
	: >empty
	refuses 2 'empty holds no results' report empty
	refuses 2 'absent: No such file' report absent
	refuses 2 '.: Is a directory' report .
	"$LOCKLAB" list --json >other
	refuses 2 "other:1: this JSON is not from locklab's sweep" report other
}

@test "the output of run --json and check --json is read" {
	"$LOCKLAB" run ticket --engine native --threads 1 --duration 5ms --json >run.json
	"$LOCKLAB" check naive_flag --json >check.json || [ $? = 1 ]
	"$LOCKLAB" report --format csv run.json check.json >got
	[ "$(cell operations 1 <got)" = "$(jq .operations run.json)" ]
	[ "$(cell safety 2 <got)" = fails ]
}

@test "repeats are pooled by their median, and only those that passed are timings" {
	{
		runs . 1000 9000 2000
		runs '.result.verdict = "violation"' 900000
		runs '.result.parameters.hold_ns = 100' 7000
		runs '.result.parameters.later = 1' 6000
		runs '.label = "other"' 5000
	} >mixed
	"$LOCKLAB" report --format table mixed >got
	grep -E '^ticket +1 +2.00 k +400% .* 4 +0 +violation in 1 of 4$' got
	[ "$(grep -cE '^ticket +1 +[567].00 k .* 1 +0 +pass$' got)" = 3 ]
}

@test "text that starts like a formula stays text in CSV" {
	for start in = + - @ ' ='; do
		runs ".label = \"${start}1,\\\"x\\\"\" | .result.algorithm = \"${start}2\"" 1 >formula
		"$LOCKLAB" report --format csv formula | grep -F "run,\"'${start}1,\"\"x\"\"\",\"'${start}2\","
	done
}

@test "KTAP has a test for each measurement, and no label can forge one" {
	{
		runs '.label = "a # SKIP\nok 9\u001b"' 1 2
		runs '.result.verdict = "stall"' 1
	} >two
	"$LOCKLAB" report --format ktap two | grep -v '^  # ' >got
	diff - got <<-EOF
		KTAP version 1
		1..1
		  KTAP version 1
		  1..2
		  ok 1 a _ SKIP ok 9 : ticket engine=native mode=bench threads=1
		  not ok 2 ticket engine=native mode=bench threads=1
		not ok 1 locklab
	EOF
}

@test "a report replaces no file unasked, and never its own input" {
	echo precious >out.csv
	refuses 2 'out.csv exists' report "$SAMPLE" --output out.csv
	refuses 2 'absent: No such file' report absent --output out.csv --force
	[ "$(cat out.csv)" = precious ]
	says 0 'wrote out.csv' report "$SAMPLE" --output out.csv --force
	is_the_sample out.csv
	cp "$SAMPLE" input
	refuses 2 'one of the results files' report input --output ./input --force
	says 3 'No space left' report input --format csv --output /dev/full
}

@test "different files of one name are different algorithms" {
	runs '(.file = "old/ticket.c"), (.file = "./old/ticket.c"), (.file = "new/ticket.c"), .' 1000 >all
	exits 0 "$LOCKLAB" report all --format table
	[ "$(grep ^ticket "$OUT" | cut -c-21 | sed 's/ *$//' | xargs -d'\n')" = \
		'ticket ticket (new/ticket.c) ticket (old/ticket.c)' ]
	grep -E '^ticket .old.* 2 +0 +pass$' "$OUT"
	cp "$ROOT/module/algorithms/locks/tas.c" lock.c
	"$LOCKLAB" run lock.c --engine native --duration 5 --json >edits
	echo '/* changed */' >>lock.c
	"$LOCKLAB" run lock.c --engine native --duration 5 --json >>edits
	[ "$("$LOCKLAB" report edits --format table | grep -cE '^tas .lock.c [0-9a-f]{8}.')" = 2 ]
}

@test "a file that cannot be replaced whole stays as it was" {
	echo precious >page.html
	ln -s page.html link.html
	chmod 640 page.html
	# shellcheck disable=SC2016 # the inner shell expands it
	exits 3 sh -c 'ulimit -f 1; exec "$@"' sh "$LOCKLAB" report "$SAMPLE" --format csv --output link.html --force
	has 'so it stays as it was' "$ERR"
	[ "$(cat page.html)" = precious ]
	run ! compgen -G ".locklab-*"
	exits 0 "$LOCKLAB" report "$SAMPLE" --format csv --output link.html --force
	[ "$(readlink link.html) $(stat -c %a page.html) $(head -c 4 page.html)" = 'page.html 640 type' ]
	ln page.html twin.html
	exits 0 "$LOCKLAB" report "$SAMPLE" --format ktap --output page.html --force
	has KTAP twin.html
}
