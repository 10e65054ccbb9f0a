/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Each case makes a digest of all that its instructions leave. With -DREAL this is a program
 * without a library that prints those. Without, it asserts that they are those of digests.h.
 */
typedef unsigned long u64;

#define REGISTERS 5
#define WORDS 8

struct row {
	u64 flags;
	u64 reg[REGISTERS];
	u64 memory[WORDS];
};

#define ROW(flags, a, b, c, d, e, ...)    \
	{                                 \
		flags, { a, b, c, d, e }, \
		{                         \
			__VA_ARGS__       \
		}                         \
	}

extern const struct row rows[];
extern void (*const cases[])(void);

#if defined(__x86_64__)
/* Overflow, sign, zero, parity and carry. The checker has no half carry, which no jump tests. */
#define FLAGS 0x8c5
#define WRITE "syscall", "rax", 1, "rdi", "rsi", "rdx"
#define EXIT "syscall", "rax", 60, "rdi", "rsi", "rdx"
#define CLOBBERED , "rcx", "r11"
#elif defined(__aarch64__)
#define FLAGS 0xf0000000
#define WRITE "svc 0", "x8", 64, "x0", "x1", "x2"
#define EXIT "svc 0", "x8", 93, "x0", "x1", "x2"
#define CLOBBERED
#else
#define FLAGS 0
#define WRITE "ecall", "a7", 64, "a0", "a1", "a2"
#define EXIT "ecall", "a7", 93, "a0", "a1", "a2"
#define CLOBBERED
#endif

#define IN(name, type, variable, value) register type variable __asm__(name) = (value)

#ifdef REAL
#define SYSTEM_CALL(...) SYSTEM_CALL_WITH(__VA_ARGS__)
#define SYSTEM_CALL_WITH(text, rn, number, r0, r1, r2, first, second, third)                     \
	do {                                                                                     \
		IN(rn, u64, n, number);                                                          \
		IN(r0, u64, x, first);                                                           \
		IN(r1, char *, y, second);                                                       \
		IN(r2, u64, z, third);                                                           \
		__asm__ volatile(text : "+r"(n), "+r"(x) : "r"(y), "r"(z) : "memory" CLOBBERED); \
	} while (0)

static void print(u64 digest)
{
	static char text[20];

	text[0] = '0';
	text[1] = 'x';
	text[18] = ',';
	text[19] = '\n';
	for (int i = 0; i < 16; i++)
		text[17 - i] = "0123456789abcdef"[digest >> 4 * i & 15];
	SYSTEM_CALL(WRITE, 1, text, sizeof(text));
}

void _start(void)
{
	for (int i = 0; cases[i]; i++)
		cases[i]();
	SYSTEM_CALL(EXIT, 0, 0, 0);
}

#define EITHER(older, newer) older
#define IS(n, digest) print(digest)
#else
#include <assert.h>

static const u64 digests[] = {
#include "digests.h"
};

/* As a lock's init() it runs fast, since no access is a step. A program takes only one case. */
int main(void)
{
#ifdef ONLY
	cases[ONLY]();
#else
	for (int i = 0; cases[i]; i++)
		cases[i]();
#endif
}

#define EITHER(older, newer) newer
#define IS(n, digest) assert((digest) == digests[n])
#endif

static u64 mixed(u64 digest, u64 word)
{
	digest = (digest ^ word) * 0x9e3779b97f4a7c15;
	return digest ^ digest >> 29;
}

static u64 *fill(u64 *memory, const struct row *in)
{
	for (int i = 0; i < WORDS; i++)
		memory[i] = in->memory[i];
	return memory + WORDS / 2;
}

static u64 absorb(u64 digest, u64 *memory, u64 a, u64 b, u64 c, u64 d, u64 e, u64 *p, u64 flags)
{
	digest = mixed(mixed(mixed(mixed(mixed(digest, a), b), c), d), e);
	digest = mixed(mixed(digest, (u64)p - (u64)memory), flags);
	for (int i = 0; i < WORDS; i++)
		digest = mixed(digest, memory[i]);
	return digest;
}

/* No function is inlined through these, which keeps each case small. */
static __typeof__(fill) *volatile const filled = fill;
static __typeof__(absorb) *volatile const absorbed = absorb;

#define RUN(in_f, in_a, in_b, in_c, in_d, in_e, text, ra, rb, rc, rd, re, rp, rf, undefined)     \
	do {                                                                                     \
		static _Alignas(16) u64 memory[WORDS];                                           \
		u64 *middle = filled(memory, in);                                                \
		IN(ra, u64, a, in_a);                                                            \
		IN(rb, u64, b, in_b);                                                            \
		IN(rc, u64, c, in_c);                                                            \
		IN(rd, u64, d, in_d);                                                            \
		IN(re, u64, e, in_e);                                                            \
		IN(rp, u64 *, p, middle);                                                        \
		IN(rf, u64, f, (in_f)&FLAGS);                                                    \
		__asm__ volatile(text                                                            \
				 : "+r"(a), "+r"(b), "+r"(c), "+r"(d), "+r"(e), "+r"(p), "+r"(f) \
				 :                                                               \
				 : "memory", "cc");                                              \
		digest = absorbed(digest, memory, a, b, c, d, e, p, f & FLAGS & ~(undefined));   \
	} while (0)

#define VARIABLE(n, first, ...)                                                                    \
	static void case##n(void)                                                                  \
	{                                                                                          \
		u64 digest = 0;                                                                    \
		for (const struct row *in = rows + (first); in < rows + (first) + ROWS_OF_CASE;    \
		     in++)                                                                         \
			RUN(in->flags, in->reg[0], in->reg[1], in->reg[2], in->reg[3], in->reg[4], \
			    __VA_ARGS__);                                                          \
		IS(n, digest);                                                                     \
	}

#define APPLY(macro, ...) macro(__VA_ARGS__)
#define FIRST_SIX(f, a, b, c, d, e, ...) f, a, b, c, d, e

#define CONSTANT(n, words, ...)                               \
	static void case##n(void)                             \
	{                                                     \
		static const struct row in[] = { ROW words }; \
		u64 digest = 0;                               \
		APPLY(RUN, FIRST_SIX words, __VA_ARGS__);     \
		IS(n, digest);                                \
	}
