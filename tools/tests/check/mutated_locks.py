#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0
"""mutated_locks.py FIRST LAST FOLDER: write bare-SEED.c and dressed-SEED.c for each seed.

The bare form is a sound lock with at most one mutation. The dressed form is the same, but its
waits count their turns, nap or back off. That orders nothing and races with nothing while the lock
is safe, so both deserve the same verdicts. A line for each seed gives the options of its check.
"""
import random
import re
import sys

# Each lock is its fields, its second parameter, and then its functions with "--" between them.
# WAIT ends a turn of a wait. The arrays are large enough for any mutant's index.
TICKET = """_Atomic uint{0}_t next, serving;

uint{0}_t mine = 0;
mine = fetch_add(&l->next, 1, relaxed);
while (load(&l->serving, acquire) != mine) WAIT
--
store(&l->serving, load(&l->serving, relaxed) + 1, release);"""
C11 = {f"ticket{bits}": TICKET.format(bits) for bits in (8, 16, 32)} | {
    "tas": """atomic_int held;

while (exchange(&l->held, 1, acquire) != 0) WAIT
--
store(&l->held, 0, release);""",
    "ttas": """atomic_int held;

while (exchange(&l->held, 1, acquire) != 0) {
while (load(&l->held, relaxed) != 0) WAIT
}
--
store(&l->held, 0, release);""",
    "cas": """atomic_int owner;
int me
while (!cas(&l->owner, &(int){0}, me + 1, acquire, relaxed)) WAIT
--
store(&l->owner, 0, release);""",
    "fenced": """atomic_int held;

while (!cas(&l->held, &(int){0}, 1, relaxed, relaxed)) WAIT
thread_fence(acquire);
--
thread_fence(release);
store(&l->held, 0, relaxed);""",
    "mcs": """struct node *_Atomic tail;
struct node *me
struct node *ahead = NULL;
store(&me->next, NULL, relaxed);
store(&me->waits, 1, relaxed);
ahead = exchange(&l->tail, me, acq_rel);
if (ahead) {
store(&ahead->next, me, release);
while (load(&me->waits, acquire) != 0) WAIT
}
--
struct node *last = me, *heir = NULL;
if (!cas(&l->tail, &last, NULL, release, relaxed)) {
while (!(heir = load(&me->next, acquire))) WAIT
store(&heir->waits, 0, release);
}""",
    "clh": """atomic_int tail, busy[8]; int mine[3], ahead[3];
int me
int node = l->mine[me] ^ (me + 1);
store(&l->busy[node], 1, relaxed);
l->ahead[me] = exchange(&l->tail, node, acq_rel);
while (load(&l->busy[l->ahead[me]], acquire) != 0) WAIT
--
store(&l->busy[l->mine[me] ^ (me + 1)], 0, release);
l->mine[me] = l->ahead[me] ^ (me + 1);""",
    "anderson": """atomic_uchar next; atomic_int open[4]; int slot[3];
int me
l->slot[me] = fetch_add(&l->next, 1, acq_rel) % 4;
while (load(&l->open[l->slot[me]], acquire) == !l->slot[me]) WAIT
--
store(&l->open[l->slot[me]], !l->slot[me], relaxed);
store(&l->open[(l->slot[me] + 1) % 4], l->slot[me] != 3, release);""",
    "peterson": """atomic_int wants[2], victim;
int me
store(&l->wants[me], 1, seq_cst);
store(&l->victim, me, seq_cst);
while (load(&l->wants[!me], seq_cst) != 0 && load(&l->victim, seq_cst) == me) WAIT
--
store(&l->wants[me], 0, release);""",
    "dekker": """atomic_int wants[2], turn;
int me
store(&l->wants[me], 1, seq_cst);
if (load(&l->wants[!me], seq_cst) != 0) {
if (load(&l->turn, seq_cst) != me) {
store(&l->wants[me], 0, seq_cst);
while (load(&l->turn, seq_cst) != me) WAIT
store(&l->wants[me], 1, seq_cst);
}
while (load(&l->wants[!me], seq_cst) != 0) WAIT
}
--
store(&l->turn, !me, seq_cst);
store(&l->wants[me], 0, release);""",
    "burns": """atomic_int wants[2];
int me
store(&l->wants[me], 1, relaxed);
thread_fence(seq_cst);
while (me != 0 && load(&l->wants[!me], acquire) != 0) {
store(&l->wants[me], 0, release);
while (load(&l->wants[!me], relaxed) != 0) WAIT
store(&l->wants[me], 1, release);
thread_fence(seq_cst);
}
while (me == 0 && load(&l->wants[!me], acquire) != 0) WAIT
--
store(&l->wants[me], 0, release);""",
    "rwlock": """atomic_int writer, reads[3];
int me
while (!cas(&l->writer, &(int){0}, 1, acquire, relaxed)) WAIT
for (int other = 0; other < 3; other++) {
while (load(&l->reads[other], acquire) != 0) WAIT
}
--
store(&l->writer, 0, release);
--
while (!cas(&l->writer, &(int){0}, 1, acquire, relaxed)) WAIT
store(&l->reads[me], 1, relaxed);
store(&l->writer, 0, release);
--
store(&l->reads[me], 0, release);""",
}
KERNEL = {
    "kernel_tas": """int held;

while (xchg_acquire(&l->held, 1) != 0) WAIT
--
smp_store_release(&l->held, 0);""",
    "kernel_ticket": """atomic_t next; int serving;

int mine = 0;
mine = atomic_fetch_add_relaxed(1, &l->next);
while (smp_load_acquire(&l->serving) != mine) WAIT
--
smp_store_release(&l->serving, READ_ONCE(l->serving) + 1);""",
    "kernel_peterson": """int wants[2], victim;
int me
WRITE_ONCE(l->wants[me], 1);
smp_mb();
WRITE_ONCE(l->victim, me);
smp_mb();
while (smp_load_acquire(&l->wants[!me]) != 0 && smp_load_acquire(&l->victim) == me) WAIT
--
smp_store_release(&l->wants[me], 0);""",
}
FOR_TWO = ("peterson", "dekker", "burns", "kernel_peterson")

