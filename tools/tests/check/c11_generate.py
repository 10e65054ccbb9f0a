#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0
"""c11_generate.py FIRST LAST FOLDER: for each seed, write c11-SEED.litmus and c11-SEED.c.

A test is a ring of threads. Each makes an access, perhaps some fences and stray accesses, and
another access, which meets the first of the next thread. The final condition closes the ring.
The litmus test is for herd7. The C file has the same statements as a splitter, whose safety
fails exactly if the condition can be met or there is a data race. Each fifth test asks for a race.
"""
import random
import sys
from pathlib import Path

LOADS = ["relaxed", "acquire", "seq_cst", "seq_cst"]
STORES = ["relaxed", "release", "seq_cst", "seq_cst"]
UPDATES = ["relaxed", "acquire", "release", "acq_rel", "seq_cst", "seq_cst"]
FENCES = ["acquire", "release", "acq_rel", "seq_cst", "seq_cst"]


class Test:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.threads, self.registers, self.condition = [], [], []
        self.variables, self.plain = [], []
        count = self.pick([2, 2, 3, 3, 3, 4])
        ends = [self.link(f"x{i}") for i in range(count)]
        for i in range(count):
            self.add_thread([ends[i - 1][1], *self.filling(), ends[i][0]])
        for _, _, relay in ends:
            if relay:
                self.add_thread([relay])

    def pick(self, choices):
        """Only random() is promised to give the same numbers in every Python."""
        return choices[int(self.random.random() * len(choices))]

    def order(self, choices):
        return "memory_order_" + self.pick(choices)

    def store(self, name, value):
        if self.pick([0, 0, 0, 1]):
            return [(f"atomic_exchange_explicit({name}, {value}, {self.order(UPDATES)})", None)]
        return [f"atomic_store_explicit({name}, {value}, {self.order(STORES)});"]

    def load(self, name, value, may_update=True):
        if may_update and self.pick([0, 0, 0, 1]):
            return [(f"atomic_fetch_add_explicit({name}, 0, {self.order(UPDATES)})", value)]
        return [(f"atomic_load_explicit({name}, {self.order(LOADS)})", value)]

    def link(self, name):
        """The last access of one thread, the first of the next, and any thread in between."""
        self.variables.append(name)
        how = self.pick(["rf", "rf", "rf", "rb", "rb", "mo", "rs", "own rs", "rb rf", "mo rf"])
        if how == "rf":
            return self.store(name, 1), self.load(name, 1), None
        if how == "rb":
            return self.load(name, 0), self.store(name, 1), None
        if how == "rs":
            relay = [(f"atomic_fetch_add_explicit({name}, 1, {self.order(UPDATES)})", 1)]
            return self.store(name, 1), self.load(name, 2), relay
        if how == "own rs":
            return self.store(name, 1) + self.store(name, 2), self.load(name, 2), None
        if how == "rb rf":
            return self.load(name, 0), self.load(name, 1), self.store(name, 1)
        self.condition.append((None, name, 2))
        if how == "mo":
            return self.store(name, 1), self.store(name, 2), None
        return self.store(name, 1), self.load(name, 2), self.store(name, 2)

    def filling(self):
        for _ in range(self.pick([0, 1, 1, 1, 2, 2, 3])):
            if self.pick([0, 0, 0, 0, 1]):
                yield self.load(self.pick(self.variables), None, False)
            else:
                yield [f"atomic_thread_fence({self.order(FENCES)});"]

    def add_thread(self, parts):
        number, lines, registers = len(self.threads), [], []
        for statement in (each for part in parts for each in part):
            if isinstance(statement, tuple):
                registers.append(f"r{len(registers)}")
                if statement[1] is not None:
                    self.condition.append((number, registers[-1], statement[1]))
                statement = f"int {registers[-1]} = {statement[0]};"
            lines.append(statement)
        self.threads.append(lines)
        self.registers.append(registers)

    def add_plain_data(self):
        """Thread 0 writes first, and thread 1 uses that last, if it has got what the ring asks."""
        guards = [f"{name} == {value}" for thread, name, value in self.condition if thread == 1]
        self.plain.append("data")
        # So that nothing but a race can be wrong.
        self.condition.append((None, "x0", 9))
        self.threads[0].insert(0, "*data = 1;")
        use = self.pick(["*data = 2;", "int seen = *data;"])
        for guard in guards:
            use = f"if ({guard}) {{ {use} }}"
        self.threads[1].append(use)


def litmus(test, seed):
    parameters = ", ".join([f"atomic_int* {name}" for name in test.variables] +
                           [f"int* {name}" for name in test.plain])
    condition = " /\\ ".join(f"{'' if thread is None else f'{thread}:'}{name}={value}"
                             for thread, name, value in test.condition)
    return "".join([
        f"C c11-{seed}\n{{}}\n",
        *(f"P{i} ({parameters}) {{\n" + "".join(f"\t{line}\n" for line in lines) + "}\n"
          for i, lines in enumerate(test.threads)),
        f"exists ({condition})\n"])


def process(test, number):
    saves = [f"saved{thread}_{name} = {name};" for thread, name, _ in test.condition
             if thread == number]
    lines = [line.replace("seen = *data;", "seen = *data; kept = seen;")
             for line in test.threads[number]]
    return f"static void P{number}(void)\n{{\n" + "".join(f"\t{x}\n" for x in lines + saves) + "}\n"


def program(test):
    count = len(test.threads)
    condition = " && ".join(
        f"{f'atomic_load_explicit({name}, 0)' if thread is None else f'saved{thread}_{name}'}"
        f" == {value}" for thread, name, value in test.condition)
    return "".join([
        "#include <stdatomic.h>\n#include <locklab/algorithm.h>\n",
        '#pragma GCC diagnostic ignored "-Wunused-variable"\n',
        f"struct c11 {{ atomic_bool finished[{count}]; }};\nint kept;\n",
        *(f"static atomic_int {name}[1];\n" for name in test.variables),
        *(f"int {name}[1];\n" for name in test.plain),
        *(f"static int saved{thread}_{name};\n" for thread, name, _ in test.condition
          if thread is not None),
        *(process(test, i) for i in range(count)),
        "static enum locklab_direction c11_visit(struct c11 *l, int me, int n)\n{\n",
        *(f"\tif (me == {i}) P{i}();\n" for i in range(count)),
        "\tif (me) atomic_store_explicit(&l->finished[me], 1, memory_order_release);\n"
        "\tif (me) return LOCKLAB_DOWN;\n\twhile (++me < n)\n"
        "\t\tif (!atomic_load_explicit(&l->finished[me], memory_order_acquire))\n"
        "\t\t\treturn LOCKLAB_STOP;\n",
        f"\treturn {condition} ? LOCKLAB_DOWN : LOCKLAB_STOP;\n}}\n",
        f"LOCKLAB_SPLITTER(c11) = {{ .only_threads = {count} }};\n"])


def generate(seed):
    """At most five threads, or the search under tso would take most of the time."""
    test = next(each for each in map(Test, range(100 * seed, 100 * seed + 100))
                if len(each.threads) <= 5)
    if seed % 5 == 0:
        test.add_plain_data()
    return test


if __name__ == "__main__":
    for number in range(int(sys.argv[1]), int(sys.argv[2]) + 1):
        made = generate(number)
        Path(sys.argv[3], f"c11-{number}.litmus").write_text(litmus(made, number))
        Path(sys.argv[3], f"c11-{number}.c").write_text(program(made))
