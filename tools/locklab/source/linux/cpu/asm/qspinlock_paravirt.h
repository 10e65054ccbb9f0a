/* SPDX-License-Identifier: GPL-2.0 */
/* x86 has the paravirtual unlock in assembly here, behind its table of calls. That in C serves. */
