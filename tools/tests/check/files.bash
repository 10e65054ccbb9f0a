# SPDX-License-Identifier: GPL-2.0
# Small algorithms for the checker's tests. Each function leaves its file in $FILE.

# lock_file FIELDS LOCK UNLOCK [TRAITS [PRELUDE]]: LOCK is on line 5, UNLOCK on line 7.
lock_file() {
	FILE=$BATS_TEST_TMPDIR/mine.c
	cat >"$FILE" <<-END
		#include <linux/string.h>
		#include <locklab/algorithm.h>
		struct mine { $1 }; ${5:-}
		static void mine_lock(struct mine *l, int me, int n)
		{ $2 }
		static void mine_unlock(struct mine *l, int me, int n)
		{ $3 }
		LOCKLAB_LOCK(mine) = { ${4:-} };
	END
}

# late_lock_file: one that fails after ten rounds, so that its trace is long.
late_lock_file() {
	lock_file 'int held; u8 rounds;' 'while (xchg(&l->held, 1) && READ_ONCE(l->rounds) < 10) cpu_relax();' \
		'WRITE_ONCE(l->rounds, READ_ONCE(l->rounds) + 1); smp_store_release(&l->held, 0);'
}

# barrier_file FIELDS WAIT
barrier_file() {
	FILE=$BATS_TEST_TMPDIR/mine.c
	cat >"$FILE" <<-END
		#include <locklab/algorithm.h>
		struct mine { $1 };
		static void mine_wait(struct mine *b, int me, int n) { $2 }
		LOCKLAB_BARRIER(mine) = {};
	END
}

# checks STATUS ARGUMENT...: check, with the JSON left in $OUT.
checks() {
	exits "$1" "$LOCKLAB" check --json --time 1h "${@:2}"
}

# note_says TEXT: a step of the first trace has such a note.
note_says() {
	holds "any(.traces[0].steps[]; .note | contains(\"$1\"))"
}

# fits_the_page: no line in $OUT is wider than 100 columns.
fits_the_page() {
	[ -s "$OUT" ] && (($(LC_ALL=C.UTF-8 wc -L <"$OUT") <= 100)) && return
	cat "$OUT"
	return 1
}
