// SPDX-License-Identifier: GPL-2.0
/* The accesses and barriers of arm64. A mnemonic ends in its size, after any "a" and "l". */
#include <string.h>

#include <linux/string.h>

#include "lower/assembly/arm64.h"

static const char *name_of(const struct lifter *m, int index)
{
	return m->at.operand[index];
}

static int bits_accessed(const struct lifter *m, int index)
{
	if (is_named(m->at.name, "*[bh]"))
		return is_named(m->at.name, "*b") ? 8 : 16;
	return is_named(m->at.name, "*sw") ? 32 : arm64_width(name_of(m, index));
}

/*
 * "[base]", "[base, offset]" or "[base, index, modifier]"; a "!" or a further operand writes back.
 */
static LLVMValueRef address_of(struct lifter *m, int index)
{
	const char *text = name_of(m, index), *part[3];
	LLVMValueRef address, offset;
	char inside[MAX_SPELLING];

	if (*text != '[')
		refuse(m);
	strscpy(inside, text + !!*text, sizeof(inside));
	*strchrnul(inside, ']') = '\0';
	split_operands(inside, part, 3);
	address = arm64_read(m, *part, 64);
	offset = *part[1] ? arm64_modified(m, part[1], part[2], 64) : referred_address(m, 0);
	if (offset)
		address = binary(m, LLVMAdd, address, offset);
	if (strchr(text, '!'))
		arm64_write(m, *part, address);
	if (*name_of(m, index + 1))
		arm64_write(m, *part,
			    binary(m, LLVMAdd, address, arm64_read(m, name_of(m, index + 1), 64)));
	return address;
}

static LLVMValueRef value_of(struct lifter *m, int index, int bits)
{
	return carried(m, resized(m, arm64_read(m, name_of(m, index), 64), bits));
}

static LLVMValueRef pair_of(struct lifter *m, int index)
{
	int bits = arm64_width(name_of(m, index));
	LLVMValueRef low = value_of(m, index, bits);

	return joined(m, low, value_of(m, index + 1, bits));
}

static void put_loaded(struct lifter *m, int index, LLVMValueRef value)
{
	bool is_signed = is_named(m->at.name, "*[rp]s[bhw]");

	arm64_write(m, name_of(m, index),
		    (is_signed ? sign_extended : resized)(m, value,
							  arm64_width(name_of(m, index))));
}

static void put_pair(struct lifter *m, LLVMValueRef value)
{
	put_loaded(m, 0, resized(m, value, width_of(value) / 2));
	put_loaded(m, 1, upper_half(m, value));
}

/* A constant beside the code is nobody's variable. */
void arm64_load(struct lifter *m, int order)
{
	const struct machine_operation how = { .order = order };
	int bits = bits_accessed(m, 0);

	if (*name_of(m, 1) != '#')
		put_loaded(m, 0, load_from(m, carried(m, address_of(m, 1)), bits, how));
	else if (relocation_in(m->code, m->at.address, m->at.size))
		put_loaded(m, 0, load_from(m, referred_address(m, 0), bits, how));
	else
		put_loaded(m, 0, nearby_constant(m, number_in(m, name_of(m, 1)), bits));
}

void arm64_store(struct lifter *m, int order)
{
	LLVMValueRef value = value_of(m, 0, bits_accessed(m, 0));

	store_to(m, carried(m, address_of(m, 1)), value,
		 (struct machine_operation){ .order = order });
}

/* Both halves of its address depend on the base. */
static void addresses_of_pair(struct lifter *m, int bits, LLVMValueRef *address)
{
	address[0] = carried(m, address_of(m, 2));
	address[1] = with_number(m, LLVMAdd, address[0], bits / 8);
}

void arm64_load_pair(struct lifter *m, int unused)
{
	int bits = bits_accessed(m, 0);
	LLVMValueRef address[2];

	addresses_of_pair(m, bits, address);
	for (int i = 0; i < 2; i++)
		put_loaded(m, i, load_from(m, address[i], bits, (struct machine_operation){}));
}

