/* SPDX-License-Identifier: GPL-2.0 */
/* What a function of C++ or Rust is called with. The command and <locklab/adapter.hpp> share it. */
#ifndef LOCKLAB_FORMS_H
#define LOCKLAB_FORMS_H

/*
 * A number is the thread's, and a second one says how many there are. A pointer leads to the lock,
 * and a further one to the thread's node. A result is that of the call that took the lock.
 */
enum __locklab_form {
	__LL_NO_CALL,
	__LL_NOTHING,
	__LL_NUMBER_ONLY,
	__LL_NUMBERS,
	__LL_POINTER,
	__LL_POINTER_NUMBER,
	__LL_POINTER_NUMBERS,
	__LL_POINTERS,
	__LL_RESULT,
	__LL_POINTER_RESULT,
	/* There is no function: the result is a guard, and is destroyed. */
	__LL_DROP,
};

#endif
