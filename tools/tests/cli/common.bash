# SPDX-License-Identifier: GPL-2.0
# What the command's own tests share.

setup() {
	cd "$BATS_TEST_TMPDIR" || return
}

# lock_with STATEMENT [TRAITS]: print a lock whose line 9 is STATEMENT.
lock_with() {
	cat <<-END
		#include <locklab/algorithm.h>

		struct mine {
			int held, zero, *nowhere;
		};

		static void mine_lock(struct mine *l, int me, int n)
		{
			$1
		}

		static void mine_unlock(struct mine *l, int me, int n)
		{
			smp_store_release(&l->held, 0);
		}

		LOCKLAB_LOCK(mine) = { ${2:-} };
	END
}

sound_lock() {
	lock_with 'while (xchg(&l->held, 1)) cpu_relax();' "$@"
}

# tree_for_guest FOLDER: the installed command and its libraries, for "vm --add FOLDER/.".
tree_for_guest() {
	(cd "$ROOT" && LOCKLAB_TO=$1/usr tools/packaging/install.sh install "$LOCKLAB")
	ldd "$LOCKLAB" | grep -o '/[^ ]*' | xargs cp -L --parents -t "$1"
}

is_gone() {
	[[ $(ps -o stat= -p "$1") != [^Z]* ]]
}

# in_background ARGUMENT...: start locklab as a terminal would, and set $PID.
in_background() {
	env --default-signal=INT "$LOCKLAB" "$@" </dev/null >out 2>err 3>&- &
	PID=$!
}

teardown() {
	[ -z "${PID:-}" ] || is_gone "$PID" || kill "$PID"
}
