/* SPDX-License-Identifier: GPL-2.0 */
/* Kernel code has this already. */
