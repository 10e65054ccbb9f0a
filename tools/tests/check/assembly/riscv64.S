/* SPDX-License-Identifier: GPL-2.0 */
/* The functions that common.h declares. */
	.globl with_frame, by_tail_call, local_address, next_ticket, from_tables, swapped
	.globl ticket, pointers

triple:	slli a1, a0, 1
	add a0, a0, a1
	ret

	.balign 16
with_frame:
	addi sp, sp, -32
	sd ra, 24(sp)
	sd s1, 16(sp)
	sd a1, 8(sp)
	call twice
	mv s1, a0
	ld a0, 8(sp)
	call triple
	add a0, a0, s1
	ld s1, 16(sp)
	ld ra, 24(sp)
	addi sp, sp, 32
	ret

by_tail_call:
	addi a0, a0, 1
	tail twice

local_address:
	addi sp, sp, -16
	sd ra, 8(sp)
	sd a0, (sp)
	mv a0, sp
	jal increment
	ld a0, (sp)
	ld ra, 8(sp)
	addi sp, sp, 16
	ret

next_ticket:
	ld a0, ticket
	addi a1, a0, 1
	sd a1, ticket, t0
	ret

from_tables:
	lla a1, hundreds
	slli a0, a0, 2
	add a1, a1, a0
	lw a0, (a1)
	lui a1, %hi(table)
	ld a2, %lo(table + 8)(a1)
	add a0, a0, a2
	ld a2, table + 16
	add a0, a0, a2
	ret

swapped:
	mv a2, a0
	mv a0, a1
	mv a1, a2
	ret

	.section .rodata
hundreds: .long 100, 200
	.data
	.balign 8
	.quad 0
ticket:	.quad 7
pointers: .quad ticket, table + 8
