#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0
"""hardware_translate.py FILE...: write each litmus test in assembly as a splitter, in FILE.c.

Each thread runs its process, as one block of inline assembly. All else comes after that, and so
orders none of the test's accesses. If thread 0 then finds all finished and the final condition
true, every thread has gone DOWN, which is unsafe. So safety fails exactly if the outcome can
happen.
"""
import re
import sys
from pathlib import Path

from litmus_translate import function

REGISTERS = {"AArch64": r"\b[wx](\d+)\b", "RISCV": r"\bx(\d+)\b", "X86_64": r"(?<=%)\w+"}
CLEAR = {"AArch64": "mov {}, xzr", "RISCV": "li {}, 0", "X86_64": "movq $0, %{}"}
TYPES = {"int": "s32", "long": "s64", "char": "s8", "short": "s16",
         **{f"{u}int{bits}_t": f"{u or 's'}{bits}" for u in ("", "u") for bits in (8, 16, 32, 64)}}


def whole(machine, register):
    """The compiler's name for all of a register."""
    register = register.lower()
    if machine != "X86_64":
        return "x" + register.lstrip("wx")
    if register[1].isdigit():
        return register.rstrip("bwd")
    return "r" + re.sub(r"^([a-d])[lh]$", r"\1x", register).lstrip("re").rstrip("l")


class Test:
    """`types` and `initial` are by variable, and by "thread:register"."""

    def __init__(self, text):
        text = re.sub(r"\(\*.*?\*\)", " ", text, flags=re.S)
        text = re.sub(r"(?<=\d:) +", "", text)
        self.machine = text.split()[0]
        initial, code, condition = re.search(
            r"\{(.*?)\}\s*(P0.*?;)\s*(?:locations\s*\[.*?\]\s*)?((?:filter|~?exists|forall)\b.*)",
            text, re.S).groups()
        self.types, self.initial, self.variables, self.saved = {}, {}, set(), set()
        for entry in filter(str.strip, initial.split(";")):
            declared, _, value = entry.partition("=")
            *kind, name = declared.replace("*", " * ").split()
            name = self.name(name)
            self.initial[name] = self.value(value.strip() or "0")
            if kind or "&" in self.initial[name]:
                self.types[name] = TYPES[kind[0]] if len(kind) == 1 else "s64"
        self.outcome = self.read_condition(condition)
        rows = [row.split("|") for row in code.split(";")[1:-1]]
        self.processes = [[cell.strip() for cell in column if cell.strip()]
                          for column in zip(*rows)]

    def name(self, text):
        thread, _, name = text.strip("[]").rpartition(":")
        if thread:
            return f"{thread}:{whole(self.machine, name)}"
        self.variables.add(name)
        return name

    def value(self, text):
        return f"(s64)&shared_{self.name(text)}" if text[0].isalpha() else text

    def read_condition(self, text):
        def compare(match):
            name, value = self.name(match[1]), self.value(match[3])
            kind = "s64" if "&" in value else self.types.get(name, "s32")
            if ":" in name:
                self.saved.add(name)
                name = "_".join(name.split(":"))
            return f"(({kind})READ_ONCE(shared_{name}) {match[2] or '='}= ({kind}){value})"

        clauses = re.split(r"filter|~?exists|(?=forall)", text)[1:]
        text = " && ".join(f"({' '.join(each.split()).rstrip(';')})" for each in clauses)
        text = re.sub(r"\(forall(.*)\)", r"(~(\1))", text)
        text = re.sub(r"([\w:\[\]]+)\s*(!?)=\s*(-?\w+)", compare, text)
        return re.sub(r"~|\bnot\b", "!", text.replace("/\\", "&&").replace("\\/", "||"))

    def process(self, number):
        """A register that is neither given nor asked for is a clobber, and is cleared first."""
        code = [each.replace(".aq.rl", ".aqrl") for each in self.processes[number]]
        text = "\n".join(code)
        if self.machine == "X86_64":
            text = re.sub(r"\((\w+)\)", lambda match: f"shared_{self.name(match[1])}(%rip)", text)
        labels = "|".join(re.findall(r"^(\w+):", text, re.M))
        used = {whole(self.machine, each)
                for each in re.findall(REGISTERS[self.machine], text, re.I)}
        used -= {"x0"} if self.machine == "RISCV" else {"rip"}
        saved, given = ({name.split(":")[1] for name in names if name.startswith(f"{number}:")}
                        for names in (self.saved, self.initial))
        clobbered = sorted(used - saved - given)
        text = "".join(CLEAR[self.machine].format(name) + "\n" for name in clobbered) + text
        text = text.replace("%", "%%").replace("\n", "\\n")
        if labels:
            text = re.sub(rf"(?:\b|(?<=\\n))({labels})\b", r".L\1_%=", text)
        operands = [(f'"+r"({name})' for name in sorted(saved | given)), [],
                    (f'"{name}"' for name in [*clobbered, "cc", "memory"])]
        return [
            *(f'register s64 {name} asm("{name}") = {self.initial.get(f"{number}:{name}", 0)};'
              for name in sorted(saved | given)),
            f'asm volatile("{text}" : {" : ".join(", ".join(each) for each in operands)});',
            *(f"xchg_relaxed(&shared_{number}_{name}, {name});" for name in sorted(saved))]


def translate(text):
    test = Test(text)
    threads = len(test.processes)
    processes = [function(f"void P{i}(void)", test.process(i)) for i in range(threads)]
    variables = sorted(test.variables)
    return "".join([
        "#include <locklab/algorithm.h>\n"
        f"struct litmus {{ bool finished[{threads}]; }};\n",
        *(f"{test.types.get(name, 's32')} shared_{name};\n" for name in variables),
        *(f"static s64 shared_{name.replace(':', '_')};\n" for name in sorted(test.saved)),
        *processes,
        function("void litmus_init(void *state, const struct locklab_setup *setup)",
                 [f"shared_{name} = {test.initial.get(name, 0)};" for name in variables]),
        function("enum locklab_direction litmus_visit(struct litmus *l, int me, int n)", [
            *(f"if (me == {i}) P{i}();" for i in range(threads)),
            "if (me) { xchg_release(&l->finished[me], true); return LOCKLAB_DOWN; }",
            "while (++me < n) if (!smp_load_acquire(&l->finished[me])) return LOCKLAB_STOP;",
            f"return {test.outcome} ? LOCKLAB_DOWN : LOCKLAB_STOP;"]),
        f"LOCKLAB_SPLITTER(litmus) = {{ .only_threads = {threads}, .init = litmus_init }};\n"])


if __name__ == "__main__":
    for path in sys.argv[1:]:
        Path(f"{path}.c").write_text(translate(Path(path).read_text()))
