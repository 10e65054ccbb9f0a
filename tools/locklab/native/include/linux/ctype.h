/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LOCKLAB_LINUX_CTYPE_H
#define LOCKLAB_LINUX_CTYPE_H

#include <ctype.h>

#endif
