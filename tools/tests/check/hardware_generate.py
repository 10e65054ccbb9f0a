#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0
"""hardware_generate.py FAMILY FIRST LAST FOLDER: write the litmus tests with those seeds.

FAMILY is arm64, riscv64, arm64-mixed or x86_64-mixed.

A test is a ring of threads. Each goes from one variable to the next, by a chain of accesses,
barriers and dependencies. The outcome is what would come of running them in turn, if the last
thread's last accesses were made first of all. As a rule one thread's chain is random and the
others are sure to keep their order, so that the verdict hangs on the one.
"""
import operator
import random
import sys
from itertools import zip_longest
from pathlib import Path

from hardware_machines import Arm64, Riscv64, X86_64

FAMILIES = {"arm64": Arm64, "riscv64": Riscv64, "arm64-mixed": Arm64, "x86_64-mixed": X86_64}
# A pair is a load-exclusive with its store. One that is lost, and a cas that misses, do not write.
READING = 9 * ["load"] + ["swap", "add", "or", "cas", "miss", "pair", "lost", "reserve"]
WRITING = 8 * ["store"] + ["swap", "swap", "add", "xor", "max", "cas", "pair", "pair"]
UPDATES = {"add": operator.add, "or": operator.or_, "xor": operator.xor, "max": max}
# From the first variable, by way of one of the thread's own, to the second. W and R are any
# access that writes or reads, w and r only do that, U does both, and ? is any.
HEADS = 8 * [""] + ["r", "r", "r", "w"]
MIDDLES = 7 * [""] + ["?", "?", "W", "r", "wr", "wr", "wr", "Ur", "wwr", "wR"]
TAILS = 12 * [""] + ["w", "w", "r"]


