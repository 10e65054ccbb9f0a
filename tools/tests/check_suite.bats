#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# What a project's CI uses: suites, SARIF, JSON for every status, and compile_commands.json.
# bats file_tags=computes

load common

setup() {
	cd "$BATS_TEST_TMPDIR" || return
	mkdir project
	cat >project/spin.h <<-END
		#include <stdatomic.h>
		#ifndef GIVE
		#define GIVE memory_order_release
		#endif
		static atomic_int held;
		void lock(void) { while (atomic_exchange(&held, 1)); }
		void unlock(void) { atomic_store_explicit(&held, 0, GIVE); }
	END
}

SOUND='spin.h --threads 2'
BROKEN="$SOUND -DGIVE=memory_order_relaxed"

# suite STATUS LINE...: a suite of those lines ends so. $OUT has its JSON, and the file log its SARIF.
suite() {
	printf '%s\n' "${@:2}" >project/s
	exits "$1" "$LOCKLAB" check --suite project/s --json --sarif log --time 1h
}

# entry FILE COMMAND
entry() {
	jq -n --arg directory "$PWD/project" --arg file "$1" --arg command "$2" '$ARGS.named'
}

database() {
	jq -s . >project/compile_commands.json
}

# with_flags STATUS ARGUMENT...
with_flags() {
	exits "$1" "$LOCKLAB" check --json --threads 2 --compile-commands project "${@:2}"
}

@test "suite: one table in the order of the lines, then what did not pass" {
	printf '%s\n' '# locks' "locklab check $SOUND" "check $BROKEN" "$BROKEN --expect safety" >project/s
	exits 1 "$LOCKLAB" check --suite project/s
	sed -E 's/ +[0-9.]+ s / /; s/ +/ /g' "$OUT" | head -n 4 | diff - <(
		printf '%s\n' 'line outcome time check' " 2 holds $SOUND" " 3 FAILS: safety $BROKEN" \
			" 4 fails as expected: safety $BROKEN --expect safety"
	)
	grep '^project/s:3: FAILS: .* under c11 ' "$OUT"
	[ "$(grep -c '^Trace: ' "$OUT")" = 1 ]
	[ "$(tail -n 1 "$OUT")" = '3 checks: 2 passed, 1 failed' ]
	exits 1 "$LOCKLAB" check --suite project/s --trace none
	run ! grep '^Trace: ' "$OUT"
}

@test "suite: a line passes only with the faults that it expects" {
	suite 0 "$BROKEN --expect=safety" "$SOUND --claim fcfs,starvation_free --expect FCFS,starvation-free"
	suite 1 "$SOUND --expect safety" "$BROKEN --expect progress" "$SOUND --expect fcfs"
	holds '[.lines[].outcome] == ["failed", "failed", "failed"]'
	has 'project/s:1: a fault of safety is expected, and none is found' "$ERR"
	has 'project/s:3: a fault of fcfs is expected, and its failure is a fault only with --claim' "$ERR"
	refuses 2 '--expect is for a line of a suite' check tas --expect safety
}

@test "suite: a fault comes before a bad line, and that before an undecided one" {
	suite 3 'mcs --time 1ms --expect safety'
	suite 2 'mcs --time 1ms' absent.c
	suite 1 'mcs --time 1ms' absent.c "$BROKEN"
	holds '.status == 1 and [.lines[].status] == [3, 2, 1]'
}

@test "suite: a bad line is named, and the others still run" {
	suite 2 "$SOUND --thraeds 2" absent.c 'tas --suite s' 'tas --help' 'tas --sarif=x' 'tas --expect safty' \
		'tas --expect' 'locklab run tas' check "$SOUND" 'tas "open'
	holds '[.lines[].status] == [2, 2, 2, 2, 2, 2, 2, 2, 2, 0, 2]'
	has "project/s:1: unknown option '--thraeds'; did you mean --threads?" "$ERR"
	has 'project/s:2: absent.c: No such file' "$ERR"
	has 'project/s:3: --suite is for the command' "$ERR"
	has 'project/s:4: --help is for the command' "$ERR"
	has 'project/s:5: --sarif is for the command' "$ERR"
	grep 'project/s:6: --expect: .*did you mean safety?' "$ERR"
	has 'project/s:8: locklab run: a suite has only checks' "$ERR"
	has 'project/s:11: a quote is not closed' "$ERR"
	[ ! -e project/x ]
}