# Each mutation is some patterns, with what may take their place.
MUTATIONS = {
    "none": [("^", "")],
    "weakened": [(r"\b(acquire|release|acq_rel|seq_cst)\b", "relaxed"),
                 (r"\bacq_rel", "acquire"), (r"\bacq_rel", "release"),
                 (r"(load\([^()]*)seq_cst", r"\1acquire"), (r"(store\(.*)seq_cst", r"\1release"),
                 (r"fence\(seq_cst", "fence(acq_rel"), ("xchg_acquire", "xchg_relaxed"),
                 (r"smp_load_acquire\(&", "READ_ONCE("), (r"smp_store_release\(&", "WRITE_ONCE("),
                 ("smp_mb", "smp_wmb")],
    "dropped": [(r"(?m)^(store|smp_|WRITE_ONCE|thread_fence).*;$", ";")],
    # Neither a declaration nor the wait for a pointer may follow its use.
    "swapped": [(r"(?m)^(?!u?int|struct|.*heir =)(.*(?:;|WAIT))\n(.*(?:;|WAIT))$", r"\2\n\1")],
    "compared": [(" != ", " == "), (" != ", " < "), (" != ", " > "), (" == ", " != "),
                 (" && ", " || "), ("!me", "me"), ("!cas", "cas")],
    "constant": [(r"\b0\b", "1"), (r"\b1\b", "0"), (r"\b1\b", "2")],
}


def mutate(dice, code):
    """The name of a mutation that applies, and the code with it."""
    while True:
        name = dice.choice(list(MUTATIONS))
        found = [(match, new) for old, new in MUTATIONS[name] for at in range(len(code))
                 if (match := re.compile(old).match(code, at))]
        if found:
            match, new = dice.choice(found)
            return name, code[:match.start()] + match.expand(new) + code[match.end():]


