# SPDX-License-Identifier: GPL-2.0
"""Operands, with a bias to where arithmetic goes wrong."""
import collections
import random

ROWS = 300
WORDS_OF_ROW = 14
EDGES = [0, 1, 2, -1, -2, 7, 8, 9, 15, 16, 17, 31, 32, 33, 63, 64, 65,
         *(2**bits - less for bits in (7, 8, 15, 16, 31, 32, 63) for less in (0, 1)),
         -2**7, -2**15, -2**31]

# "undefined" is C for a mask of flags. "older" does the same, for a QEMU that lacks "text".
Case = collections.namedtuple("Case", "text undefined older", defaults=("0", None))


def number(bits=64):
    value = random.choice([*random.choices(EDGES, k=2), random.getrandbits(64)])
    if not random.randrange(4):
        value ^= random.getrandbits(64) << random.choice([8, 16, 32])
    return value % 2**bits


def signed(bits):
    return (number(bits) ^ 2**(bits - 1)) - 2**(bits - 1)


def below(limit):
    return random.choice([0, 1, limit - 1, random.randrange(limit), random.randrange(limit)])


def row():
    """The flags, the registers and memory. Many rows have equal words."""
    pool = [number() for _ in range(random.choice([2, 3, 30, 30]))]
    words = [random.getrandbits(32), *random.choices(pool, k=WORDS_OF_ROW - 1)]
    return [f"{word:#x}UL" for word in words]
