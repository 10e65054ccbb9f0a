#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# Stepping through a trace on the report's page, with real keys and clicks in headless Chromium.
# shellcheck disable=SC2016 # the variables are jq's

load common
load check/files
load results/common

# page ARGUMENT...: of that check, which finds a fault.
page() {
	exits 1 "$LOCKLAB" check --json "$@"
	cp "$OUT" result.json
	"$LOCKLAB" report result.json --output page.html
}

# browse ACTION...: leaves in $OUT an array of what is shown before the first and after each.
browse() {
	exits 0 python3 "$BATS_TEST_DIRNAME/results/browse.py" page.html "$@"
	jq -s . "$OUT" >seen.json
	OUT=seen.json
}

@test "stepper: keys and buttons move through the steps, with the source and the memory" {
	page peterson_no_fence --model tso
	browse ArrowRight 'click:[data-key=ArrowRight]' ArrowDown ArrowLeft End ArrowRight Home ArrowLeft \
		m 'click:tr[data-step="3"]'
	holds 'map(.position | scan("step ([0-9]+) of 10")[0] | tonumber) == [0, 1, 2, 3, 2, 10, 10, 0, 0, 2, 4]'
	holds '.[0].threads == ["thread 0: has not started", "thread 1: has not started"]'
	holds '.[2] | .current == ["wants[0] = true"] and .event == .current and
		(.line | test("^ +18 .*WRITE_ONCE.*wants")) and (.source | length == 7) and
		(.threads[0] | endswith("peterson_no_fence.c:18 in peterson_no_fence_lock()"))'
	# Both are inside, and none of their stores has left its buffer.
	holds '.[5] | .memory == {"victim": "0", "wants[0]": "false", "wants[1]": "false"} and (.buffered | length == 4)'
	holds '.[4].buffered == ["in its store buffer: wants[0] = true"]'
	holds 'all(.requests == 0)'
}

@test "stepper: the graph has the cycle, and memory has the store that lands last" {
	cat >mcs.c <<-'END'
		#include <stdatomic.h>
		struct node { struct node *_Atomic next; atomic_int waits; } node[2];
		struct node *_Atomic tail;
		void lock(int me) {
			struct node *before;
			node[me].next = 0;
			if (!(before = atomic_exchange(&tail, node + me))) return;
			atomic_store_explicit(&node[me].waits, 1, memory_order_relaxed);
			atomic_store_explicit(&before->next, node + me, memory_order_relaxed);
			while (node[me].waits);
		}
		void unlock(int me) {
			struct node *own = node + me;
			if (atomic_compare_exchange_strong(&tail, &own, 0)) return;
			while (!node[me].next);
			node[me].next->waits = 0;
		}
	END
	page mcs.c --lock 'lock(me)' --unlock 'unlock(me)' --threads 2
	browse 'click:[data-key=End]'
	holds '.[1] | .cycle == ["po", "rf", "po", "co"] and .unordered == 1 and .memory["node[1].waits"] == "1"'
	holds '.[0] | .memory["node[1].waits"] == "0" and (.events | index("node[1].waits = 0"))'
	holds '.[0].repair == "Repair: make the store at mcs.c:9 memory_order_release"'
	holds ".[0].summary == $(jq '.traces[0].summary' result.json)"
}

@test "stepper: folded steps are passed over until all are asked for" {
	late_lock_file
	page "$FILE" --model sc
	browse 'click:[data-key=Home]' ArrowRight a Home ArrowRight ArrowRight 'click:.controls input'
	all=$(jq '.traces[0].steps | length' result.json)
	kept=$(jq -c '[.traces[0].steps | to_entries[] | select(.value.importance != "unimportant").key + 1]' result.json)
	holds "$kept as \$kept | (\$kept | length) as \$few | \$few < $all and
		map(.shown) == [\$few, \$few, \$few, $all, $all, $all, $all, \$few + (if \$kept | index([2]) then 0 else 1 end)] and
		.[2].position == \"step \\(\$kept[0]) of $all\" and .[6].position == \"step 2 of $all\""
	holds '.[0] | .cycle == [] and .events == []'
}

@test "stepper: markup in the names of files, functions and variables, and in the source, stays text" {
	local name='<img src=x onerror=alert(1)>&amp;'"'"'.cpp'
	cat >"$name" <<-'END'
		#include <atomic>
		struct b {}; struct i {};
		template <class T> struct flag {
			std::atomic<int> held;
			template <class U> void give() { held.store(0, std::memory_order_relaxed); } // </script><script>alert(2)</script><b>"&lt;
			void lock() { while (held.exchange(1)); }
			void unlock() { give<i>(); }
		};
	END
	page "$name" --type 'flag<b>'
	jq '(.. | strings) |= gsub("lock.held"; "<u>held</u>") | .traces[].memory = {"<u>held</u>": "<s>"}' \
		result.json | "$LOCKLAB" report - --force --output page.html
	browse 'click:[data-key=m]' m
	holds 'all(.scripts == 1 and .requests == 0 and (.tags - ["img", "b", "i", "u", "s"]) == .tags)'
	holds '.[0].memory == {"<u>held</u>": "<s>"} and (.[0].summary | contains("<img src=x onerror=alert(1)>&amp;"))'
	holds '.[2] | (.line | endswith("// </script><script>alert(2)</script><b>\"&lt;")) and
		.event == ["<u>held</u> = 0"] and (.threads[0] | contains("<img src=x") and contains("give<i>()"))'
}

@test "stepper: a result of the first release can be stepped through too" {
	jq -c 'select(.type == "check")' "$SAMPLE" | "$LOCKLAB" report - --output page.html
	browse 'click:[data-key=ArrowRight]' ArrowRight
	holds '.[2] | (.position | startswith("step 2 of")) and .memory == {} and (.threads[0] | test("\\.c:[0-9]+"))'
}