@test "suite: words are split as by a shell, and nothing is expanded" {
	cat >project/s <<-'END'
		'a b.c' # it's a comment \
		a\ b\#.c
		  "a \"$b\" \c.c"
		\
		a\
		*.c \
		  --threads 2
		a#'\'.c
	END
	exits 2 "$LOCKLAB" check --suite project/s --json
	jq -r '.lines[] | "\(.line) \(.result.error | split(": ")[0])"' "$OUT" | diff - <(
		cat <<-'END'
			1 a b.c
			2 a b#.c
			3 a "$b" \c.c
			4 a*.c
			8 a#\.c
		END
	)
}

@test "suite: line ends, byte-order marks and the number of cores change nothing" {
	local same='del(.suite, (.. | .elapsed_ns?))' name
	printf '%s\n' '# Größe' "$SOUND \\" ' --model sc' '' absent.c >project/clean
	sed 's/$/\r/' project/clean >project/crlf
	{ printf '\xef\xbb\xbf' && head -c -1 project/clean; } >project/marked
	iconv -f UTF-8 -t UTF-16 project/crlf >project/wide
	exits 2 taskset -c "$(taskset -pc $$ | grep -oP ': \K\d+')" "$LOCKLAB" check --suite project/clean --json
	holds '[.lines[] | .line, .status] == [2, 0, 5, 2]'
	jq "$same" "$OUT" >expected
	for name in crlf marked wide; do
		exits 2 "$LOCKLAB" check --suite project/$name --json
		jq "$same" "$OUT" | diff expected -
	done
}

@test "suite: a line that lacks memory beside others gets all of it" {
	exits 3 "$LOCKLAB" check filter --threads 4 --model tso --memory 16 --time 1h
	has 'the memory limit' "$ERR"
	printf '%s\n' 'filter --threads 4 --model tso' "$SOUND" >project/s
	exits 0 "$LOCKLAB" check --suite project/s --memory 32 --time 1h
}

@test "suite: it must be there, have a check, and stand alone" {
	printf '# nothing\n\n' >empty
	refuses 2 '--suite empty: it has no check' check --suite empty
	refuses 2 '--suite absent: No such file' check --suite absent
	refuses 2 '--suite project: Is a directory' check --suite project
	refuses 2 'this is no text' check --suite "$LOCKLAB"
	refuses 2 '--model: beside --suite there are only' check --model sc --suite empty
	refuses 2 "unexpected argument 'tas'" check tas --suite empty
	refuses 2 "--suite is for 'locklab check'" fences --suite empty
}

descendants() {
	local child
	for child in $(pgrep -P "$1"); do
		echo "$child"
		descendants "$child"
	done
}

has_started() { (($(descendants "$1" | wc -l) >= 2)); }
has_ended() { [[ $(ps -o stat= -p "$1") != [^Z]* ]]; }

@test "suite: an interrupt leaves no child behind" {
	local pid children child status=0
	printf '%s\n' 'bakery --threads 6' 'bakery --threads 7' >project/s
	env --default-signal=INT "$LOCKLAB" check --suite project/s --time 5m 3>&- &
	pid=$!
	eventually has_started $pid
	children=$(descendants $pid)
	kill -INT $pid
	wait $pid || status=$?
	[ $status = 130 ]
	for child in $children; do
		eventually has_ended "$child"
	done
}

