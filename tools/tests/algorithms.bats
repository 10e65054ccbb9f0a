#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# The catalogue under the checker. More threads under tso and weak are in tools/soak.
# shellcheck disable=SC2016 # the variables are jq's
# bats file_tags=computes

load common
load check/files
load algorithms/common

survey() { [ -s "$SURVEY" ] || "$ROOT/tools/docs/survey.sh" short >"$SURVEY"; }

# bats test_tags=long
@test "algorithms: each gets its known verdict under sc, tso and weak" {
	survey
	verdicts_are_as_known
}

# bats test_tags=long
@test "algorithms: each descriptor's claims hold, and its flaw shows where it says" {
	survey
	descriptors_are_true
}

# bats test_tags=long
@test "algorithms: the tables in the docs are current" {
	survey
	page_is_current short
}

# bats test_tags=long
@test "algorithms: each sound one holds under armv8 and rvwmo" {
	local name
	cd "$BATS_TEST_TMPDIR"
	for name in $(names '.kind != "message" and (.module_only | not) and .flaw == null'); do
		printf "$name --model %s\n" armv8 rvwmo
	done >hardware.suite
	exits 0 "$LOCKLAB" check --suite hardware.suite --json --time 1h
	holds '.lines | length > 100 and all(.result.properties | .safety == "holds" and .progress == "holds")'
}

@test "algorithms: it is Bob who starves, and butterfly_one_flag lets a thread out early" {
	checks 0 alice_bob --model sc
	holds '.traces[] | select(.property == "starvation_free") | .title == "thread 1 starves"'
	checks 1 butterfly_one_flag --model sc
	holds '.traces[0].title | test("leaves the barrier before thread . has arrived")'
}

@test "algorithms: ticket's waiters spin on one word, and each of mcs's on its own node" {
	checks 0 ticket --threads 3 --model sc
	holds '[.waits_on[]] == [["now_serving"], ["now_serving"], ["now_serving"]]'
	checks 0 mcs --threads 3 --model sc
	holds '[.waits_on[] | sort] == [range(3) | ["node[\(.)].granted", "node[\(.)].next"]]'
}

@test "algorithms: an await can starve even on a lock that is FCFS" {
	for subject in await_flags 'await --threads 3'; do
		# shellcheck disable=SC2086 # it is several arguments
		checks 0 $subject --set lock=mcs --model sc
		holds '.properties.starvation_free == "fails" and .max_overtakes == "unbounded"'
	done
}

@test "algorithms: a tournament that is released leaf first is unsafe" {
	mutant locks/tournament_peterson.c \
		's/round = tournament_rounds(me, n) - 1; round >= 0; round--/round = 0; round < tournament_rounds(me, n); round++/'
	checks 1 "$FILE" --threads 3 --model sc
	holds '.properties.safety == "fails"'
}

@test "algorithms: checks cross the wrap of ticket's and anderson's counters" {
	mutant locks/ticket.c 's/VAL == mine/VAL >= mine/'
	checks 1 "$FILE" --model sc
	holds '.properties.safety == "fails"'
	mutant locks/anderson.c 's/roundup_pow_of_two(setup->threads) - 1/setup->threads/
		s/-2 & l->mask/-2U % l->mask/; s/& l->mask/% l->mask/'
	checks 0 "$FILE" --threads 2 --model sc
	checks 1 "$FILE" --threads 3 --model sc
}

@test "algorithms: cna adds to its second queue only with four threads, and is sound there" {
	checks 0 cna --threads 4 --model sc
	mutant large/cna.c 's/if (before && aside.first)/if (0)/'
	checks 0 "$FILE" --threads 3 --model sc
	run ! "$LOCKLAB" check "$FILE" --threads 4 --model sc
}

@test "algorithms: counter_once is sound only because it is used once" {
	mutant barriers/counter_once.c '/one_episode/d'
	checks 1 "$FILE" --model sc
}

@test "algorithms: show counts constant, logarithmic, linear and quadratic costs" {
	while read -r name reads writes; do
		exits 0 "$LOCKLAB" show "$name" --threads 64 --json
		holds ".costs.thread | .reads == $reads and .writes == $writes and .rmws == 0"
	done <<-END
		lamport_fast 2 5
		tournament_peterson 6 3*6
		bakery_andrews 64+63 3
		filter 63*63 2*63+1
	END
	exits 0 "$LOCKLAB" show dissemination --threads 64 --json
	holds '.costs.thread.writes >= 6'
}

@test "algorithms: no file has a line for one engine only" {
	cd "$ALGORITHMS"
	grep -rnE '^\s*#\s*(if|el)|IS_ENABLED|__KERNEL__|LOCKLAB_BUILTIN|CONFIG_' . >"$BATS_TEST_TMPDIR/found"
	run ! grep -vE '\.h:[0-9]+:#ifndef LOCKLAB_[A-Z_]+_H$' "$BATS_TEST_TMPDIR/found"
}
