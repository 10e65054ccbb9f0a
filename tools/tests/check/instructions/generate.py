#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0
"""Instructions on random operands.

generate.py program ARCH SEED [SHARE [GROUP...]]
    C with a line for each case, or for one in SHARE. With a GROUP, each has few rows.
generate.py listing ARCH
    the instructions of all cases, for an assembler
generate.py untested ARCH TABLE
    the names in that file's tables which the disassembly on standard input lacks

A case is some assembly over five registers, the flags, and a pointer to the middle of 64 bytes.
harness.h runs it. Each machine's file has GROUPS of cases, and draws what their forms leave open.
"""
import fnmatch
import importlib
import random
import re
import subprocess
import sys

sys.dont_write_bytecode = True
from operands import ROWS, row  # noqa: E402

ROWS_OF_CASE = 16


def quoted(machine, text):
    return '"' + machine.framed(text).replace("; ", r"\n") + '"'


def cases_of(machine, groups=()):
    for group in machine.GROUPS:
        machine.draw_registers()
        if not groups or group.__name__ in groups:
            yield from group()


def program(machine, share="1", *groups):
    lines = []
    for case in cases_of(machine, groups):
        if random.randrange(int(share)):
            continue
        text = quoted(machine, case.text)
        if case.older:
            text = f"EITHER({quoted(machine, case.older)}, {text})"
        names = ", ".join(f'"{name}"' for name in machine.registers)
        common = f"{text}, {names}, {case.undefined}"
        lines.append(f"VARIABLE({{}}, {random.randrange(ROWS - ROWS_OF_CASE)}, {common})")
        if not random.randrange(8):
            lines.append(f"CONSTANT({{}}, ({', '.join(row())}), {common})")
    print(f'#define ROWS_OF_CASE {3 if groups else ROWS_OF_CASE}\n#include "harness.h"')
    print("const struct row rows[] = {")
    for _ in range(ROWS):
        print(f"ROW({', '.join(row())}),")
    print("};")
    for number, line in enumerate(lines):
        print(line.replace("{}", str(number), 1))
    print("void (*const cases[])(void) = {", *(f"case{n}," for n in range(len(lines))), "0 };")


def listing(machine):
    for number, case in enumerate(cases_of(machine)):
        print(machine.framed(case.text).replace("%=", str(number)).replace("; ", "\n"))


def names_in(path):
    """The first string of each entry, with macros expanded."""
    with open(path) as file:
        source = re.sub(r"#include.*", "", file.read())
    source = subprocess.run(["cpp", "-P"], input=source, text=True, check=True,
                            stdout=subprocess.PIPE).stdout
    tables = "".join(re.findall(r"(?:instructions|aliases)\[\] = \{(.*?)\};", source, re.S))
    return " ".join(re.findall(r'\{ "([^"]*)"', re.sub(r'"\s*"', "", tables))).split()


def untested(machine, path):
    seen = set(re.findall(r"^\s+(?:lock\s+)?(\S+)", sys.stdin.read(), re.M))
    names = names_in(path)
    assert len(names) > 50, f"{path} has no table"
    for name in names:
        if not fnmatch.filter(seen, name) and name not in machine.UNTESTED.split():
            print(name)


def main(what, arch, *rest):
    machine = importlib.import_module(arch)
    random.seed(int(rest[0]) if what == "program" else 0)
    if what == "program":
        program(machine, *rest[1:])
    elif what == "listing":
        listing(machine)
    else:
        untested(machine, *rest)


main(*sys.argv[1:])
