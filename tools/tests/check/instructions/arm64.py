# SPDX-License-Identifier: GPL-2.0
"""The cases for arm64."""
import itertools
import random

from operands import Case, below, number

# These wait, trap, or give an address. Other tests have them.
UNTESTED = "wfe wfet wfit svc brk udf adrp"
WIDTHS = {"w": 32, "x": 64}
# A mnemonic's ending, its register, and its bytes.
SIZES = (("b", "w", 1), ("h", "w", 2), ("", "w", 4), ("", "x", 8))
SIGNED = (("sb", "w", 1), ("sb", "x", 1), ("sh", "w", 2), ("sh", "x", 2), ("sw", "x", 4))
CONDITIONS = "eq ne hs lo mi pl vs vc hi ls ge lt gt le al nv".split()
ORDERS = ("", "a", "l", "al")
registers = []


def draw_registers():
    """A pair begins at an even one."""
    first = random.choice([0, 2, 4, 6, 8, 10, 20, 22])
    registers[:] = [f"x{first + n}" for n in range(7)]


def framed(text):
    return f"msr nzcv, {registers[6]}; {text}; mrs {registers[6]}, nzcv"


def nth(size, index):
    return size + registers[index][1:]


def reg(size, zero=True):
    return size + "zr" if zero and not random.randrange(12) else nth(size, random.randrange(5))


def regs(size, count):
    return ", ".join(reg(size) for _ in range(count))


def target(size):
    return reg(size, zero=False)


def distinct(size, count):
    return [nth(size, index) for index in random.sample(range(5), count)]


def shifted(size, kinds):
    yield reg(size)
    for kind in kinds.split():
        yield f"{reg(size)}, {kind} #{below(WIDTHS[size])}"


def bit_pattern(size):
    period = random.choice([2, 8, 16, 32, WIDTHS[size]])
    ones = 2**random.randrange(1, period) - 1
    turn = random.randrange(period)
    unit = (ones << turn | ones >> period - turn) % 2**period
    return hex(sum(unit << at for at in range(0, WIDTHS[size], period)))


def sums():
    for size in WIDTHS:
        for name in "add adds sub subs cmp cmn".split():
            count = 1 if name.startswith("cm") else 2
            extended = [f"{reg(size if kind == 'x' else 'w')}, {sign}xt{kind} #{below(5)}"
                        for sign in "su" for kind in "bhwx"]
            for last in (*shifted(size, "lsl lsr asr"), *extended, f"#{number(12)}",
                         f"#{number(12)}, lsl #12"):
                yield Case(f"{name} {', '.join(target(size) for _ in range(count))}, {last}")
        for name in ("neg", "negs"):
            for last in shifted(size, "lsl lsr asr"):
                yield Case(f"{name} {target(size)}, {last}")
        for name in "adc adcs sbc sbcs adcs sbcs mul mneg udiv sdiv".split():
            yield Case(f"{name} {', '.join(distinct(size, 3))}")
            yield Case(f"{name} {regs(size, 3)}")
        for name in ("ngc", "ngcs"):
            yield Case(f"{name} {target(size)}, {reg(size)}")
        for name in ("madd", "msub"):
            yield Case(f"{name} {', '.join(distinct(size, 4))}")
        least, divisor = distinct(size, 2)
        yield Case(f"mov {least}, #{2**(WIDTHS[size] - 1)}; mov {divisor}, #-1; "
                   f"sdiv {least}, {least}, {divisor}")


def logic():
    for size in WIDTHS:
        for name in "and ands bic bics orr orn eor eon tst mvn".split():
            first = ", ".join(target(size) for _ in range(1 if name in ("tst", "mvn") else 2))
            for last in shifted(size, "lsl lsr asr ror"):
                yield Case(f"{name} {first}, {last}")
            if name in "and ands orr eor tst".split():
                yield Case(f"{name} {first}, #{bit_pattern(size)}")
        yield Case(f"mov {regs(size, 2)}")
        yield Case(f"mov {target(size)}, #{bit_pattern(size)}")
        for name, at in itertools.product(("movz", "movn", "movk"), range(0, WIDTHS[size], 16)):
            for value in (0, number(16)):
                yield Case(f"{name} {target(size)}, #{value}, lsl #{at}")


