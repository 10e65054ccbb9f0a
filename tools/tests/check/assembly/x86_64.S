/* SPDX-License-Identifier: GPL-2.0 */
/* The functions that common.h declares. */
	.globl with_frame, by_tail_call, local_address, next_ticket, from_tables, swapped
	.globl ticket, pointers

triple:	lea (%rdi, %rdi, 2), %rax
	ret

with_frame:
	.cfi_startproc
	endbr64
	push %rbp
	mov %rsp, %rbp
	push %rbx
	sub $24, %rsp
	mov %esi, -12(%rbp)
	call twice@PLT
	mov %rax, %rbx
	movslq -12(%rbp), %rdi
	call triple
	add %rbx, %rax
	mov -8(%rbp), %rbx
	leave
	rep ret
	.cfi_endproc

by_tail_call:
	inc %rdi
	jmp twice

local_address:
	push %rdi
	mov %rsp, %rdi
	call increment
	pop %rax
	ret

next_ticket:
	mov $1, %eax
	lock xadd %rax, ticket(%rip)
	incl calls(%rip)
	ret

from_tables:
	lea hundreds(%rip), %rax
	mov (%rax, %rdi, 4), %eax
	add table+8(%rip), %rax
	movabs $table, %rdx
	add 16(%rdx), %rax
	ret

	.intel_syntax noprefix
swapped:
	mov rax, rsi
	mov rdx, rdi
	ret

	.section .rodata
hundreds: .long 100, 200
	.data
	.balign 8
	.quad 0
ticket:	.quad 7
pointers: .quad ticket, table + 8
	.lcomm calls, 4
