# SPDX-License-Identifier: GPL-2.0
# The checker beside its own unreduced search.

# findings ARGUMENT...: all that a reduction must leave alone, in one line.
findings() {
	{ "$LOCKLAB" "$@" --time 1h --json 2>/dev/null || true; } | jq -c '
		if .fences then [.fences[] | [.line, (.trials | map(.result))]]
		elif .properties.safety == "fails" then "unsafe"
		else [.properties, .progress_fault, .max_overtakes, .error] end'
}

both_ways() {
	local reduced whole
	reduced=$(findings "$@") whole=$(findings "$@" --unreduced)
	if [[ $whole && $reduced == "$whole" ]]; then echo "same $whole"; else echo "DIFFERS $*: $reduced, $whole"; fi
}

# agree: each line of the input has the arguments of a command. $OUT gets a line for each.
agree() {
	OUT=$BATS_TEST_TMPDIR/compared
	export -f findings both_ways
	xargs -L1 -P"$(nproc)" bash -c 'both_ways "$@"' both_ways >"$OUT"
	[ -s "$OUT" ] && ! grep DIFFERS "$OUT"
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