def fields():
    for size, bits in WIDTHS.items():
        for name in "lsl lsr asr ror".split():
            yield Case(f"{name} {', '.join(distinct(size, 3))}")
            for count in (0, bits - 1, below(bits)):
                yield Case(f"{name} {target(size)}, {target(size)}, #{count}")
        for name in "sxtb sxth uxtb uxth".split() + ["sxtw", "uxtw"] * (size == "x"):
            yield Case(f"{name} {target(size)}, {target('w')}")
        for name in "clz rev rbit".split():
            yield Case(f"{name} {target(size)}, {target(size)}")
        for name in "ubfx sbfx bfxil ubfiz sbfiz bfi bfc".split():
            for first, length in ((3, 5), (0, bits), (bits - 1, 1), (below(bits), 0)):
                source = "" if name == "bfc" else f", {target(size)}"
                length = length or random.randint(1, bits - first)
                yield Case(f"{name} {target(size)}{source}, #{first}, #{length}")


def conditions():
    flip = f"mvn {nth('x', 0)}, {nth('x', 0)}"
    for code in CONDITIONS:
        yield Case(f"b.{code} 2f; {flip}; 2:")
        for name, count in (("csel", 3), ("csinc", 3), ("csinv", 3), ("csneg", 3), ("cinc", 2),
                            ("cinv", 2), ("cneg", 2), ("cset", 1), ("csetm", 1)):
            if count == 3 or code not in ("al", "nv"):
                yield Case(f"{name} {regs(random.choice('wx'), count)}, {code}")
        for name in ("ccmp", "ccmn"):
            size = random.choice("wx")
            last = random.choice([reg(size), f"#{below(32)}"])
            yield Case(f"{name} {reg(size)}, {last}, #{random.randrange(16)}, {code}")
    for size, bits in WIDTHS.items():
        for name in ("cbz", "cbnz"):
            yield Case(f"lsl {nth('x', 1)}, {nth('x', 1)}, #31; "
                       f"{name} {nth(size, 1)}, 2f; {flip}; 2:")
        for name, bit in itertools.product(("tbz", "tbnz"), (0, bits - 1, below(bits))):
            yield Case(f"{name} {target(size)}, #{bit}, 2f; {flip}; 2:")


