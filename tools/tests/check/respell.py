#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0
"""respell.py SEED: write sound and flawed locks into this folder, each spelt in a random way.

It prints each file with its first fault, or "none". No choice made here can change that.
"""
import random
import sys

LOOPS = [
    "while ({c}) {p};", "for (;;) {{ if (!({c})) break; {p}; }}", "do {{ {p}; }} while ({c});",
    "{l}: if ({c}) {{ {p}; goto {l}; }}", "for (int more = 1; more;) {{ more = {c}; {p}; }}",
    "for (unsigned spins = 0; {c};) if (++spins % {k} == 0) {p};",
    "for (unsigned delay = 1; {c}; delay += delay < {k}) for (unsigned i = 0; i < delay; i++) {p};",
]
PAUSES = ["(void)0", "sched_yield()", 'asm volatile("" ::: "memory")', 'asm volatile("nop")']
HELPERS = ["static inline", "static", "__attribute__((noinline))",
           "static inline __attribute__((always_inline))"]
# W(condition) is a wait, and H(expression) may go into a helper. The flaw weakens ORDER.
LOCKS = {
    "flag": ("T v = FREE;", "W(H(swap(&v, HELD, ACQUIRE)) != FREE)",
             "H(put(&v, FREE, ORDER));", "RELEASE", "safety"),
    "test": ("T v = FREE;", "W(H(get(&v, RELAXED)) == HELD || H(swap(&v, HELD, ORDER)) == HELD)",
             "H(put(&v, FREE, RELEASE));", "ACQUIRE", "safety"),
    "peterson": ("T wants[2] = { FREE, FREE }; int victim;",
                 "H(put(&wants[me], HELD, SEQ_CST)); H(put(&victim, me, ORDER));"
                 "W(H(get(&wants[!me], SEQ_CST)) == HELD && H(get(&victim, SEQ_CST)) == me)",
                 "H(put(&wants[me], FREE, RELEASE));", "SEQ_CST", "safety"),
    "forgets": ("T v = FREE;", "W(H(swap(&v, HELD, ACQUIRE)) == HELD)",
                "H(put(&v, __ATOMIC_ORDER == __ATOMIC_RELAXED ? HELD : FREE, RELEASE));",
                "RELEASE", "progress"),
}
PRELUDE = """#include <sched.h>
#define get(p, order) __atomic_load_n(p, __ATOMIC_##order)
#define put(p, value, order) (__atomic_store_n(p, value, __ATOMIC_##order), 0)
#define swap(p, value, order) __atomic_exchange_n(p, value, __ATOMIC_##order)"""


def expand(text, mark, spell):
    while mark + "(" in text:
        start = end = text.index(mark + "(")
        while text[end] != ")" or text.count("(", start, end) != text.count(")", start, end + 1):
            end += 1
        text = text[:start] + spell(text[start + 2:end]) + text[end + 1:]
    return text


def noise():
    tests = "".join(f"if (other[me] == {random.getrandbits(20) + 1}) other[me] = {i};"
                    for i in range(random.choice([0, 1, 30])))
    return random.choice(["", tests, "own[me] = 0xd7; own[me] ^= 0xd7;"])


def write(name, variables, lock, unlock, order):
    bits = random.choice([8, 16, 32, 64])
    values = [0, 1, 0xaa, 0xd7, 0xaaaaaaaaaaaaaaaa, 0xd7d7d7d7d7d7d7d7,
              2**64 - 1, random.getrandbits(64)]
    free, held = random.sample(sorted({value % 2**bits for value in values}), 2)
    helpers = []

    def helper(call):
        if random.random() < 0.4:
            return call
        helper_name = f"helper{len(helpers)}"
        helpers.append(f"{random.choice(HELPERS)} T {helper_name}(int me) {{ return {call}; }}")
        return f"{helper_name}(me)"

    def loop(condition):
        return random.choice(LOOPS).format(c=condition, p=random.choice(PAUSES),
                                           k=random.randint(2, 2000),
                                           l=f"again{random.getrandbits(20)}")

    lock, unlock = (expand(expand(part.replace("ORDER", order), "H", helper), "W", loop)
                    for part in (lock, unlock))
    with open(name, "w") as file:
        print(PRELUDE, f"typedef __UINT{bits}_TYPE__ T;",
              f"#define FREE ((T){free}UL)", f"#define HELD ((T){held}UL)",
              variables, "int other[2]; unsigned char own[2];", *helpers,
              f"void lock(int me) {{ {noise()} {lock} {noise()} }}",
              f"void unlock(int me) {{ {noise()} {unlock} }}", sep="\n", file=file)


random.seed(int(sys.argv[1]))
for lock_name, (*parts, needed, fault) in LOCKS.items():
    write(f"{lock_name}_sound.c", *parts, needed)
    write(f"{lock_name}_flawed.c", *parts, "RELAXED")
    print(f"{lock_name}_sound.c none\n{lock_name}_flawed.c {fault}")