class Access:
    """It has `found` the bytes from `offset` on. If it is `silent`, it keeps them nowhere."""

    def __init__(self, ring, sort, variable):
        kinds = {"R": READING, "W": WRITING, "r": ["load"], "w": ["store"],
                 "U": WRITING[8:], "?": READING + WRITING}[sort]
        self.kind = ring.pick([kind for kind in kinds if kind in ring.machine.KINDS])
        self.variable = variable
        self.size = min(ring.pick(ring.sizes), ring.size_of[variable])
        self.offset = self.size * ring.pick(range(ring.size_of[variable] // self.size))
        self.writes = self.kind in WRITING
        self.acquires, self.releases = (ring.chance(ring.machine.ANNOTATED_SHARE) for _ in "al")
        self.silent = self.kind in ("swap", *UPDATES) and ring.chance(0.25)
        self.operand = ring.new_value(self.size)
        self.found = None

    def put(self, word, value):
        mask = (1 << 8 * self.size) - 1 << 8 * self.offset
        return word & ~mask | value << 8 * self.offset & mask

    def run(self, word):
        self.found = word >> 8 * self.offset & (1 << 8 * self.size) - 1
        new = UPDATES.get(self.kind, lambda _, new: new)(self.found, self.operand)
        return self.put(word, new) if self.writes else word


class Ring:
    def __init__(self, family, seed):
        self.random = random.Random(f"{family} {seed}")
        self.name, self.machine = f"{family}-{seed}", FAMILIES[family]
        self.mixed, self.values, self.size_of = family.endswith("mixed"), 0, {}
        if self.mixed:
            self.sizes = self.pick(2 * [[1, 2], [2, 4], [4, 8]] + [[1, 2, 4], [2, 4, 8]])
        else:
            self.sizes = [self.pick([4, 4, 8])]
        self.chains = self.plan_word() if self.mixed and self.chance(0.45) else self.plan_ring()

    def pick(self, choices):
        return choices[int(self.random.random() * len(choices))]

    def chance(self, share):
        return self.random.random() < share

    def new_value(self, size):
        self.values += 1
        byte = 1 << self.values % 6
        return int.from_bytes(bytes([byte] * (size if self.mixed else 1)), "little")

    def new_variable(self, wide=True):
        name = "xyzabcde"[len(self.size_of)]
        self.size_of[name] = self.sizes[-1 if wide else 0]
        return name

    def accesses(self, sorts, variable):
        return [Access(self, sort, variable) for sort in sorts]

    def plan_ring(self):
        """For each thread, the accesses up to its second variable, and those to that."""
        count = self.pick(9 * [2] + [3] if self.mixed else 13 * [2] + 6 * [3] + [4])
        variables = [self.new_variable(not i or self.chance(0.3)) for i in range(count)]
        meetings = [self.pick(self.machine.MEETINGS) for _ in variables]
        self.free = {0 if self.mixed and self.chance(0.6) else self.pick(range(count))}
        self.free |= {i for i in range(count) if count < 4 and self.chance(0.08)}
        chains = []
        for i in range(count):
            first, last = meetings[i][1], meetings[(i + 1) % count][0]
            middle = []
            if i in self.free:
                first, last = first + self.pick(HEADS), self.pick(TAILS) + last
                sorts = self.pick(MIDDLES) if len(first + last) < 4 else ""
                middle = self.accesses(sorts, self.new_variable()) if sorts else []
            elif count > 2 or self.mixed or self.chance(0.5):
                first, last = first.lower(), last.lower()
            chains.append((self.accesses(first, variables[i]) + middle,
                           self.accesses(last, variables[(i + 1) % count])))
        return chains

    def plan_word(self):
        """The same, where all happens in one word: the last thread writes a part, and goes on."""
        word, self.free = self.new_variable(), {0, 1}
        other = self.accesses(self.pick(["w", "W", "wr", "wr", "Ur", "rw", "ww"]), word)
        first, last = self.accesses(self.pick(self.machine.IN_ONE_WORD), word)
        first.size, first.operand = self.sizes[0], self.new_value(self.sizes[0])
        if not last.writes and self.chance(0.7):
            last.size, last.offset, last.acquires = self.sizes[-1], 0, self.chance(0.6)
        return [(other[:1], other[1:]), ([first], [last])]

    def run(self):
        """Gives the final values. An early load sees what its own thread is yet to store."""
        memory = dict.fromkeys(self.size_of, 0)
        late, early = self.chains[-1]
        for access in early:
            word = memory[access.variable]
            for own in late:
                if own.variable == access.variable and own.writes and not access.writes:
                    word = own.put(word, own.operand)
            word = access.run(word)
            memory[access.variable] = word if access.writes else memory[access.variable]
        for access in [each for head, tail in self.chains[:-1] for each in head + tail] + late:
            memory[access.variable] = access.run(memory[access.variable])
        return memory

    def write_free(self, thread, chain):
        for before, access in zip([None] + chain, chain):
            if before and thread.results and thread.DEPENDENCIES and self.chance(0.55):
                thread.depend(access)
            elif before and self.chance(thread.BARRIER_SHARE):
                thread.barrier()
            thread.access(access)

    def write_ordered(self, thread, first, last):
        way = self.pick(range(4)) if thread.DEPENDENCIES else 0
        first.acquires = way == 1 and first.kind == "load"
        last.releases = way == 2 and last.kind == "store"
        thread.access(first)
        if way == 3 and first.kind == "load":
            thread.address_dependency(thread.zero_from(thread.results[-1][0]))
        elif not first.acquires and not last.releases:
            thread.emit(thread.FULL_BARRIER)
        thread.access(last)

    def text(self):
        memory = self.run()
        threads = [self.machine(self, number) for number in range(len(self.chains))]
        for thread, (head, tail) in zip(threads, self.chains):
            if thread.number in self.free:
                self.write_free(thread, head + tail)
            else:
                self.write_ordered(thread, *head, *tail)
        written = [each.variable for head, tail in self.chains for each in head + tail
                   if each.writes]
        outcome = [each for thread in threads for each in thread.outcome]
        outcome += [f"{name}={value}" for name, value in memory.items()
                    if written.count(name) > 1 or not outcome]
        columns = [[f"P{each.number}", *each.lines, *each.ending] for each in threads]
        return "".join([
            f"{self.machine.NAME} {self.name}\n",
            "Variant=mixed\n{\n" if self.mixed else "{\n",
            *(f"uint{8 * size}_t {name};\n" for name, size in self.size_of.items()),
            *(f"{' '.join(thread.initial)}\n" for thread in threads),
            "}\n",
            *(f" {' | '.join(f'{cell:24}' for cell in row)} ;\n"
              for row in zip_longest(*columns, fillvalue="")),
            "exists (", " /\\ ".join(outcome), ")\n"])


if __name__ == "__main__":
    family, first, last, folder = sys.argv[1:]
    for seed in range(int(first), int(last) + 1):
        Path(folder, f"{family}-{seed}.litmus").write_text(Ring(family, seed).text())
