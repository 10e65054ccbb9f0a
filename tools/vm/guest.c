// SPDX-License-Identifier: GPL-2.0
#include "vm/guest.h"

const char *const kernel_names[] = { "stock", "test", "debug", "arm64" };