class Dress:
    """What a file's waits do besides waiting: count(), nap() and back_off() give their code."""

    def __init__(self, dice, kernel, has_node):
        self.dice, self.kernel, self.has_node = dice, kernel, has_node
        self.pause = "cpu_relax();" if kernel else "__builtin_ia32_pause();"
        self.places = {place: [] for place in ("file", "lock", "node", "start", "end")}
        self.names = 0

    def declare(self, place, kind, stem, value=""):
        self.names += 1
        name = f"{stem}{self.names}"
        if place == "thread" and self.kernel:
            self.places["file"].append(f"static DEFINE_PER_CPU({kind}, {name}){value};")
            return f"(*this_cpu_ptr(&{name}))"
        prefix = "_Thread_local " * (place == "thread")
        self.places["file" if prefix else place].append(f"{prefix}{kind} {name}{value};")
        return {"lock": "l->", "node": "me->"}.get(place, "") + name

    def width(self, least=0):
        bits = self.dice.choice([bits for bits in (8, 16, 32, 64) if least < 2 ** bits])
        return f"u{bits}" if self.kernel else f"uint{bits}_t"

    def own(self, kind, stem, value=0):
        """A variable that only this thread uses: for one call, or for good."""
        place = self.dice.choice(["start", "thread"] + ["node"] * (self.has_node and not value))
        return self.declare(place, kind, stem, "" if place == "node" else f" = {value}")

    def shared_sum(self, amount):
        place = self.dice.choice(["file", "lock"])
        if self.kernel:
            return f"atomic_add({amount}, &{self.declare(place, 'atomic_t', 'total')});"
        total = self.declare(place, f"_Atomic {self.width()}", "total")
        return f"fetch_add(&{total}, {amount}, relaxed);"

    def count(self, ends_alone):
        how = self.dice.choice(["own", "shared", "afterwards"] + ["sum", "most"] * ends_alone)
        if how == "own":
            place = "node" if self.has_node and self.dice.random() < 0.5 else "thread"
            return f"{self.declare(place, self.width(), 'spins')}++;"
        if how == "shared":
            return self.shared_sum(1)
        spins = self.declare("start", self.width(), "spins", " = 0")
        if how == "afterwards":
            last = self.dice.choice(["", f"if ({spins}) "]) + self.shared_sum(spins)
        else:
            # Marked in the kernel, where a race of an unsafe lock would be an error.
            get = "READ_ONCE({})" if self.kernel else "{}"
            put = "WRITE_ONCE({}, {});" if self.kernel else "{} = {};"
            kept = self.declare(self.dice.choice(["file", "lock"]), self.width(), how)
            last = (put.format(kept, f"{get.format(kept)} + {spins}") if how == "sum" else
                    f"if ({spins} > {get.format(kept)}) {put.format(kept, spins)}")
        self.places["end"].append(last)
        return f"{spins}++;"

    def nap(self, _):
        period = self.dice.choice([3, 100, 128, 1000, 4096])
        turns = self.own(self.width(period), "turns")
        nap = ("for (int i = 0; i < 200; i++) cpu_relax();" if self.kernel else
               self.dice.choice(["sched_yield();", "usleep(1);"]))
        if self.dice.random() < 0.4:
            nap += "\n" + (self.shared_sum(1) if self.dice.random() < 0.5 else
                           f"{self.declare('thread', self.width(), 'naps')}++;")
        tests = [f"++{turns} == {period}) {{\n{turns} = 0;", f"++{turns} % {period} == 0) {{"]
        if period & (period - 1) == 0:
            tests.append(f"!(++{turns} & {period - 1})) {{")
        return f"if ({self.dice.choice(tests)}\n{nap}\n}}"

    def back_off(self, _):
        ways = ["doubling", "lcg", "xorshift", "clock"] + ["rand"] * (not self.kernel)
        how = self.dice.choice(ways)
        limit, step = self.dice.choice([8, 64, 1024]), ""
        if how == "doubling":
            length = self.own("unsigned", "delay", 1)
            step = f"if ({length} < {limit}) {length} *= 2;\n"
        elif how in ("lcg", "xorshift"):
            x = self.declare("thread", "unsigned", "seed", " = 12345")
            step = (f"{x} = {x} * 1103515245 + 12345;\n" if how == "lcg" else
                    f"{x} ^= {x} << 13;\n{x} ^= {x} >> 17;\n{x} ^= {x} << 5;\n")
            length = f"({x} >> 16) % {limit}"
        else:
            length = f"rand() % {limit}" if how == "rand" else f"__builtin_ia32_rdtsc() % {limit}"
        return f"{step}for (unsigned i = {length}; i; i--) {self.pause}"

    def function(self, body, dressed, ends_alone):
        """ends_alone: whether the function returns with the lock held, and by nobody else."""
        def turn(_):
            parts = [self.count, self.nap, self.back_off]
            parts = self.dice.sample(parts, self.dice.choice([1, 1, 2, 3]))
            return "\n".join(["{", *(part(ends_alone) for part in parts), self.pause, "}"])
        self.places["start"], self.places["end"] = [], []
        body = re.sub("WAIT", turn if dressed else self.pause, body)
        return "\n".join(["{", *self.places["start"], body, *self.places["end"], "}"])


