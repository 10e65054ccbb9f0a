# SPDX-License-Identifier: GPL-2.0
"""A thread of hardware_generate.py in each machine's instructions, as herd7 spells them."""


class Thread:
    """`results` has each register that an access has set, with its value in the outcome.

    A dependency leaves a zero in a register. The next access adds that to its address
    (`in_address`), to what it stores (`in_value`), or to what it expects (`in_expected`).
    """

    DEPENDENCIES = ["address", "address", "value", "value", "branch", "skip"]
    BARRIER_SHARE, ANNOTATED_SHARE = 0.5, 0.17
    # The accesses of two threads to one variable, and those of one thread within a word.
    MEETINGS = ["WR", "WR", "WR", "RW", "RW", "WW"]
    IN_ONE_WORD = ["Ur", "Ur", "Ur", "wr", "wr", "rr", "rw", "ww"]

    def __init__(self, ring, number):
        self.ring, self.number, self.pick = ring, number, ring.pick
        self.lines, self.ending, self.initial, self.outcome, self.results = [], [], [], [], []
        self.unused, self.bases = list(self.REGISTERS), {}
        self.in_address = self.in_value = self.in_expected = None

    def emit(self, *lines):
        self.lines += lines

    def register(self, first=None):
        register = self.unused.pop(0)
        if first is not None:
            declared = "" if isinstance(first, str) else "uint64_t "
            self.initial.append(f"{declared}{self.number}:{register}={first};")
        return register

    def base(self, variable):
        if variable not in self.bases:
            self.bases[variable] = self.register(variable)
        return self.bases[variable]

    def expect(self, register, value):
        entry = f"uint64_t {self.number}:{register}"
        if self.ring.mixed and not any(each.startswith(entry + "=") for each in self.initial):
            self.initial.append(entry + ";")
        self.outcome.append(f"{self.number}:{register}={value}")
        self.results.append((register, value))

    def expect_status(self, register, access):
        self.expect(register, int(access.kind == "lost"))
        if self.ring.chance(0.6):
            self.results[-2:] = self.results[-1], self.results[-2]

    def barrier(self):
        self.emit(self.pick(self.BARRIERS))
        if self.ring.chance(0.1):
            self.emit(self.pick(self.BARRIERS))

    def address_dependency(self, zero):
        self.in_address = zero

    def depend(self, access):
        register, value = self.pick(self.results if self.ring.chance(0.15) else self.results[-1:])
        way = self.pick(self.DEPENDENCIES + ["expected"] * 4 * (access.kind in ("cas", "miss")))
        if way in ("branch", "skip"):
            label = f"L{self.number}{len(self.lines)}"
            self.branch(register, value, label, way == "skip")
            (self.ending if way == "skip" else self.lines).append(f"{label}:")
        elif way == "expected":
            self.in_expected = self.any_zero_from(register, value)
        elif way == "value" and access.kind not in ("load", "reserve"):
            self.in_value = self.any_zero_from(register, value)
        else:
            self.in_address = self.any_zero_from(register, value)

    def access(self, access):
        self.spell(access)
        self.in_address = self.in_value = self.in_expected = None


