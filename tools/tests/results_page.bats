#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# The HTML report, as headless Chromium shows it.

load common
load results/common

# shellcheck disable=SC2016 # it is to reach gnuplot's script as it is, were there a way
export NASTY='=<b>"'\''`>x`&lt;~a_{}@\n'

setup_file() {
	local flags=(--headless --disable-gpu --disable-quic --no-first-run --disable-sync
		--disable-background-networking --disable-component-update
		'--host-resolver-rules=MAP * ~NOTFOUND' --allow-file-access-from-files)
	local dom

	((EUID)) || flags+=(--no-sandbox)
	cd "$BATS_FILE_TMPDIR" || return
	jq -c '(.. | objects | select(.algorithm == "ttas").algorithm) = env.NASTY |
		(.. | objects | select(.steps).steps[0].text) = env.NASTY |
		if .result.machine.emulated then .label = env.NASTY else . end' "$SAMPLE" >results
	runs '.result.parameters.hold_ns = 50 | .result.machine.emulated = true |
		.result.algorithm = "group_tournament_published"' 1000 >>results
	for share in 0 50 99; do
		runs ".result.kind = \"rwlock\" | .result.parameters.read_percent = $share" $((1000 + share))
	done | tee shares >>results
	"$LOCKLAB" report results --title "$NASTY" >report.html
	cp "$BATS_TEST_DIRNAME/results/inspect.html" .
	dom=$(HOME=$PWD chromium "${flags[@]}" --user-data-dir=profile --dump-dom \
		"file://$PWD/inspect.html" | sed -n 's|^<pre id="found">\(.*\)</pre>$|\1|p')
	printf '%b' "${dom//%/\\x}" >found.json
	jq -e '.phone.plots | length >= 6' found.json
}

# on_both CONDITION: jq's, about what a phone and a laptop show.
on_both() {
	holds "all(.phone, .laptop; $1)" "$BATS_FILE_TMPDIR/found.json"
}

@test "the page fetches nothing, and its links stay inside it" {
	on_both '.requests == 0 and .references == [] and (.ids | length == (unique | length))'
	run ! grep -E '@import|url\(' "$BATS_FILE_TMPDIR/report.html"
}

@test "the page fits a phone and a laptop, and the text in its plots can be read" {
	on_both '.overflow == 0 and all(.plots[]; .pixels >= 9.5 and .clipped == 0 and .overprinted == 0)'
	jq -e '[.phone, .laptop | [.plots[:3][].top] | unique | length] == [3, 1]' \
		"$BATS_FILE_TMPDIR/found.json"
}

@test "names and labels stay text in the page and in the plots" {
	on_both '.heading == env.NASTY and (.tags | index("b") | not)'
	on_both 'any(.sources[]; contains(env.NASTY)) and any(.matrix[]; .[0] == env.NASTY)'
	on_both 'all(.plots[:3][]; any(.texts[]; startswith(env.NASTY)))'
	on_both 'any(.lanes[0][1][]; startswith(env.NASTY))'
	[ ! -e "$BATS_FILE_TMPDIR/x" ]
}

@test "each plot with emulated timings says so, and no other does" {
	on_both 'all(.plots[:3][]; any(.texts[]; startswith("* EMULATED")) and any(.texts[]; . == "ticket #2*"))'
	on_both 'all(.plots[3:6][]; any(.texts[]; startswith("EMULATED")))'
	runs . 1 | "$LOCKLAB" report - >real.html
	grep -q Throughput real.html
	run ! grep -E 'EMULATED|emulated:' real.html
}

@test "waits and fairness are drawn for threads with a CPU each, and a faulty lock is marked" {
	runs '.result.threads = (1, 2, 8) | .result.machine.cpus = 2' 1000 >crowded
	"$LOCKLAB" report crowded >page
	has 'Fairness, 2 threads' page
	has 'they share CPUs' page
	run ! grep 'ticket FAULTY' page
	runs '.result.verdict = "violation" | .result.machine.cpus = 2' 1000 >>crowded
	"$LOCKLAB" report crowded >page
	has 'ticket FAULTY' page
}

@test "the matrix has each run's and each model's verdict" {
	on_both '.matrix[0][-2:] == ["check sc", "check tso"]'
	on_both 'any(.matrix[]; .[0] == "peterson_no_fence" and .[-2:] == ["holds", "unsafe"])'
	on_both 'any(.matrix[]; .[:2] == ["set_then_check", "stall 1/1"] and .[-2] == "deadlock")'
}

@test "each step of a trace is drawn in its own lane" {
	lanes=$(jq -sc '[.[].result | select(.fault)][0].traces[0].steps | map(.lane)' "$SAMPLE")
	on_both "[.lanes[0][1:][] | .[1:] | map(. != \"\") | index(true)] == $lanes"
}

@test "one plot can be had alone, if the results fit into one" {
	runs '., (.result.threads = 2)' 1000 2000 >few
	"$LOCKLAB" report few --output plot.svg
	[ "$(head -c 4 plot.svg)" = '<svg' ]
	grep -q '>ticket<' plot.svg
	refuses 2 'one plot holds up to 8 lines' report "$BATS_FILE_TMPDIR/results" --format svg
}

@test "without gnuplot there is a message, and no half-written page" {
	mkdir bin
	ln -s "$(command -v grep)" bin
	PATH=$PWD/bin says 3 gnuplot-nox report "$SAMPLE" --output page.html
	[ ! -e page.html ]
}

@test "where the share of reads varies, and only there, throughput is plotted against it" {
	[ "$(grep -c 'by the share of reads</h3>' "$BATS_FILE_TMPDIR/report.html")" = 1 ]
	exits 0 "$LOCKLAB" report "$BATS_FILE_TMPDIR/shares" --format svg
	has 'reads among 100 operations' "$OUT"
}
