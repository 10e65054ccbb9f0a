// SPDX-License-Identifier: GPL-2.0
/* Message algorithms: their nodes share no memory, so their steps are a system of their own. */
#include "check/kinds/kinds.h"

const struct kind message_kind = { .protocol.member = "node", .system = &network_system };
