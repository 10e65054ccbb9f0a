#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# The checker with and without its reductions.

load ../tests/common
load ../tests/check/reductions

setup() { cd "$BATS_TEST_TMPDIR" || return; }

# commands FILTER TEXT: for each such algorithm its name, its threads, and TEXT.
commands() {
	"$LOCKLAB" list --json | jq -r --arg text "$2" ".[] | select($1) |
		select((.module_only or (.kind | IN(\"group\", \"message\"))) | not) |
		\"\\(.name) --threads \\(if .power_of_two then 4 else [.max_threads, 3] | min end) \\(\$text)\""
}

@test "the catalogue gets the same verdicts" {
	agree < <(commands true '--bound rounds=1 --keep-going' | sed 's/^/check /')
}

@test "so does it with four threads under sc, where states are symmetric" {
	agree < <(commands '.max_threads >= 4 and .kind == "lock"' '--model sc --keep-going --memory 1000' |
		sed 's/^/check /; s/--threads 3/--threads 4/')
}

@test "so does each single weakening" {
	agree < <(commands '.flaw == null' '--bound rounds=1' | sed 's/^/fences /')
}

@test "so do 1,000 random locks" {
	agree < <(random_locks 1 500 && random_queues 1 500)
	echo "# $(grep -c ^same "$OUT") of $(wc -l <"$OUT") checks could be made both ways" >&3
}
