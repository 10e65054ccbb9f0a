# SPDX-License-Identifier: GPL-2.0
# Mutated locks, bare and with waits that count, nap or back off.

# outcome ARGUMENT...: the status and verdicts of a check, in one line. An unsafe lock's progress
# means nothing.
outcome() {
	local json status=0
	json=$("$LOCKLAB" check "$@" --keep-going --time "${MUTANT_TIME:-10m}" --json 2>/dev/null) || status=$?
	echo "status $status, $(jq -r '.properties as { $safety, $progress } |
		if $safety == "fails" then "unsafe"
		elif .error then "undecided: \(.error)"
		elif $progress == "fails" then "stalls: \(.progress_fault), safety \($safety)"
		elif [$safety, $progress] != ["holds", "holds"] then "undecided: safety \($safety), progress \($progress)"
		elif .fault then "faults: \(.faults | join(" "))"
		else "sound" end' <<<"$json")"
}

# both_forms SEED OPTION...
both_forms() {
	local bare dressed
	bare=$(outcome "bare-$1.c" "${@:2}") dressed=$(outcome "dressed-$1.c" "${@:2}")
	if [[ $bare == "$dressed" && $bare == 'status '[01],* && $bare != *undecided* && $bare != *unknown* ]]; then
		echo "same $bare"
	else
		echo "WRONG seed $*: bare has $bare; dressed has $dressed"
	fi
}

# mutants_agree FIRST LAST: for these seeds, and a tenth of them at least is of each kind.
mutants_agree() {
	local kind
	"$ROOT/tools/tests/check/mutated_locks.py" "$1" "$2" . >seeds
	export -f outcome both_forms
	xargs -L1 -P"$(nproc)" bash -c 'both_forms "$@"' both_forms <seeds >compared
	if grep WRONG compared; then return 1; fi
	for kind in '0, sound' '1, unsafe' '1, stalls'; do
		(($(grep -c "^same status $kind" compared) * 10 > $2 - $1)) && continue
		echo "too few have status $kind:"
		sort compared | uniq -c
		return 1
	done
}
