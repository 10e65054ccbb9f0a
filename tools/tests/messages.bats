#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# The message algorithms and their transport. The long runs are in tools/soak/groups.bats.

load common
load guest
load check/files
load groups/common

RA=messages/ricart_agrawala.c
SK=messages/suzuki_kasami.c

@test "messages: these tests know every message algorithm" {
	[ "$(names '.kind == "message"')" = 'ricart_agrawala suzuki_kasami' ]
}

@test "messages: ricart_agrawala with 3 nodes costs 4 messages, and is overtaken 5 times" {
	proves ricart_agrawala --threads 3
	holds '.messages_per_entry == [4] and .max_overtakes == 5 and (.fifo | not)'
}

@test "messages: over FIFO channels it is overtaken 4 times" {
	proves ricart_agrawala --threads 3 --set fifo=1
	holds '.messages_per_entry == [4] and .max_overtakes == 4 and .fifo'
}

@test "messages: a node that forgets its own numbers overtakes without bound" {
	mutate $RA 's/++self->highest/self->highest + 1/'
	checks 0 "$COPY/$RA" --threads 3
	holds '.max_overtakes == "unbounded"'
}

@test "messages: without the rule for equal numbers, two nodes enter" {
	mutate $RA 's/me < message->from/false/'
	checks 1 "$COPY/$RA"
	holds '.faults == ["safety"]'
	ends_in violation '.violations > 0' natively "$COPY/$RA" threads=4 hold_ns=20us
}

@test "messages: suzuki_kasami with 3 nodes costs 3 messages or none, and has one token" {
	proves suzuki_kasami --threads 3
	holds '.messages_per_entry == [0, 3] and .tokens == {min: 1, max: 1}'
}

@test "messages: the checker finds a second token, and a lost one" {
	mutate $SK 's/has_token = false/has_token = true/'
	checks 1 "$COPY/$SK"
	holds '.tokens.max > 1 and .traces[0].title == "there are 2 tokens"'
	mutate $SK 's/self->has_token = true/self->has_token = false/'
	checks 1 "$COPY/$SK"
	holds '.tokens.min == 0 and .traces[0].title == "there are 0 tokens"'
}

@test "messages: the checker finds a fault that only a reordering brings out" {
	mutate $SK 's/= max(.*message->number)/= message->number/'
	checks 0 "$COPY/$SK" --threads 3 --set fifo=1 --bound values=3
	checks 1 "$COPY/$SK" --threads 3 --bound values=3
	holds '.properties | .safety == "holds" and .progress == "fails"'
}

@test "messages: a burst larger than a mailbox all arrives, in order only if fifo=1" {
	local probe=$BATS_TEST_DIRNAME/messages/numbered_letters.c
	ends_in pass '.operations > 20' natively "$probe" fifo=1 mode=bench
	holds '.messages_reordered == 0 and .messages_per_entry.min == 14 and .messages_per_entry.max == 14'
	ends_in aborted '.reason | contains("no such receiver")' natively "$probe" mode=bench
}

@test "messages: a lone node sends nothing" {
	for name in ricart_agrawala suzuki_kasami; do
		ends_in pass '.operations > 0' natively $name threads=1
		holds '.messages == 0 and .messages_per_entry.free_entries == .operations'
	done
}

@test "messages: the holder of the token enters for nothing" {
	ends_in pass '.messages_per_entry.free_entries > 0 and .messages > 0' \
		natively suzuki_kasami threads=2
}

@test "messages: both pass natively with 2 to 16 nodes, at their exact cost" {
	for nodes in 2 3 16; do
		exchanges natively ricart_agrawala $nodes
		exchanges natively suzuki_kasami $nodes
	done
}

@test "messages: so too on kthreads, with the counts in debugfs" {
	boot_guest --kernel test --cpus 2
	guest load
	for nodes in 2 16; do
		exchanges on_kthreads ricart_agrawala $nodes
		exchanges on_kthreads suzuki_kasami $nodes
	done
	[ "$(guest statistic messages)" = "$(jq .messages "$OUT")" ]
	[ "$(guest statistic messages_sent.token)" = "$(jq .messages_sent.token "$OUT")" ]
	tidy_guest
	halt_guest
}