def step(size, low=-16):
    return random.randrange(low // size, 16 // size) * size


def addresses(size):
    """Each with what must come before it. The second register is the index."""
    base, index = registers[5], registers[1]
    yield "", f"[{base}]"
    yield "", f"[{base}, #{step(size, 0)}]"
    yield "", f"[{base}, #{step(size)}]!"
    yield "", f"[{base}], #{step(1)}"
    scale = size.bit_length() - 1
    yield f"and {index}, {index}, #8; ", f"[{base}, {index}]"
    yield f"orr {index}, {index}, #-4; ", f"[{base}, {index}, lsl #{scale}]"
    yield f"orr {index}, {index}, #-4; ", f"[{base}, {index}, sxtx #{scale}]"
    yield f"orr {index}, {index}, #0xfffffffc; ", f"[{base}, {nth('w', 1)}, sxtw #{scale}]"
    yield f"and {index}, {index}, #0xffffffff0000000f; bfc {index}, #0, #3; ", \
        f"[{base}, {nth('w', 1)}, uxtw]"


def accesses():
    base = registers[5]
    for ending, size, count in SIZES + SIGNED:
        stores = (ending, size, count) in SIZES
        for name in ["ldr"] + ["str"] * stores:
            for before, address in addresses(count):
                yield Case(f"{before}{name}{ending} {reg(size)}, {address}")
        for name in ["ldur", "ldapur"] + ["stur", "stlur"] * stores:
            yield Case(f"{name}{ending} {target(size)}, [{base}, #{step(count)}]")
        for name in ["ldar", "ldapr", "stlr"] * stores:
            yield Case(f"{name}{ending} {target(size)}, [{base}]")
    for name, size, count in (("ldp", "w", 4), ("ldp", "x", 8), ("ldpsw", "x", 4), ("stp", "w", 4),
                              ("stp", "x", 8)):
        for address in (f"[{base}, #{step(count)}]", f"[{base}, #{step(count)}]!",
                        f"[{base}], #{step(count)}"):
            yield Case(f"{name} {', '.join(distinct(size, 2))}, {address}")
    a, b, spare = registers[0], registers[1], registers[6]
    yield Case(f"mov {spare}, {base}; ldp {base}, {a}, [{base}]; mov {b}, {base}; "
               f"mov {base}, {spare}")
    for name, size in (("ldr", "w"), ("ldr", "x"), ("ldrsw", "x")):
        yield Case(f"{name} {target(size)}, 2f; b 3f; 2: .quad {number() | 1 << 31}; 3:")
    yield Case(f"adr {a}, 2f; adr {b}, 3f; sub {a}, {a}, {b}; mov {b}, #0; 2: nop; 3:")
    yield Case(f"stp {a}, {b}, [sp, #-32]!; mov {a}, sp; ldr {b}, [{a}]; add sp, sp, #16; "
               f"sub sp, sp, #16; ldur {nth('w', 2)}, [sp, #4]; ldp {b}, {a}, [sp], #32")


def exclusives():
    base = registers[5]
    for load, store in itertools.product(("ldx", "ldax"), ("stx", "stlx")):
        for ending, size, _ in SIZES:
            yield Case(f"2: {load}r{ending} {nth(size, 0)}, [{base}]; "
                       f"{store}r{ending} {nth('w', 4)}, {nth(size, 1)}, [{base}]; "
                       f"cbnz {nth('w', 4)}, 2b")
        for size in WIDTHS:
            yield Case(f"2: {load}p {nth(size, 1)}, {nth(size, 0)}, [{base}]; "
                       f"{store}p {nth('w', 4)}, {nth(size, 2)}, {nth(size, 3)}, [{base}]; "
                       f"cbnz {nth('w', 4)}, 2b")
    yield Case(f"ldxr {nth('x', 0)}, [{base}]; clrex; stxr {nth('w', 4)}, {nth('x', 1)}, [{base}]")


def atomics():
    base = registers[5]
    for order, (ending, size, _) in itertools.product(ORDERS, SIZES):
        for name in "add clr set eor smax smin umax umin".split():
            yield Case(f"ld{name}{order}{ending} {reg(size)}, {target(size)}, [{base}]")
            if "a" not in order:
                yield Case(f"st{name}{order}{ending} {target(size)}, [{base}]")
        yield Case(f"swp{order}{ending} {regs(size, 2)}, [{base}]")
        yield Case(f"cas{order}{ending} {regs(size, 2)}, [{base}]")
        yield Case(f"ldr {nth('x', 0)}, [{base}]; "
                   f"cas{order}{ending} {nth(size, 0)}, {nth(size, 1)}, [{base}]")
    for order, size in itertools.product(ORDERS, WIDTHS):
        low, high = nth(size, 0), nth(size, 1)
        for before in (f"ldr {low}, [{base}]", f"ldr {high}, [{base}, #{WIDTHS[size] // 8}]",
                       f"ldp {low}, {high}, [{base}]"):
            yield Case(f"{before}; casp{order} {low}, {high}, {nth(size, 2)}, {nth(size, 3)}, "
                       f"[{base}]")


def calls():
    a = registers[0]
    for before, end in (("", "ret"), ("paciasp; ", "retaa"), ("pacibsp; ", "retab"),
                        ("paciasp; autiasp; ", "ret"), ("pacibsp; autibsp; ", "ret"),
                        (f"mov {registers[6]}, x30; ", f"ret {registers[6]}")):
        yield Case(f"str x30, [sp, #-16]!; bl 2f; b 3f; 2: {before}mvn {a}, {a}; {end}; "
                   "3: ldr x30, [sp], #16")


def without_effect():
    for text in ("dmb ish", "dmb ishld", "dmb ishst", "dsb sy", "isb", "sev", "sevl", "yield", "sb",
                 "nop", "bti c", "csdb", "ssbb", "pssbb", "dgh", "prfm pstl1keep, [x0]",
                 "prfum pldl1strm, [x0, #1]"):
        yield Case(text)


GROUPS = (sums, logic, fields, conditions, accesses, exclusives, atomics, calls, without_effect)
