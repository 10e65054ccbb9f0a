#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0
"""random_arithmetic.py SEED: a lock that works out random expressions while it is held.

With -DPRINT it is a program that prints their values. Without, it asserts those of results.h.
"""
import random
import sys

TYPES = [f"{sign} {kind}" for sign in ("signed", "unsigned")
         for kind in ("char", "short", "int", "long", "__int128")]
EDGES = [2**bits - less for bits in (0, 7, 8, 15, 31, 32, 63) for less in (0, 1)] + [2**64 - 1]
INPUTS = 12
FORMS = [
    *(f"({{a}} {op} {{b}})" for op in "+ - * & | ^ < <= > >= == != && ||".split()),
    "({a} / (({b} & 0x7ff7) | 2))", "({a} % (({b} & 0x7ff7) | 2))",
    "({a} / -(int)(({b} & 0x7ff7) | 2))", "({a} << ({b} & 31))", "({a} >> ({b} & 31))",
    "(({t}){a})", "(-{a})", "(~{a})", "({a} ? {b} : ~{b})", "least({a}, {b})", "most({a}, {b})",
    "rotate({a}, {b})", "saturate({a}, {b})", "magnitude({a})", "__builtin_popcountl({a})",
    "__builtin_clz({a} | 1)", "__builtin_ctzl({a} | 1UL << 63)", "__builtin_ffs({a})",
    "__builtin_bswap16({a})", "__builtin_bswap64({a})",
    "(long)((int){a} * 0.37 - (float)(short){b} / 3)",
    *(f"({{{{ {kind} r; __builtin_{op}_overflow(({kind}){{a}}, ({kind}){{b}}, &r) ? 5 : r; }}}})"
      for op in ("add", "sub", "mul") for kind in ("int", "unsigned long", "long")),
]
PRELUDE = """#include <assert.h>
#include <stdatomic.h>
#include <stdio.h>
static long least(long a, long b) { return a < b ? a : b; }
static unsigned most(unsigned a, unsigned b) { return a > b ? a : b; }
static unsigned rotate(unsigned a, unsigned b) { return a << (b & 31) | a >> (-b & 31); }
static unsigned saturate(unsigned a, unsigned b) { return a > b ? a - b : a + b < a ? ~0U : a + b; }
static long magnitude(int a) { return a < 0 ? -(long)a : a; }
#ifdef PRINT
#define IS(n, value) printf("0x%lxUL,\\n", (unsigned long)(value))
void lock(void);
int main(void) { lock(); }
#else
static const unsigned long result[] = {
#include "results.h"
};
#define IS(n, value) assert((unsigned long)(value) == result[n])
#endif
atomic_int held;"""


def expression(depth):
    if not depth:
        return f"in{random.randrange(INPUTS)}"
    return random.choice(FORMS).format(a=expression(depth - 1), t=random.choice(TYPES),
                                       b=expression(random.randrange(depth)))


random.seed(int(sys.argv[1]))
print(PRELUDE)
kinds = [random.choice(TYPES) for _ in range(INPUTS)]
for number, kind in enumerate(kinds):
    value = random.choice([random.choice(EDGES), random.getrandbits(64)])
    print(f"volatile {kind} input{number} = {value}UL;")
print("void unlock(void) { held = 0; }\nvoid lock(void)\n{\nwhile (atomic_exchange(&held, 1));")
for number, kind in enumerate(kinds):
    print(f"{kind} in{number} = input{number};")
for number in range(150):
    print(f"IS({number}, {expression(random.randint(1, 3))});")
print("}")