@test "sarif: a fault has its rule, its line, its trace and its repair" {
	exits 1 "$LOCKLAB" check project/spin.h -DGIVE=memory_order_relaxed --json --sarif log
	holds '.version == "2.1.0" and (.runs[0] | .invocations[0].executionSuccessful and
		(.results | length) == 1 and .tool.driver.rules[.results[0].ruleIndex].id == "safety")' log
	jq '.runs[0].results[0]' log >result
	holds '.level == "error" and .ruleId == "safety" and
		(.locations[0].physicalLocation | .artifactLocation.uri == "project/spin.h" and .region.startLine == 7) and
		(.relatedLocations[0].message.text | startswith("Repair: make the store"))' result
	holds ".codeFlows[0].threadFlows | length == 2 and
		([.[].locations[].executionOrder] | sort) == [range($(jq '.traces[0].steps | length' "$OUT")) + 1]" result
	exits 0 "$LOCKLAB" check project/spin.h --threads 2 --sarif log
	holds '.runs[0] | .results == [] and .invocations[0].executionSuccessful' log
}

@test "sarif: an expected fault is no error, and a lacking one is" {
	suite 1 "$BROKEN --expect safety" "$SOUND --expect progress"
	holds '.runs[0] | .invocations[0].executionSuccessful and [.results[] | .level, (.suppressions | length),
		.locations[0].physicalLocation.artifactLocation.uri] == ["note", 1, "project/spin.h", "error", 0, "project/s"]' log
}

@test "sarif: what is bad or undecided is a notification" {
	local open='.runs[0] | .results == [] and (.invocations[0] | (.executionSuccessful | not) and'
	suite 2 'mcs --time 1ms' absent.c
	holds "$open [.toolExecutionNotifications[].locations[0].physicalLocation.region.startLine] == [1, 2])" log
	exits 3 "$LOCKLAB" check mcs --time 1ms --sarif log
	holds "$open (.toolExecutionNotifications[0].message.text | contains(\"time limit\")))" log
	exits 2 "$LOCKLAB" check --modle sc mcs --sarif log
	holds "$open .exitCode == 2 and (.toolExecutionNotifications[0].message.text | contains(\"--modle\")))" log
}

@test "sarif: a user's text stays text, and paths become URIs" {
	exits 2 "$LOCKLAB" check $'{0}[a](1)\e\xe9.c' --sarif log
	holds '.runs[0].invocations[0].toolExecutionNotifications[0].message.text | startswith("{{0}}[a] (1) é.c: ")' log
	mv project 'a: #%é'
	exits 1 "$LOCKLAB" check "$PWD/a: #%é/spin.h" -DGIVE=memory_order_relaxed --sarif log
	holds '[.. | .artifactLocation? | values | .uri] | unique == ["a%3A%20%23%25%C3%A9/spin.h"]' log
	mkdir elsewhere
	exits 1 env -C elsewhere "$LOCKLAB" check '../a: #%é/spin.h' -DGIVE=memory_order_relaxed --sarif ../log
	holds '[.. | .artifactLocation? | values] | unique | length == 1 and
		(.[0] | keys == ["uri"] and (.uri | test("^file:///.*/a%3A%20%23%25%C3%A9/spin.h$")))' log
}

@test "sarif: a file that cannot or must not be written is refused first" {
	refuses 2 'cannot write absent/log' check tas --sarif absent/log
	refuses 2 'cannot write project' check tas --sarif project
	refuses 2 'that file is no SARIF log' check --sarif project/spin.h
	has 'void lock' project/spin.h
	refuses 2 "--sarif is for 'locklab check'" fences tas --sarif log
}

# answers STATUS TEXT ARGUMENT...: there is one object, whose error has TEXT.
answers() {
	exits "$1" "$LOCKLAB" "${@:3}" && [ "$(jq -s length "$OUT")" = 1 ] &&
		holds ".schema == 1 and .status == $1 and (.error // \"null\" | contains(\"$2\"))"
}