void arm64_store_pair(struct lifter *m, int unused)
{
	int bits = bits_accessed(m, 0);
	LLVMValueRef value[] = { value_of(m, 0, bits), value_of(m, 1, bits) }, address[2];

	addresses_of_pair(m, bits, address);
	for (int i = 0; i < 2; i++)
		store_to(m, address[i], value[i], (struct machine_operation){});
}

void arm64_load_exclusive(struct lifter *m, int order)
{
	const struct machine_operation how = { .order = order, .exclusive = true };
	bool is_pair = is_named(m->at.name, "*p");
	LLVMValueRef value = load_from(m, carried(m, address_of(m, 1 + is_pair)),
				       bits_accessed(m, 0) << is_pair, how);

	if (is_pair)
		put_pair(m, value);
	else
		put_loaded(m, 0, value);
}

/* Its status depends on nothing. */
void arm64_store_exclusive(struct lifter *m, int order)
{
	const struct machine_operation how = { .order = order, .exclusive = true };
	bool is_pair = is_named(m->at.name, "*p");
	LLVMValueRef value = is_pair ? pair_of(m, 1) : value_of(m, 1, bits_accessed(m, 1)), success;

	swap_at(m, carried(m, address_of(m, 2 + is_pair)), value, value, how, &success);
	take_sources(m);
	arm64_write(m, name_of(m, 0), resized(m, inverse(m, success), 32));
}

/* One whose result goes to the zero register does not acquire. */
static struct machine_operation ordering_of(const struct lifter *m, const char *result)
{
	bool is_dropped = is_named(result, "?zr");
	bool acquires = is_named(m->at.name, "*a *a[bh] *al *al[bh]") && !is_dropped;
	bool releases = is_named(m->at.name, "*l *l[bh]");
	int read = acquires ? LOCKLAB_ACQUIRE : LOCKLAB_RELAXED;

	return (struct machine_operation){
		.order = !releases ? read :
			 acquires  ? LOCKLAB_ACQ_REL :
				     LOCKLAB_RELEASE,
		.failure = is_dropped ? LOCKLAB_VOID : read,
	};
}

/* If it succeeds, the register may keep its value, which the read has then only chosen. */
void arm64_compare_swap(struct lifter *m, int is_pair)
{
	int bits = bits_accessed(m, 0);
	LLVMValueRef expected = is_pair ? pair_of(m, 0) : value_of(m, 0, bits);
	LLVMValueRef value = is_pair ? pair_of(m, 2) : value_of(m, 1, bits), success, old, read;

	old = swap_at(m, carried(m, address_of(m, 2 << is_pair)), expected, value,
		      ordering_of(m, name_of(m, 0)), &success);
	read = m->sources;
	m->sources = either(m, success, take_as_choice(m), read);
	if (is_pair)
		put_pair(m, old);
	else
		put_loaded(m, 0, old);
}

void arm64_update(struct lifter *m, int what)
{
	bool has_result = m->at.operands == 3;
	const char *result = has_result ? name_of(m, 1) : "xzr";
	LLVMValueRef value = value_of(m, 0, bits_accessed(m, 0));

	if (what == LLVMAtomicRMWBinOpAnd)
		value = inverse(m, value);
	arm64_write(m, result,
		    update_at(m, carried(m, address_of(m, 1 + has_result)), what, value,
			      ordering_of(m, result)));
}

/* One for the non-shareable domain orders nothing that another CPU sees. */
void arm64_barrier(struct lifter *m, int completes)
{
	const char *option = name_of(m, 0);

	if (is_named(option, "sy ish osh"))
		lift_fence(m, completes ? FENCE_DSB : LOCKLAB_MB);
	else if (is_named(option, "st ishst oshst"))
		lift_fence(m, completes ? FENCE_DSB_ST : LOCKLAB_WMB);
	else if (is_named(option, "ld ishld oshld"))
		lift_fence(m, LOCKLAB_ACQUIRE_FENCE);
	else if (!is_named(option, "nsh nshst nshld"))
		refuse(m);
}
