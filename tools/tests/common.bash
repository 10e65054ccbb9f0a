# SPDX-License-Identifier: GPL-2.0
# What every bats file loads. $ROOT is the checkout, and $LOCKLAB the command under test.
bats_require_minimum_version 1.5.0

ROOT=$(readlink -f "$(dirname "${BASH_SOURCE[0]}")/../..")
export ROOT LOCKLAB=${LOCKLAB:-$ROOT/build/locklab}

# exits STATUS COMMAND...: it must end so. Its streams are left in the files $OUT and $ERR.
exits() {
	local status=0
	OUT=$BATS_TEST_TMPDIR/exits.out ERR=$BATS_TEST_TMPDIR/exits.err
	"${@:2}" >"$OUT" 2>"$ERR" 3>&- || status=$?
	[ "$status" != "$1" ] || return 0
	echo "expected status $1, but got $status from: ${*:2}"
	cat "$OUT" "$ERR"
	return 1
}

# has TEXT FILE
has() {
	grep -qF -- "$1" "$2" && return
	echo "expected '$1' in:"
	cat "$2"
	return 1
}

# holds FILTER [FILE]: jq's FILTER must be true of the JSON in FILE, by default $OUT.
holds() {
	local file=${2:-$OUT}
	[ "$(jq "$1" "$file")" = true ] && return
	echo "expected $1 of:"
	jq -c . "$file"
	return 1
}

# refuses STATUS TEXT ARGUMENT...: locklab ends with STATUS, says TEXT, and prints no result.
refuses() {
	exits "$1" "$LOCKLAB" "${@:3}" </dev/null && has "$2" "$ERR" || return
	[ ! -s "$OUT" ] || holds 'keys == ["error", "schema", "status"]'
}

# eventually COMMAND...: wait until it succeeds. The two minutes are for a loaded machine.
eventually() {
	local deadline=$((SECONDS + 120))
	until "$@"; do
		((SECONDS < deadline)) || {
			echo "it never came true that: $*"
			return 1
		}
		sleep 0.05
	done
}
