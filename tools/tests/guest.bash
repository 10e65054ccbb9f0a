# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# One guest for all the tests of a bats file. Call boot_guest in setup_file,
# halt_guest in teardown_file and tidy_guest in teardown. The scripts in
# guest/ are loaded into its shell.

GUEST_SCRIPTS=$(dirname "${BASH_SOURCE[0]}")/guest
GUEST_DONE=locklab-test-done

# boot_guest [OPTION...]: the options are those of "locklab vm".
boot_guest() {
	local pipes=$BATS_FILE_TMPDIR
	rm -f "$pipes"/{to,from}
	mkfifo "$pipes"/{to,from}
	"$LOCKLAB" vm --timeout 2h --add "$GUEST_SCRIPTS" "$@" -- sh \
		<"$pipes/to" >"$pipes/from" 2>"$pipes/log" 3>&- &
	export GUEST_PID=$! GUEST_TO GUEST_FROM
	exec {GUEST_TO}>"$pipes/to" {GUEST_FROM}<"$pipes/from"
	echo '. /guest/lab.sh; . /guest/abuse.sh; . /guest/trials.sh; . /guest/machine.sh' \
		'; . /guest/interrupts.sh' >&"$GUEST_TO"
	# The first boot may have to compile a kernel.
	GUEST_PATIENCE=7200 guest true
}

# It fails if the guest's kernel has reported any trouble.
halt_guest() {
	(echo exit >&"$GUEST_TO") 2>/dev/null || true
	exec {GUEST_TO}>&- {GUEST_FROM}<&-
	wait "$GUEST_PID" || {
		cat "$BATS_FILE_TMPDIR/log"
		return 1
	}
}

# guest COMMAND...: run it under "set -e". Its output and status become ours.
guest() {
	local line
	printf '(set -e; %s\n) </dev/null 2>&1; echo "%s $?"\n' "$*" $GUEST_DONE >&"$GUEST_TO"
	while IFS= read -r -t "${GUEST_PATIENCE:-240}" line <&"$GUEST_FROM"; do
		[[ $line != *"$GUEST_DONE "* ]] || return "${line##* }"
		echo "$line"
	done
	echo "the guest has hung or ended"
	cat "$BATS_FILE_TMPDIR/log"
	kill "$GUEST_PID" 2>/dev/null
	return 99
}

tidy_guest() {
	guest tidy
}

# figure COMMAND...: as guest, and show the output as it comes, even if the test passes.
figure() {
	GUEST_PATIENCE=3600 guest "$@" | sed -u 's/^/# /' >&3
	return "${PIPESTATUS[0]}"
}

# names FILTER: the algorithms that a jq filter selects from "locklab list --json", on one line.
names() {
	"$LOCKLAB" list --json | jq -r "[.[] | select($1) | .name] | join(\" \")"
}

# locks FILTER: the same among the kinds that can be nested, and taken by a handler.
locks() { names "(.kind | IN(\"lock\", \"trylock\", \"rwlock\", \"seqlock\")) and ($1)"; }
sound_locks() { locks '.flaw == null and (.one_cpu | not)'; }
# Those whose flaw a run on x86 can show.
flawed_locks() { locks '.flaw and .flaw_model != "weak" and (.flaw_is_elusive | not)'; }

# guest_program NAME: compile guest/NAME.c for the guest, and print where it is.
guest_program() {
	cc -static -O -Wall -Werror -o "$BATS_FILE_TMPDIR/$1" "$GUEST_SCRIPTS/$1.c" &&
		echo "$BATS_FILE_TMPDIR/$1"
}

# guest_module KERNEL NAME: likewise, as the module NAME.ko.
guest_module() {
	local built
	built=$("$GUEST_SCRIPTS/../../vm/module.sh" "$1" "$GUEST_SCRIPTS/$2.c") &&
		cp "$built" "$BATS_FILE_TMPDIR/$2.ko" && echo "$BATS_FILE_TMPDIR/$2.ko"
}
