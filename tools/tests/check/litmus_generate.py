#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0
"""litmus_generate.py FIRST LAST FOLDER: write the litmus tests with those seeds.

A test is a ring of threads. Each accesses one variable and then the next, and the outcome
is that every pair of accesses to a variable happened in the order of the ring. Whether a
memory model allows that depends on what orders each thread's two accesses, which is random.
"""
import random
import re
import sys
from pathlib import Path

ORDERS = ["", "_relaxed", "_acquire", "_release"]
FENCES = ["smp_mb();", "smp_mb();", "smp_wmb();", "smp_rmb();", "smp_mb__before_atomic();",
          "smp_mb__after_atomic();"]


class Thread:
    def __init__(self, ring):
        self.ring, self.pick = ring, ring.pick
        self.number, self.lines, self.registers = len(ring.threads), [], 0
        ring.threads.append(self)

    def assign(self, expression, expected=None):
        register = f"r{self.registers}"
        self.registers += 1
        self.lines.append(f"{register} = {expression};")
        if expected is not None:
            self.ring.outcome.append(f"{self.number}:{register}={expected}")
        return register

    def read(self, at, expected, simple=False):
        forms = 3 * [f"READ_ONCE(*{at})"] + 2 * [f"smp_load_acquire({at})"]
        if not simple:
            order = self.pick(ORDERS)
            forms += [f"atomic_fetch_add{order}(16, {at})", f"xchg{order}({at}, 32)",
                      f"cmpxchg{order}({at}, {self.pick([expected, 99])}, 48)"]
        return self.assign(self.pick(forms), expected)

    def write(self, at, value, simple=False):
        form = self.pick(range(6 if simple else 10))
        if form < 3:
            self.lines.append(f"WRITE_ONCE(*{at}, {value});")
        elif form < 5:
            self.lines.append(f"smp_store_release({at}, {value});")
        elif form < 7:
            self.assign(f"xchg{self.pick(ORDERS)}({at}, {value})")
        elif form == 7:
            self.lines.append(f"smp_store_mb(*{at}, {value});")
        elif form == 8:
            self.assign(f"cmpxchg{self.pick(ORDERS)}({at}, 0, {value})")
        else:
            self.lines.append(f"atomic_add({value}, {at});")

    def interlude(self, known):
        """Something between the two accesses. Returns a register and its value, or None."""
        form, own = self.pick(range(10)), self.ring.new_variable()
        if form < 4:
            self.lines.append(self.pick(FENCES))
        elif form < 6:
            self.lines += self.pick([[], [FENCES[-2]]])
            self.pick([lambda: self.lines.append(f"atomic_inc({own});"),
                       lambda: self.read(own, 0), lambda: self.write(own, 1)])()
            self.lines += self.pick([[], [FENCES[-1]]])
        elif form < 9:
            self.write(own, depend(known, 1) if self.pick([0, 1, 1]) else 1)
            if self.pick([1, 0, 0]):
                Thread(self.ring).assign(f"xchg{self.pick(ORDERS)}({own}, 2)", 1)
                return self.read(own, 2), 2
            return self.read(own, 1), 1
        elif known:
            self.lines.append(f"if ({known[0]} == {known[1]}) {{ WRITE_ONCE(*{own}, 1); }}")
        return known

    def run(self, entry, way_out):
        known = entry.arrive(self)
        if entry.points_to:
            way_out.depart(self, known[0], None)
            return
        for _ in range(self.pick([0, 1, 1, 1, 2])):
            known = self.interlude(known)
        form = self.pick(range(4)) if known else None
        if form == 0:
            self.lines.append(f"if ({known[0]} == {known[1]}) {{")
            self.lines += self.pick([[], [], ["smp_rmb();"]])
        way_out.depart(self, way_out.name, known if form == 1 else None)
        if form == 0:
            self.lines.append("}")

    def text(self):
        body = "".join(f"\t{line}\n" for line in self.lines)
        names = sorted(set(re.findall(r"\bx\d+", body)))
        return (f"P{self.number}({', '.join('int *' + name for name in names)})\n{{\n" +
                "".join(f"\tint r{i};\n" for i in range(self.registers)) + body + "}\n\n")


def depend(known, value):
    """An expression that has that value if the register has the one expected."""
    return f"{known[0]} + {value} - {known[1]}" if known else value


class Edge:
    """Two threads' accesses to a variable: the first departs, and the second arrives."""

    def __init__(self, ring):
        self.ring, self.name, self.points_to = ring, ring.new_variable(), None
        self.kind = ring.pick(4 * ["rf"] + 2 * ["fr", "co"] + ["fr-rf", "rf-rmw-rf", "co-rf"])

    def depart(self, thread, at, known):
        if self.points_to:
            thread.write(at, self.points_to, simple=True)
        elif self.kind.startswith("fr"):
            thread.read(at, 0)
        else:
            thread.write(at, depend(known, 1))

    def arrive(self, thread):
        if self.points_to:
            return thread.read(self.name, self.points_to, simple=True), None
        if self.kind == "rf-rmw-rf":
            Thread(self.ring).assign(
                f"atomic_fetch_add{self.ring.pick(ORDERS)}(1, {self.name})", 1)
        elif self.kind != "rf":
            writer = Thread(self.ring) if "-" in self.kind else thread
            writer.write(self.name, 2, simple=True)
        if self.kind.startswith("co"):
            self.ring.outcome.append(f"{self.name}=2")
        if not self.kind.endswith("rf"):
            return None
        value = 1 if self.kind == "rf" else 2
        return thread.read(self.name, value, simple=self.kind == "co-rf"), value


class Ring:
    def __init__(self, seed):
        self.random, self.threads, self.outcome, self.variables = random.Random(seed), [], [], 0
        edges = [Edge(self) for _ in range(self.pick([2, 2, 2, 3, 3, 4]))]
        self.initial = ""
        if edges[0].kind == "rf" and self.pick([0, 1]):
            edges[0].points_to = edges[1].name
            self.initial = f" {edges[0].name}={self.new_variable()}; "
        for entry, way_out in zip(edges, edges[1:] + edges[:1]):
            Thread(self).run(entry, way_out)

    def pick(self, choices):
        # Of this module's methods, only random() is promised to stay the same.
        return choices[int(self.random.random() * len(choices))]

    def new_variable(self):
        self.variables += 1
        return f"x{self.variables}"


def generate(seed):
    attempt = seed << 8
    while len((ring := Ring(attempt)).threads) > 5:
        attempt += 1
    outcome = " /\\ ".join(ring.outcome)
    return (f"C ring-{seed}\n\n{{{ring.initial}}}\n\n" +
            "".join(thread.text() for thread in ring.threads) + f"exists ({outcome})\n")


if __name__ == "__main__":
    for number in range(int(sys.argv[1]), int(sys.argv[2]) + 1):
        Path(sys.argv[3], f"ring-{number}.litmus").write_text(generate(number))