@test "json: check, fences and run print one object for every status" {
	local command
	echo 'void lock(void) { oops }' >bad.c
	for command in check fences run; do
		answers 2 "unknown option '--oops'" $command tas --oops --json
		answers 2 'absent.c: No such file' $command --json absent.c
		answers 2 'the command comes first' --json $command tas
		answers 2 bad.c $command bad.c --json
	done
	answers 0 null fences project/spin.h --threads 2 --model sc --json
	answers 1 null fences project/spin.h --threads 2 -DGIVE=memory_order_relaxed --json
	answers 0 null run tas --engine sim --threads 2 --duration 1 --json
	answers 2 'it has no check' check --suite /dev/null --json
	refuses 2 '--json: No such file' check -- ./--json
}

@test "json: the object tells of a failure in another program, and of one after the result" {
	echo 'char huge[1L << 30]; void lock(void) { huge[0]++; } void unlock(void) {}' >huge.c
	answers 3 'too many for the checker' check huge.c --json
	answers 3 'cannot write /dev/full' check tas --threads 2 --sarif /dev/full --json
	holds '.properties.safety == "holds"'
}

@test "compile commands: what changes the meaning is kept, in a check and in a run" {
	mkdir project/{quoted,system,after,'with space'}
	touch project/{quoted/q.h,system/s.h,after/a.h,'with space'/w.h}
	echo '#define FIRST 1' >project/first.h
	echo '#define MACROS 1' >project/macros.h
	echo "-I'with space' @inner" >project/outer
	echo '-idirafter after' >project/inner
	cat >project/lock.c <<-END
		#include "q.h"
		#include <s.h>
		#include <a.h>
		#include <w.h>
		#include "spin.h"
		#if defined(GONE) || !defined(_REENTRANT) || __STDC_VERSION__ != 199901L
		#error
		#endif
		enum small { ONE };
		_Static_assert(FIRST && MACROS && WRAPPED && sizeof(TEXT) == 4, "macros");
		_Static_assert(sizeof(enum small) == 1 && (char)-1 > 0, "dialect");
	END
	entry lock.c 'ccache cc -iquote quoted -isystemsystem @outer -include first.h -imacros macros.h -DGONE -U GONE
		-Wp,-DWRAPPED -DTEXT="\"a b\"" -std=gnu99 -fshort-enums -funsigned-char -pthread -Werror -O0 -flto
		-fplugin=absent.so -Xclang -include-pch -Xclang absent.pch -MD -MF -DGONE -o lock.o -c lock.c' | database
	with_flags 0 project/lock.c
	exits 0 "$LOCKLAB" run project/lock.c --compile-commands project --engine native --threads 1 --duration 10
	exits 0 "$LOCKLAB" run project/lock.c --compile-commands project --engine sim --threads 2 --duration 1
	exits 0 "$LOCKLAB" sweep project/lock.c --compile-commands project --engine native --threads 1 --repeats 1 \
		--duration 10 --check sc --output -
	jq -se 'any(.result.properties.safety == "holds")' "$OUT"
}

@test "compile commands: the user's own options win" {
	mkdir project/theirs mine
	echo '#error' >project/theirs/choice.h
	echo '_Static_assert(__STDC_VERSION__ == 201112L, "standard");' >mine/choice.h
	printf '#include %s\n' '<choice.h>' '"spin.h"' >project/lock.c
	jq -n '{directory: ".", file: "lock.c", arguments: ["cc", "-Itheirs", "-DGIVE=memory_order_relaxed", "-std=gnu17"]}' | database
	with_flags 2 project/lock.c -std=gnu11
	with_flags 2 project/lock.c -I mine
	with_flags 1 project/lock.c -I mine -std=gnu11
	with_flags 0 project/lock.c -I mine -std=gnu11 -DGIVE=memory_order_release
	with_flags 0 project/lock.c -I mine -std=gnu11 -U GIVE
}

