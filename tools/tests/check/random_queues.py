#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0
"""random_queues.py FIRST LAST FOLDER: write queue-SEED.c for each seed.

Each is a lock for up to four threads with up to two random changes. Between them they are fair and
unfair, and stall in each way. Their nodes point to each other, and keep values from round to round.
"""
import random
import sys

AWAIT = "smp_cond_load_acquire"
# The statements of lock and of unlock. Both may use a and b.
LOCKS = [
    ([f"while (xchg(&l->word, me + 1)) {AWAIT}(&l->word, !VAL);"], ["xchg(&l->word, 0);"]),
    (["while (cmpxchg(&l->word, 0, me + 1)) cpu_relax();"], ["smp_store_release(&l->word, 0);"]),
    (["WRITE_ONCE(l->next[me], 0);", "WRITE_ONCE(l->go[me], 0);", "a = xchg(&l->word, me + 1);",
      "if (a) WRITE_ONCE(l->next[a - 1], me + 1);", f"if (a) {AWAIT}(&l->go[me], VAL);"],
     ["b = cmpxchg(&l->word, me + 1, 0) != me + 1;", f"if (b) a = {AWAIT}(&l->next[me], VAL);",
      "if (a) smp_store_release(&l->go[a - 1], 1);"]),
    (["a = atomic_fetch_inc(&l->tickets);", f"{AWAIT}(&l->turn, VAL == a);"],
     ["a = READ_ONCE(l->turn);", "smp_store_release(&l->turn, a + 1);"]),
    (["a = atomic_fetch_inc(&l->tickets);", f"{AWAIT}(&l->turn, VAL == a);",
      "while (cmpxchg(&l->word, 0, 1)) cpu_relax();", "smp_store_release(&l->turn, a + 1);"],
     ["smp_store_release(&l->word, 0);"]),
    (["WRITE_ONCE(l->go[me], 0);",
      "do { a = READ_ONCE(l->word); WRITE_ONCE(l->next[me], a); }"
      " while (cmpxchg(&l->word, a, a ? me + 1 : -1) != a);", f"if (a) {AWAIT}(&l->go[me], VAL);"],
     ["do { a = READ_ONCE(l->word); b = a > 0 ? READ_ONCE(l->next[a - 1]) : 0; }"
      " while (cmpxchg(&l->word, a, b) != a);", "if (a > 0) smp_store_release(&l->go[a - 1], 1);"]),
    (["while (atomic_fetch_inc(&l->tickets)) { atomic_dec(&l->tickets); cpu_relax(); }"],
     ["atomic_dec_return(&l->tickets);"]),
    (["WRITE_ONCE(l->turn, me + 1);", "while (cmpxchg(&l->word, 0, 1)) cpu_relax();"],
     ["a = READ_ONCE(l->turn);", "smp_store_release(&l->word, 0);"]),
]
EXTRAS = [
    "smp_mb();", "locklab_doorway();", "WRITE_ONCE(l->last, me + 1);", "WRITE_ONCE(l->own[me], 1);",
    "if (READ_ONCE(l->own[me])) WRITE_ONCE(l->last, 0); WRITE_ONCE(l->own[me], 1);",
    "if (!cmpxchg(&l->word, 0, me + 1)) return;",
    "while (READ_ONCE(l->last) == me + 1) cpu_relax(); WRITE_ONCE(l->last, me + 1);",
    "if (xchg(&l->last, me + 1) == me + 1) BUG_ON(me == n - 1 && READ_ONCE(l->go[me]));",
    "if (READ_ONCE(l->go[me])) WRITE_ONCE(l->last, me + 1);",
]
FILE = """#include <locklab/algorithm.h>
struct mine {{ atomic_t tickets; int word, turn, last, go[4], next[4], own[4]; }};
static void mine_lock(struct mine *l, int me, int n)
{{
\t__maybe_unused int a = 0, b = 0;
\t{}
}}
static void mine_unlock(struct mine *l, int me, int n)
{{
\t__maybe_unused int a = 0, b = 0;
\t{}
}}
LOCKLAB_LOCK(mine) = {{}};
"""


def change(dice, code):
    at = dice.randrange(len(code))
    how = dice.choice(["add"] * 5 + ["drop", "move", "skip"])
    if how == "add":
        code.insert(dice.randint(0, len(code)), dice.choice(EXTRAS))
    elif how == "drop":
        code[at] = ";"
    elif how == "move":
        code.insert(dice.randrange(len(code)), code.pop(at))
    else:
        code[at] = f"if (me != {dice.randrange(3)} || !READ_ONCE(l->last)) {{ {code[at]} }}"


def program(seed):
    dice = random.Random(seed)
    lock, unlock = (list(code) for code in dice.choice(LOCKS))
    for _ in range(dice.choice([1, 1, 2])):
        change(dice, dice.choice([lock, lock, unlock]))
    return FILE.format("\n\t".join(lock), "\n\t".join(unlock))


for number in range(int(sys.argv[1]), int(sys.argv[2]) + 1):
    with open(f"{sys.argv[3]}/queue-{number}.c", "w") as out:
        out.write(program(number))
