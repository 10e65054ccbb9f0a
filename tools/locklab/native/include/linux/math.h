/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LOCKLAB_LINUX_MATH_H
#define LOCKLAB_LINUX_MATH_H

#define DIV_ROUND_UP(n, d) (((n) + (d)-1) / (d))
#define round_up(n, power) ((((n)-1) | ((typeof(n))(power)-1)) + 1)
#define round_down(n, power) ((n) & ~((typeof(n))(power)-1))
#define ALIGN(n, power) round_up(n, power)

#endif