class Arm64(Thread):
    NAME = "AArch64"
    KINDS = "load store swap add or xor max cas miss pair lost reserve".split()
    REGISTERS = [f"X{i}" for i in range(29) if not 14 <= i <= 18]
    ADDRESS, VALUE, ZERO, SPARE = "X14", "X15", "X16", "X17"
    FULL_BARRIER = "DMB ISH"
    BARRIERS = ["DMB SY", "DMB ISH", "DMB LD", "DMB ISHLD", "DMB ST", "DMB ISHST", "DSB SY",
                "DSB ISH", "DSB LD", "DSB ISHLD", "DSB ST", "DSB ISHST", "ISB"]
    UPDATES = {"add": "ADD", "or": "SET", "xor": "EOR", "max": "UMAX"}

    def __init__(self, ring, number):
        super().__init__(ring, number)
        self.has_dependency = False

    def zero_from(self, register):
        self.emit(self.pick([f"EOR {self.ZERO},{register},{register}",
                             f"SUB {self.ZERO},{register},{register}",
                             f"AND {self.ZERO},{register},XZR",
                             f"AND {self.ZERO},{register},#128"][:3 if self.ring.mixed else 4]))
        return self.ZERO

    def any_zero_from(self, register, value):
        way, self.has_dependency = self.pick(range(12)), True
        if way < 3:
            self.emit(f"CMP {register},{self.pick(['#0', '#1', register])}",
                      f"CSEL {self.ZERO},XZR,XZR,{self.pick(['EQ', 'NE'])}")
            return self.ZERO
        self.zero_from(register)
        if way == 3:
            self.emit(f"MOV {self.SPARE},#1", f"CMP {self.SPARE},#1",
                      f"CSEL {self.ZERO},{self.ZERO},XZR,{self.pick(['EQ', 'NE'])}")
        elif way == 4:
            self.emit(self.pick([f"MOV {self.ZERO},#0", f"ORR {self.ZERO},{self.ZERO},XZR"]))
        return self.ZERO

    def branch(self, register, value, label, skips):
        if skips:
            self.emit(f"CMP {register},{self.constant(value, self.SPARE)}", f"B.NE {label}")
        elif self.ring.chance(0.4):
            self.emit(f"CBZ {self.any_zero_from(register, value)},{label}")
        else:
            self.emit(self.pick([f"CBZ {register},{label}", f"CBNZ {register},{label}",
                                 f"TBZ {register},#0,{label}"]))
        self.has_dependency = True

    def constant(self, value, register, zero=None):
        if value > 0xffff:
            self.emit(f"MOV {register},{self.register(value)}")
        else:
            self.emit(f"MOV {register},#{value}")
        if zero:
            self.emit(f"ADD {register},{register},{zero}")
        return register

    def place(self, access):
        base = self.base(access.variable)
        for term in [self.in_address, access.offset and f"#{access.offset}"]:
            if term:
                self.emit(f"ADD {self.ADDRESS},{base},{term}")
                base = self.ADDRESS
        return f"[{base}]"

    def spell(self, access):
        def sized(register):
            return register if access.size == 8 else "W" + register[1:]

        kind, tail = access.kind, {1: "B", 2: "H"}.get(access.size, "")
        a, rel = "A" * access.acquires, "L" * access.releases
        if self.has_dependency and not access.writes and self.ring.chance(0.4):
            self.emit("ISB")
        at = self.place(access)
        if kind not in ("load", "reserve"):
            value = sized(self.constant(access.operand, self.VALUE, self.in_value))
        if kind == "store":
            self.emit(f"ST{rel}R{tail} {value},{at}")
            return
        result = "XZR" if access.silent else self.register()
        if kind == "load":
            self.emit(f"LD{a and self.pick(['A', 'A', 'AP'])}R{tail} {sized(result)},{at}")
        elif kind in ("cas", "miss"):
            self.constant(access.found + 128 * (kind == "miss"), result, self.in_expected)
            self.emit(f"CAS{a}{rel}{tail} {sized(result)},{value},{at}")
        elif kind in ("pair", "lost", "reserve"):
            self.emit(f"LD{a}XR{tail} {sized(result)},{at}")
        elif kind == "swap":
            self.emit(f"SWP{a}{rel}{tail} {value},{sized(result)},{at}")
        elif access.silent and not a:
            self.emit(f"ST{self.UPDATES[kind]}{rel}{tail} {value},{at}")
        else:
            self.emit(f"LD{self.UPDATES[kind]}{a}{rel}{tail} {value},{sized(result)},{at}")
        if not access.silent:
            self.expect(result, access.found)
        if kind in ("pair", "lost"):
            status = self.register()
            if self.ring.chance(0.1):
                self.barrier()
            self.emit(f"ST{rel}XR{tail} W{status[1:]},{value},{at}")
            self.expect_status(status, access)


