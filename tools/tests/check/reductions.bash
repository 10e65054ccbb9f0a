# SPDX-License-Identifier: GPL-2.0
# The checker beside its own unreduced search.

# findings ARGUMENT...: all that a reduction must leave alone, in one line.
findings() {
	{ "$LOCKLAB" "$@" --time 1h --json 2>/dev/null || true; } | jq -c '
		if .fences then [.fences[] | [.line, (.trials | map(.result))]]
		elif .bounds.stopped_by == "the memory limit" then "too large"
		elif .properties.safety == "fails" then "unsafe"
		else [.properties, .progress_fault, .max_overtakes, .error] end'
}

both_ways() {
	local reduced whole
	reduced=$(findings "$@") whole=$(findings "$@" --unreduced)
	if [[ $whole == '"too large"' ]]; then
		echo "too large $*"
	elif [[ $whole && $reduced == "$whole" ]]; then
		echo "same $whole"
	else
		echo "DIFFERS $*: $reduced, $whole"
	fi
}

# agree: each line of the input has the arguments of a command. $OUT gets a line for each.
# Fewer than one in ten may be too large without the reductions.
agree() {
	OUT=$BATS_TEST_TMPDIR/compared
	export -f findings both_ways
	xargs -L1 -P"$(nproc)" bash -c 'both_ways "$@"' both_ways >"$OUT"
	[ -s "$OUT" ] && ! grep DIFFERS "$OUT" && (($(grep -c ^same "$OUT") * 10 > $(wc -l <"$OUT") * 9))
}

# random_locks FIRST LAST: the commands that check them, in the current folder.
random_locks() {
	local seed
	"$ROOT/tools/tests/check/random_locks.py" "$1" "$2" .
	for seed in $(seq "$1" "$2"); do
		echo "check lock-$seed.c --threads 3 --bound rounds=1 --bound buffer=2 --model tso"
		echo "check lock-$seed.c --threads 3 --bound rounds=1 --bound buffer=2 --model weak"
	done
}

# random_queues FIRST LAST: the same. Thread 0 keeps its number only where fairness is asked for.
random_queues() {
	local seed bounds='--bound values=7 --bound buffer=1 --bound rounds=1 --bound retries=1 --keep-going --memory 150'
	"$ROOT/tools/tests/check/random_queues.py" "$1" "$2" .
	for seed in $(seq "$1" "$2"); do
		echo "check queue-$seed.c --threads 4 $bounds --model sc"
		echo "check queue-$seed.c --threads 3 $bounds --only safety,progress"
	done
}
