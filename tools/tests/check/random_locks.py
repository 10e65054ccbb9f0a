#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0
"""random_locks.py FIRST LAST FOLDER: write lock-SEED.c for each seed.

Each is a small lock with random orderings, after a random litmus test whose outcome it asserts
not to occur. All threads run the same code, but in some files one of them differs in a small way.
"""
import random
import sys

LOCKS = [
    ("while (xchg{any}(&l->word, 1)) smp_cond_load_relaxed(&l->word, !VAL);",
     "{store}(l->word, 0);"),
    ("WRITE_ONCE(l->own[me], 0); int ahead = xchg{any}(&l->word, me + 1);"
     "if (ahead) {{ {store}(l->next[ahead - 1], me + 1);"
     "smp_cond_load_{wait}(&l->own[me], VAL); }}",
     "if (cmpxchg{any}(&l->word, me + 1, 0) == me + 1) return;"
     "int heir = smp_cond_load_{wait}(&l->next[me], VAL); WRITE_ONCE(l->next[me], 0);"
     "{store}(l->own[heir - 1], 1);"),
    ("while (cmpxchg{any}(&l->word, 0, me + 1)) cpu_relax();", "xchg{any}(&l->word, 0);"),
]
# For each of three roles: write a variable, or read it and want to find it 0 or not.
SHAPES = [
    ["Wx Ry0", "Wy Rx0", ""],
    ["Wx Ry0", "Wy Rz0", "Wz Rx0"],
    ["Wx Wz Ry0", "Wy Rx0", "Rz1"],
    ["Wx Wy", "Ry1 Rx0", ""],
    ["Wx", "Rx1 Wy", "Ry1 Rx0"],
    ["Rx1 Wy", "Ry1 Wx", ""],
    ["Wx Wy", "Ry1 Wz", "Rz1 Rx0"],
    ["Wx Wy", "Rx1 Ry0 Wz", "Wy Rz1"],
]
BETWEEN = ["", "", "smp_mb();", "smp_mb();", "smp_wmb();", "smp_rmb();"]
FILE = """#include <locklab/algorithm.h>
#define RELEASE(x, v) smp_store_release(&(x), v)
struct mine {{ atomic_t roles; int word, seen, x, y, z, own[3], next[3], past[3]; }};
static void mine_lock(struct mine *l, int me, int n)
{{
\tint role = l->past[me] ? 3 : atomic_fetch_inc_relaxed(&l->roles), wanted = role < 3;
\t{before}
\t{lock}
\tif (wanted) {{
\t\tWRITE_ONCE(l->seen, READ_ONCE(l->seen) + 1);
\t\tBUG_ON(READ_ONCE(l->seen) == 3{odd});
\t}}
\tl->past[me] = 1;
}}
static void mine_unlock(struct mine *l, int me, int n) {{ {unlock} }}
LOCKLAB_LOCK(mine) = {{}};
"""


class Orderings(dict):
    def __init__(self, dice):
        self.dice = dice

    def __missing__(self, key):
        strong, weak = {"any": ("", "_relaxed"), "store": ("RELEASE", "WRITE_ONCE"),
                        "wait": ("acquire", "relaxed")}[key]
        return weak if self.dice.random() < 0.1 else strong


def role(dice, shape):
    """Two accesses with something between them. Each read adds to what has gone as wanted."""
    parts = [f"WRITE_ONCE(l->{access[1]}, me + 1);" if access[0] == "W" else
             f"wanted &= {'!' * (access[2] == '0' or 2)}READ_ONCE(l->{access[1]});"
             for access in shape.split()]
    return dice.choice(BETWEEN).join(parts)


def program(seed):
    dice = random.Random(seed)
    lock, unlock = (part.format_map(Orderings(dice)) for part in dice.choice(LOCKS))
    shapes = dice.sample(dice.choice(SHAPES), 3)
    before = " ".join(f"if (role == {i}) {{ {role(dice, one)} }}" for i, one in enumerate(shapes))
    odd = dice.choice(["", "", f" && me == {dice.randrange(3)}", f" && role == me + {seed % 2}"])
    return FILE.format(before=before, lock=lock, odd=odd, unlock=unlock)


for number in range(int(sys.argv[1]), int(sys.argv[2]) + 1):
    with open(f"{sys.argv[3]}/lock-{number}.c", "w") as out:
        out.write(program(number))
