/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A lock for two threads. The word is 0 if it is free, 1 if it is held, and else the address of a
 * node on the waiter's stack, in which the owner sets a bit to hand over. The waiter flips another
 * bit there, and without LOCK that can undo the owner's.
 */
	.globl lock, unlock
lock:	push $0
1:	xor %eax, %eax
	mov $1, %ecx
	lock cmpxchg %rcx, (%rdi)
	jz 3f
	lock cmpxchg %rsp, (%rdi)
	jnz 1b
	LOCK xorq $2, (%rsp)
2:	testq $1, (%rsp)
	jz 2b
3:	pop %rax
	ret

unlock:	mov $1, %eax
	xor %ecx, %ecx
	lock cmpxchg %rcx, (%rdi)
	jz 1f
	movq $1, (%rdi)
	lock orq $1, (%rax)
1:	ret
