# SPDX-License-Identifier: GPL-2.0
"""The cases for RV64.

QEMU 7.2 lacks Zacas, Zabha, Zalasr, Zicond and Zawrs. It runs older instructions in their place.
"""
import itertools
import random

from operands import Case, below, number, signed

# These wait, trap, or are for a counter or a register that a process lacks. Other tests have them.
UNTESTED = ("wrs.nto ecall ebreak unimp rdtime rdcycle csrr csrw csrs csrc csrwi csrsi csrci "
            "csrrw csrrwi csrrs csrrsi csrrc csrrci")
SIZES = {"b": 1, "h": 2, "w": 4, "d": 8}
ORDERS = ("", ".aq", ".rl", ".aqrl")
registers = []


def draw_registers():
    names = [*(f"a{n}" for n in range(8)), *(f"t{n}" for n in range(7)),
             *(f"s{n}" for n in range(1, 12))]
    # Most compressed instructions can name only these.
    short = ["s1", "a0", "a1", "a2", "a3", "a4", "a5"]
    registers[:] = random.sample(random.choice([names, short]), 7)


def framed(text):
    """The register that has the flags elsewhere is spare here."""
    return text


def target():
    return random.choice(registers[:5])


def reg():
    return target() if random.randrange(12) else "zero"


def arithmetic():
    for name in ("add addw sub subw mul mulw and or xor andn orn xnor bclr bset binv bext sll sllw "
                 "srl srlw sra sraw ror rorw rol rolw sh1add sh2add sh3add sh1add.uw sh2add.uw "
                 "sh3add.uw add.uw div divw divu divuw rem remw remu remuw slt sltu min minu max "
                 "maxu").split():
        a, b, c = random.sample(registers[:5], 3)
        for operands in (f"{a}, {b}, {c}", f"{a}, {a}, {b}", f"{a}, {b}, {b}",
                         f"{reg()}, {reg()}, {reg()}"):
            yield Case(f"{name} {operands}")
    a, b, c = registers[:3]
    for name in "div divw rem remw".split():
        yield Case(f"li {b}, {-2**(31 if name[-1] == 'w' else 63)}; li {c}, -1; "
                   f"{name} {a}, {b}, {c}")
    for name, branch in (("eqz", "beqz"), ("nez", "bnez")):
        for to in (a, b, c):
            yield Case(f"czero.{name} {to}, {b}, {c}",
                       older=f"{branch} {c}, 2f; mv {to}, {b}; j 3f; 2: li {to}, 0; 3:")


def with_numbers():
    for name in "addi addiw andi ori xori slti sltiu".split():
        for value in (0, -1, 1, 2047, -2048, signed(12)):
            yield Case(f"{name} {target()}, {target()}, {value}")
        yield Case(f"{name} {registers[0]}, {registers[0]}, {signed(6)}")
    for name in ("slli slli.uw srli srai rori bclri bseti binvi bexti slliw srliw sraiw "
                 "roriw").split():
        bits = 32 if name.endswith("iw") else 64
        for count in (0, bits - 1, below(bits)):
            yield Case(f"{name} {target()}, {target()}, {count}")
        yield Case(f"{name} {registers[0]}, {registers[0]}, {below(bits)}")
    for name in ("mv not neg negw seqz snez sltz sgtz clz clzw ctz ctzw cpop cpopw sext.b sext.h "
                 "sext.w zext.b zext.h zext.w").split():
        yield Case(f"{name} {target()}, {target()}")
    for value in (1, 2**19, 2**20 - 1, number(20)):
        yield Case(f"lui {target()}, {value}")
    for value in (signed(6), *(signed(64) for _ in range(8)), random.getrandbits(32),
                  random.getrandbits(63), 0xfffffff00):
        yield Case(f"li {target()}, {value}")


def branches():
    a, b, c = registers[:3]
    for name in "beq bne blt bge bltu bgeu".split():
        for operands in (f"{b}, {c}", f"{b}, {b}", f"{b}, zero", f"zero, {b}"):
            yield Case(f"{name} {operands}, 2f; not {a}, {a}; 2:")
    for call in ("jal", "call"):
        yield Case(f"addi sp, sp, -16; sd ra, 8(sp); {call} .L%=; j 3f; .L%=: not {a}, {a}; "
                   "ret; 3: ld ra, 8(sp); addi sp, sp, 16")
    yield Case(f"jump .L%=, {registers[6]}; not {a}, {a}; .L%=: li {registers[6]}, 0")
    yield Case(f"lla {a}, 2f; ld {a}, 0({a}); j 3f; .balign 8; 2: .quad {number()}; 3:")


def accesses():
    base = registers[5]
    for size, count in SIZES.items():
        for name in [f"l{size}", f"s{size}"] + [f"l{size}u"] * (count < 8):
            for offset in (0, -count, random.randrange(-32, 32, count)):
                yield Case(f"{name} {reg()}, {offset}({base})")
        for name, order in (("l", ".aq"), ("l", ".aqrl"), ("s", ".rl"), ("s", ".aqrl")):
            operands = f"{target()}, ({base})"
            yield Case(f"{name}{size}{order} {operands}", older=f"{name}{size} {operands}")


def older_update(name, size, result, value):
    """As a load and a store, with the operand extended in the spare register."""
    base, new = registers[5:]
    shift = 64 - 8 * SIZES[size]
    combine = f"{name} {new}, {new}, {result}; " * (name != "swap")
    return (f"slli {new}, {value}, {shift}; srai {new}, {new}, {shift}; "
            f"l{size} {result}, ({base}); {combine}s{size} {new}, ({base})")


def atomics():
    base, spare = registers[5:]
    a, b, c = registers[:3]
    for size, order in itertools.product(SIZES, ORDERS):
        for name in "swap add and or xor max min maxu minu".split():
            result, value = (target if size in "bh" else reg)(), reg()
            yield Case(f"amo{name}.{size}{order} {result}, {value}, ({base})",
                       older=older_update(name, size, result, value) if size in "bh" else None)
        shift = 64 - 8 * SIZES[size]
        older = (f"slli {spare}, {a}, {shift}; srai {spare}, {spare}, {shift}; "
                 f"l{size} {a}, ({base}); bne {a}, {spare}, 2f; s{size} {b}, ({base}); 2:")
        for before in ("", f"ld {a}, ({base}); "):
            yield Case(f"{before}amocas.{size}{order} {a}, {b}, ({base})", older=before + older)
        if size in "wd":
            yield Case(f"2: lr.{size}{order} {a}, ({base}); sc.{size}{order} {c}, {b}, ({base}); "
                       f"bnez {c}, 2b")


def without_effect():
    for text in ("fence", "fence r, rw", "fence w, w", "fence.tso", "fence.i", "pause", "nop",
                 "c.nop 1", "prefetch.w 0(a0)", "ntl.all", "c.ntl.p1"):
        yield Case(text)
    yield Case("wrs.sto", older="nop")


GROUPS = (arithmetic, with_numbers, branches, accesses, atomics, without_effect)
