#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0
"""litmus_translate.py FILE: print a C litmus test as a splitter.

Each thread runs its process. If thread 0 then finds all finished and the final condition
true, every thread has gone DOWN, which is unsafe. So safety fails exactly if the outcome
can happen. Litmus tests mix numbers and pointers freely, so here everything is a long.
"""
import re
import sys
from pathlib import Path

TYPE = r"(?:(?:const|volatile|unsigned|int|long|char|void|intptr_t|atomic_t)\b\s*)+"
POINTER_FIRST = re.compile(
    r"smp_load_acquire|smp_store_release|(cmp)?xchg.*"
    r"|atomic_(read|set|xchg|cmpxchg|(fetch_)?(inc|dec)|add_unless).*")
KEYWORDS = {"if", "else", "NULL"}


def split_arguments(tokens):
    """Take the arguments of a call from tokens, up to its closing parenthesis."""
    arguments, depth = [[]], 0
    for token in tokens:
        depth += (token == "(") - (token == ")")
        if depth < 0:
            break
        if token == "," and not depth:
            arguments.append([])
        else:
            arguments[-1].append(token)
    return arguments


def call(name, arguments):
    pointer = "atomic_long_t" if name.startswith("atomic_") else "long"
    place = 0 if POINTER_FIRST.fullmatch(name) else -1 if name.startswith("atomic_") else None
    if place is not None:
        arguments[place] = f"({pointer} *)({arguments[place]})"
    return f"{name.replace('atomic_', 'atomic_long_', name.startswith('atomic_'))}" \
           f"({', '.join(arguments)})"


def rewrite(tokens, names):
    """Cast each long that is used as a pointer, and gather the names that are used."""
    out, tokens = [], iter(tokens)
    for token in tokens:
        last = out[-1] if out else ";"
        is_name = re.fullmatch(r"[A-Za-z_]\w*", last) and last not in KEYWORDS
        if token == "(" and is_name:
            names.discard(last)
            out[-1] = call(last, [rewrite(each, names) for each in split_arguments(tokens)])
        elif token == "(" and last == "if":
            out[-1] = f"if ({rewrite(split_arguments(tokens)[0], names)}) "
        elif token == "*" and (last == "else" or not re.search(r"[\w)]$", last)):
            out.append("*(long *) ")
        else:
            if re.fullmatch(r"[A-Za-z_]\w*", token) and token not in KEYWORDS:
                names.add(token)
            out.append(token)
    return " ".join(out)


class Test:
    def __init__(self, text):
        head, *processes = re.split(r"^\s*P\d+\s*(?=\()", text, flags=re.M)
        end = re.search(r"^\s*(locations|filter|~?exists|forall)\b", processes[-1], re.M).start()
        processes[-1], tail = processes[-1][:end], processes[-1][end:]
        self.variables, self.initial = set(), []
        self.registers = [{} for _ in processes]
        self.saved = [set() for _ in processes]
        self.read_initial(self.uncomment(head))
        self.outcome = self.read_condition(self.uncomment(tail))
        self.processes = [self.read_process(*each) for each in enumerate(processes)]

    @staticmethod
    def uncomment(text):
        return re.sub(r"(?<!\w)\(\*[\sA-Z].*?\*\)|/\*.*?\*/|//[^\n]*", " ", text, flags=re.S)

    def value(self, text):
        """A number, or the address of a variable."""
        text = re.sub(r"ATOMIC_INIT\((.*)\)|&", r"\1", text.strip())
        if not text[0].isalpha():
            return text
        self.variables.add(text)
        return f"(long)&shared_{text}"

    def read_initial(self, head):
        for entry in head[head.rindex("{") + 1:head.rindex("}")].split(";"):
            name, _, value = re.sub(rf"{TYPE}\**", "", entry).partition("=")
            process, _, name = name.strip().rpartition(":")
            if process:
                self.registers[int(process)][name] = self.value(value or "0")
            elif name:
                self.variables.add(name)
                self.initial.append(f"shared_{name} = {self.value(value or '0')};")

    def final(self, text):
        process, _, name = text.strip("[]").rpartition(":")
        if process:
            self.saved[int(process)].add(name)
            name = f"{process}_{name}"
        self.variables.add(name)
        return f"READ_ONCE(shared_{name})"

    def read_condition(self, tail):
        def compare(match):
            left, negated, right = match.groups()
            right = self.final(right) if ":" in right else self.value(right)
            return f"({self.final(left)} {negated or '='}= {right})"

        tail = re.sub(r"locations\s*\[.*?\]", "", tail, flags=re.S)
        clauses = re.split(r"filter|~?exists|forall", tail)[1:]
        text = " && ".join(f"({' '.join(each.split()).rstrip(';')})" for each in clauses)
        text = re.sub(r"([\w:\[\]]+)\s*(!?)=\s*(-?[\w:]+)", compare, text)
        return re.sub(r"~|\bnot\b", "!", text.replace("/\\", "&&").replace("\\/", "||"))

    def read_process(self, number, text):
        parameters, _, body = self.uncomment(text).partition(")")
        body = re.sub(rf"\(\s*{TYPE}[*\s]*\)|rcu_read_(un)?lock\(\)", "", body)
        body = re.sub(rf"\b{TYPE}[*\s]*", "", body)
        registers, names = self.registers[number], set(self.saved[number])
        body = rewrite(re.findall(r"\w+|[=!<>]=|&&|\|\||\S", body), names)
        for name in re.findall(r"(\w+)\s*(?:,|$)", parameters.strip()):
            registers[name] = self.value(name)
        lines = [f"long {name} = {registers.get(name, 0)};" for name in sorted(names)]
        saves = [f"xchg_relaxed(&shared_{number}_{name}, {name});"
                 for name in sorted(self.saved[number])]
        return lines + [body] + saves


def function(head, lines):
    return f"static {head}\n{{\n" + "".join(f"\t{line}\n" for line in lines) + "}\n"


def translate(text):
    test = Test(text)
    threads = len(test.processes)
    return "".join([
        "#include <locklab/algorithm.h>\n"
        '#pragma GCC diagnostic ignored "-Wunused-value"\n'
        f"struct litmus {{ bool finished[{threads}]; }};\n",
        *(f"static long shared_{name};\n" for name in sorted(test.variables)),
        *(function(f"void P{i}(void)", lines) for i, lines in enumerate(test.processes)),
        function("void litmus_init(void *state, const struct locklab_setup *setup)", test.initial),
        function("enum locklab_direction litmus_visit(struct litmus *l, int me, int n)", [
            *(f"if (me == {i}) P{i}();" for i in range(threads)),
            "if (me) { xchg_release(&l->finished[me], true); return LOCKLAB_DOWN; }",
            "while (++me < n) if (!smp_load_acquire(&l->finished[me])) return LOCKLAB_STOP;",
            f"return {test.outcome} ? LOCKLAB_DOWN : LOCKLAB_STOP;"]),
        f"LOCKLAB_SPLITTER(litmus) = {{ .only_threads = {threads}, .init = litmus_init }};\n"])


if __name__ == "__main__":
    print(translate(Path(sys.argv[1]).read_text()), end="")
