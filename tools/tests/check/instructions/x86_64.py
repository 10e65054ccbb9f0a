# SPDX-License-Identifier: GPL-2.0
"""The cases for x86-64, in Intel's syntax."""
import itertools
import random

from operands import Case, below, number, signed

# These give what no two runs share, or trap in a process. Other tests have them.
UNTESTED = "cli sti cpuid rdtsc rdtscp rdpid syscall ud2 int3"
SIZES = {8: "byte", 16: "word", 32: "dword", 64: "qword"}
WIDE = (16, 32, 64)
CONDITIONS = "o no b ae e ne be a s ns p np l ge le g".split()
CF, PF, ZF, SF, OF = 1, 4, 0x40, 0x80, 0x800
registers = []


def draw_registers():
    others = ["rsi", "rdi", *(f"r{n}" for n in range(8, 16))]
    registers[:] = ["rax", "rbx", "rcx", "rdx", *random.sample(others, 3)]


def framed(text):
    flags = registers[6]
    return (f".intel_syntax noprefix; push {flags}; popfq; {text}; pushfq; pop {flags}; "
            ".att_syntax")


def part(name, bits):
    if name[1].isdigit():
        return name + {8: "b", 16: "w", 32: "d", 64: ""}[bits]
    return {8: name[1:].rstrip("x") + "l", 16: name[1:], 32: "e" + name[1:], 64: name}[bits]


def reg(bits):
    return part(random.choice(registers[:5]), bits)


def old_byte():
    """A high byte cannot stand beside a newer register."""
    return random.choice("abcd") + random.choice("hhl")