def spell(code):
    """C11's long names for the short ones above, and tabs."""
    code = re.sub(r"\b(load|store|exchange|fetch_add|cas)\(", r"atomic_\1_explicit(", code)
    code = re.sub(r"\b(relaxed|acquire|release|acq_rel|seq_cst)\b", r"memory_order_\1", code)
    code = code.replace("_cas_", "_compare_exchange_strong_")
    depth, lines = 0, []
    for line in code.replace("thread_fence", "atomic_thread_fence").split("\n"):
        depth -= line.startswith("}")
        lines.append("\t" * depth + line + "\n")
        depth += line.endswith("{")
    return "".join(lines)


def program(seed, dressed):
    """The file, and the options of its check."""
    dice = random.Random(seed)
    name, text = dice.choice(list((C11 | KERNEL).items()))
    kernel = name in KERNEL
    threads = 2 if name in FOR_TWO else dice.choice([2, 2, 3])
    fields, second, code = text.split("\n", 2)
    mutation, code = mutate(dice, code)
    bodies = code.split("\n--\n")
    names = (["lock", "unlock"] if len(bodies) == 2 else
             ["write_lock", "write_unlock", "read_lock", "read_unlock"])
    dress = Dress(dice, kernel, "node" in second)
    functions = [f"void {function}(struct lock *l{second and ', '}{second})\n" +
                 dress.function(body, dressed, function == names[0])
                 for function, body in zip(names, bodies)]
    headers = ("linux/atomic linux/percpu" if kernel else
               "sched stdatomic stdint stdlib unistd").split()
    node = ["struct node {", "struct node *_Atomic next;", "atomic_int waits;",
            *dress.places["node"], "};"]
    lines = [f"// {name}: {mutation}", *(f"#include <{header}.h>" for header in headers),
             *node * dress.has_node, "struct lock {", fields, *dress.places["lock"], "};",
             *dress.places["file"], *functions]
    argument = ", &own" if dress.has_node else ", me" if second else ""
    options = [f"--model {'weak' if kernel else 'c11'} --threads {threads}",
               "--shared 'struct lock it'", *["--local 'struct node own'"] * dress.has_node,
               *(f"--{name.replace('_', '-')} '{name}(&it{argument})'" for name in names)]
    return spell("\n".join(lines)), " ".join(options)


for number in range(int(sys.argv[1]), int(sys.argv[2]) + 1):
    for form in ("bare", "dressed"):
        source, options = program(number, form == "dressed")
        with open(f"{sys.argv[3]}/{form}-{number}.c", "w") as out:
            out.write(source)
    print(number, options)
