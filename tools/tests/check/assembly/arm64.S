/* SPDX-License-Identifier: GPL-2.0 */
/* The functions that common.h declares. */
	.arch_extension lse
	.globl with_frame, by_tail_call, local_address, next_ticket, from_tables, swapped
	.globl ticket, pointers

triple:	add x0, x0, x0, lsl #1
	ret

with_frame:
	hint #25
	stp x29, x30, [sp, #-32]!
	mov x29, sp
	str x19, [sp, #16]
	str w1, [x29, #28]
	bl twice
	mov x19, x0
	ldrsw x0, [x29, #28]
	bl triple
	add x0, x0, x19
	ldr x19, [sp, #16]
	ldp x29, x30, [sp], #32
	hint #29
	ret

by_tail_call:
	add x0, x0, #1
	b twice

local_address:
	stp x0, x30, [sp, #-16]!
	mov x0, sp
	bl increment
	ldp x0, x30, [sp], #16
	ret

next_ticket:
	ldr x1, =ticket
	mov x0, #1
	ldadd x0, x0, [x1]
	ret

from_tables:
	adr x1, hundreds
	ldr w0, [x1, x0, lsl #2]
	adrp x1, table + 8
	ldr x2, [x1, :lo12:table + 8]
	add x0, x0, x2
	adrp x1, table + 24
	ldr x2, [x1, :lo12:table + 16]
	add x0, x0, x2
	ret

swapped:
	mov x2, x0
	mov x0, x1
	mov x1, x2
	ret

hundreds: .long 100, 200
	.ltorg
	.data
	.balign 8
	.quad 0
ticket:	.quad 7
pointers: .quad ticket, table + 8