class Riscv64(Thread):
    """herd7 has no amocas, and its lw.aq and sw.rl are not those of the extension Zalasr."""

    NAME = "RISCV"
    KINDS = "load store swap add or xor max pair lost reserve".split()
    REGISTERS = [f"x{i}" for i in range(9, 32)]
    ADDRESS, VALUE, ZERO = "x5", "x6", "x7"
    BARRIER_SHARE, ANNOTATED_SHARE = 0.45, 0.12
    FULL_BARRIER = "fence rw,rw"
    BARRIERS = [f"fence {before},{after}" for before in ("r", "w", "rw")
                for after in ("r", "w", "rw")] + ["fence.tso", "fence.tso", "fence.i"]

    def zero_from(self, register):
        self.emit(self.pick([f"xor {self.ZERO},{register},{register}",
                             f"sub {self.ZERO},{register},{register}",
                             f"andi {self.ZERO},{register},0",
                             f"slt {self.ZERO},{register},{register}"]))
        return self.ZERO

    def any_zero_from(self, register, value):
        self.zero_from(register)
        if self.ring.chance(0.1):
            self.emit(self.pick([f"li {self.ZERO},0", f"or {self.ZERO},{self.ZERO},x0"]))
        return self.ZERO

    def branch(self, register, value, label, skips):
        if skips:
            self.emit(f"li {self.ZERO},{value}", f"bne {register},{self.ZERO},{label}")
        else:
            self.emit(f"{self.pick(['beq', 'bne'])} {register},{self.pick(['x0', register])},"
                      f"{label}")

    def ordering(self, acquires, releases):
        return ".aq" * acquires + ".rl" * releases

    def spell(self, access):
        kind, size, at = access.kind, "w" if access.size == 4 else "d", self.base(access.variable)
        both = self.ring.chance(0.25)
        if self.in_address:
            self.emit(f"add {self.ADDRESS},{at},{self.in_address}")
            at = self.ADDRESS
        if kind not in ("load", "reserve"):
            self.emit(f"ori {self.VALUE},{self.in_value or 'x0'},{access.operand}")
        if kind == "store":
            self.emit(f"amoswap.{size}.rl x0,{self.VALUE},({at})" if access.releases else
                      f"s{size} {self.VALUE},0({at})")
            return
        result = "x0" if access.silent else self.register()
        if kind == "load" and not access.acquires:
            self.emit(f"l{size} {result},0({at})")
        elif kind in ("load", "reserve", "pair", "lost"):
            order = self.ordering(access.acquires, access.acquires and both)
            self.emit(f"lr.{size}{order} {result},0({at})")
        else:
            order = self.ordering(access.acquires, access.releases)
            self.emit(f"amo{kind}.{size}{order} {result},{self.VALUE},({at})")
        if not access.silent:
            self.expect(result, access.found)
        if kind in ("pair", "lost"):
            status = self.register()
            order = self.ordering(access.releases and both, access.releases)
            self.emit(f"sc.{size}{order} {status},{self.VALUE},0({at})")
            self.expect_status(status, access)


class X86_64(Thread):
    NAME = "X86_64"
    KINDS = "load store swap add xor".split()
    REGISTERS = ["rax", "rbx", "rcx", "rdx", "rsi", "rdi"] + [f"r{i}" for i in range(8, 16)]
    DEPENDENCIES = []
    FULL_BARRIER = "mfence"
    BARRIERS = ["mfence"]
    BARRIER_SHARE = 0.12
    MEETINGS = 6 * ["RW"] + ["WR", "WW"]
    IN_ONE_WORD = ["Ur", "wr", "wr", "wr", "wr", "rr"]

    @staticmethod
    def sized(register, size):
        if register[1].isdigit():
            return register + {1: "b", 2: "w", 4: "d", 8: ""}[size]
        low = register[1:]
        return {1: low.rstrip("x") + "l", 2: low, 4: "e" + low, 8: register}[size]

    def spell(self, access):
        kind, size = access.kind, {1: "b", 2: "w", 4: "l", 8: "q"}[access.size]
        at = f"{access.offset or ''}(%{self.base(access.variable)})"
        register = self.register(0 if kind == "load" else access.operand)
        operand = "%" + self.sized(register, access.size)
        if kind == "load":
            self.emit(f"mov{size} {at},{operand}")
        elif kind in ("store", "swap"):
            self.emit(f"{'mov' if kind == 'store' else 'xchg'}{size} {operand},{at}")
        else:
            self.emit(f"{'lock ' * self.ring.chance(0.7)}{kind}{size} {operand},{at}")
        if kind in ("load", "swap"):
            self.expect(register, access.found)