def memory(bits):
    size = max(bits // 8, 1)
    offset = random.randrange(-16 // size, 16 // size) * size
    return f"{SIZES.get(bits, 'xmmword')} ptr [{registers[5]} {offset:+}]"


def immediates(bits):
    return [lambda: signed(8), lambda: signed(min(bits, 32))]


def pairs(bits, kinds):
    """Operands in each of these forms; r is a register, m memory and i a number."""
    for kind in kinds.split():
        if kind == "rr":
            yield ", ".join(part(name, bits) for name in random.sample(registers[:5], 2))
            yield ", ".join([reg(bits)] * 2)
            if bits == 8:
                yield f"{random.choice('abcd')}h, {old_byte()}"
                yield "al, ah"
        elif kind[1] == "i":
            for value in immediates(bits):
                yield f"{(reg if kind[0] == 'r' else memory)(bits)}, {value()}"
        else:
            yield ", ".join((reg if letter == "r" else memory)(bits) for letter in kind)


def singles(bits):
    yield reg(bits)
    yield memory(bits)
    if bits == 8:
        yield random.choice("abcd") + "h"


def with_lock(name, operands):
    yield f"{name} {operands}"
    if "[" in operands.split(",")[0] and name not in ("cmp", "test", "mov", "bt"):
        yield f"lock {name} {operands}"


def arithmetic():
    for bits in SIZES:
        for name in "mov add adc sub sbb cmp and test or xor".split():
            for operands in pairs(bits, "rr ri rm mr mi"):
                yield from map(Case, with_lock(name, operands))
        for name in "inc dec neg not".split():
            for operand in singles(bits):
                yield from map(Case, with_lock(name, operand))
    for bits in WIDE:
        for operands in pairs(bits, "rr rm"):
            for more in ("", f", {signed(8)}", f", {signed(min(bits, 32))}"):
                yield Case(f"imul {operands}{more}", SF | ZF | PF)
    yield from map(Case, "cbw cwde cdqe cwd cdq cqo clc stc cmc".split())


def moves():
    yield Case(f"movabs {reg(64)}, {number() | 1 << 40}")
    for name, small, bits in itertools.product(("movzx", "movsx"), (8, 16), WIDE):
        if small < bits:
            yield Case(f"{name} {reg(bits)}, {reg(small)}")
            yield Case(f"{name} {reg(bits)}, {memory(small)}")
            yield Case(f"{name} {part('rcx', min(bits, 32))}, {old_byte()}")
    for source in (reg, memory):
        yield Case(f"movsxd {reg(64)}, {source(32)}")
    for bits, scale, wide in itertools.product(WIDE, (1, 2, 4, 8), (32, 64)):
        yield Case(f"lea {reg(bits)}, [{reg(wide)} + {scale}*{reg(wide)} {signed(32):+}]")
        yield Case(f"lea {reg(bits)}, [{scale}*{reg(wide)} {signed(8):+}]")
    for scale in (1, 2, 4, 8):
        yield Case(f"or rcx, -2; mov rbx, [{registers[5]} + {scale}*rcx + {-scale % 8}]")
        yield Case(f"and ecx, 1; lock xadd [{registers[5]} + {scale}*rcx - 8], {reg(8 * scale)}")


def exchanges():
    for bits in SIZES:
        for name in ("xchg", "xadd", "cmpxchg"):
            for operands in pairs(bits, "rr mr"):
                yield from map(Case, with_lock(name, operands))
        own = part("rax", bits)
        yield Case(f"xchg {own}, {own}")
        yield Case(f"cmpxchg {own}, {reg(bits)}")
        for operands in pairs(bits, "rr mr"):
            for text in with_lock("cmpxchg", operands):
                first = operands.split(",")[0]
                yield Case(f"mov {own}, {first}; {text}")
    for lock, bits in itertools.product(("", "lock "), (32, 64)):
        for low, high in itertools.product((False, True), repeat=2):
            at = registers[5]
            yield Case(f"mov {part('rax', bits)}, [{at}]; " * low +
                       f"mov {part('rdx', bits)}, [{at} + {bits // 8}]; " * high +
                       f"{lock}cmpxchg{bits // 4}b [{at}]")


def single_bits():
    undefined = OF | SF | PF
    for name, bits in itertools.product("bt bts btr btc".split(), WIDE):
        for operands in pairs(bits, "rr"):
            yield Case(f"{name} {operands}", undefined)
        for operand in singles(bits):
            for text in with_lock(name, f"{operand}, {number(8)}"):
                yield Case(text, undefined)
        for text in with_lock(name, f"{SIZES[bits]} ptr [{registers[5]}], {part('rcx', bits)}"):
            yield Case(f"movsx {part('rcx', bits)}, cl; {text}", undefined)


def counts():
    for bits in WIDE:
        for operands in pairs(bits, "rr rm"):
            result = operands.split(",")[0]
            for name in ("bsf", "bsr"):
                # The result for zero is undefined.
                yield Case(f"{name} {operands}; jnz 2f; mov {result}, 0; 2:", ~ZF)
            yield Case(f"tzcnt {operands}", OF | SF | PF)
            yield Case(f"lzcnt {operands}", OF | SF | PF)
            yield Case(f"popcnt {operands}")
    for bits in (32, 64):
        yield Case(f"bswap {reg(bits)}")


def shifts():
    for name, bits in itertools.product("shl shr sar rol ror".split(), SIZES):
        for operand in singles(bits):
            for count in ("cl", 1, random.choice([0, bits, bits + 1]), below(bits)):
                taken = f"({'in->reg[2]' if count == 'cl' else count} & {max(bits, 32) - 1})"
                undefined = f"({taken} > 1) * {OF}"
                if name in ("shl", "shr"):
                    undefined += f" | ({taken} >= {bits}) * {CF}"
                yield Case(f"{name} {operand}, {count}", undefined)


def conditions():
    for code in CONDITIONS:
        yield Case(f"set{code} {random.choice(list(singles(8)))}")
        yield Case(f"j{code} 2f; not rax; 2:")
        yield Case(f"cmp {reg(32)}, {reg(32)}; j{code} 2f; not rax; jmp 2f; .skip 130; 2:")
        for bits in WIDE:
            yield Case(f"cmov{code} {random.choice(list(pairs(bits, 'rr rm')))}")
    yield Case("jrcxz 2f; not rax; 2:")
    yield Case("and ecx, 7; inc ecx; 2: lea rax, [rax + 2*rcx]; loop 2b")


def stack():
    for source in (reg(64), signed(8), signed(32)):
        yield Case(f"push {source}; pop rbx")
    yield Case(f"push {memory(64)}; pop {memory(64)}")
    yield Case("push rax; push rbx; push qword ptr [rsp + 8]; pop qword ptr [rsp]; "
               "pop rcx; pop rdx")
    yield Case("push rsp; pop rax; sub rax, rsp", -1)
    yield Case("push rbp; mov rbp, rsp; push rax; push rbx; mov ecx, [rbp - 4]; leave")
    yield Case("push rax; lock add [rsp], ebx; xchg [rsp + 4], ecx; pop rax")
    yield Case("push rax; call 2f; jmp 3f; 2: mov rbx, [rsp + 8]; ret; 3: pop rcx")


def without_effect():
    for text in ("mfence", "lfence", "sfence", "pause", "rep; nop", "nop", "endbr64", "cld",
                 "nop dword ptr [rax + rax]", "prefetchw [rax]", "prefetcht0 [rax]",
                 "cldemote [rax]", "lock or dword ptr [rsp - 4], 0; cmp eax, ebx"):
        yield Case(text)
    yield Case("serialize", older="nop")


GROUPS = (arithmetic, moves, exchanges, single_bits, counts, shifts, conditions, stack,
          without_effect)