@test "compile commands: a header gets the flags of the nearest source in its language" {
	cat >project/spin.hpp <<-END
		static_assert(__cplusplus == 202002L && NEAR);
		struct spin {
			int held = 0;
			void lock() { while (__atomic_exchange_n(&held, 1, __ATOMIC_ACQUIRE)); }
			void unlock() { __atomic_store_n(&held, 0, __ATOMIC_RELEASE); }
		};
	END
	{
		entry ../far/spin.c cc
		entry other.c cc
		entry src/spin.c 'cc -DGIVE=memory_order_relaxed'
		entry src/deep/x.cpp 'c++ -DNEAR=0'
		entry src/x.cpp 'c++ -DNEAR -std=c++20 -fno-exceptions'
	} | database
	with_flags 1 project/spin.h
	holds 'any(.caveats[]; endswith("is read with the flags of src/spin.c."))'
	with_flags 0 project/spin.hpp --type spin
}

@test "compile commands: another ABI, no entry and bad JSON are refused" {
	local command
	cp project/spin.h project/lock.c
	for command in 'cc -m32' 'clang --target=mips-linux-gnu' 'clang -target wasm32' 'ccache /opt/arm-none-eabi-gcc'; do
		entry lock.c "$command" | database
		refuses 2 'for another ABI' check project/lock.c --compile-commands project
		has "${command##*[ /]}" "$ERR"
	done
	{ entry lock.c 'cc -m32' && entry lock.c cc; } | database
	with_flags 0 project/lock.c
	entry other.c cc | database
	refuses 2 'has no entry for project/lock.c' show project/lock.c --compile-commands project
	entry lock.c 'cc @loop' | database
	refuses 2 'loop, which has flags for' check project/lock.c --compile-commands project
	echo @loop >project/loop
	refuses 2 'it includes itself' check project/lock.c --compile-commands project
	entry lock.c 'cc "' | database
	refuses 2 'whose quotes are closed' check project/lock.c --compile-commands project
	echo '[{},' >bad.json
	refuses 2 'bad.json:2: this is no JSON' check project/lock.c --compile-commands bad.json
	echo '[{}]' >bad.json
	refuses 2 'entry 1 lacks' fences project/lock.c --compile-commands bad.json
	refuses 2 './compile_commands.json: No such file' run project/lock.c --compile-commands .
	refuses 2 'is for a file of C or C++' check tas --compile-commands project
}

@test "suite: a fault that is expected excuses no graver one" {
	suite 1 "$BROKEN --claim fcfs --expect fcfs" 'check_then_set --claim starvation_free --expect starvation_free'
}

@test "database: a header has the flags of the file beside it, and CMake's precompiled headers are read" {
	mkdir -p include apps src
	echo 'static inline void unlock(int *w) { __atomic_store_n(w, 0, ORDER); }' >include/lk.h
	echo 'void lock(int *w) { while (__atomic_exchange_n(w, 1, 5)); }' | tee apps/tool.c >src/impl.c
	echo '#define ORDER 0' >config.h
	echo "#include \"$PWD/config.h\"" >cmake_pch.h
	jq -n '[{ directory: ".", file: "apps/tool.c", command: "cc --define-macro=ORDER=5 -c apps/tool.c" },
		{ directory: ".", file: "src/impl.c", command: "cc -include cmake_pch.h -c src/impl.c" }]' >compile_commands.json
	exits 1 "$LOCKLAB" check include/lk.h src/impl.c --compile-commands . --threads 2
	exits 0 "$LOCKLAB" check include/lk.h apps/tool.c --compile-commands . --threads 2
}

@test "database: a header that the build has precompiled is read once" {
	sed -i '1i #pragma once' project/spin.h
	echo "#include \"$PWD/project/spin.h\"" >cmake_pch.h
	echo '#include <vector>' >cmake_pch.hxx
	for header in cmake_pch.h cmake_pch.hxx; do
		jq -n --arg it $header '[{ directory: ".", file: "a.c", command: "cc -include \($it) -c a.c" }]' >compile_commands.json
		exits 0 "$LOCKLAB" check project/spin.h --compile-commands . --threads 2
	done
}
