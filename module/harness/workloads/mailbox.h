/* SPDX-License-Identifier: GPL-2.0 */
/* The transport between nodes: bounded, delayed, reordered, and never lossy. */
#ifndef LOCKLAB_MAILBOX_H
#define LOCKLAB_MAILBOX_H

#include "harness/workload.h"

struct locklab_network;

typedef void locklab_deliver_fn(struct locklab_worker *worker,
				const struct locklab_message *message, bool is_answer);

size_t locklab_network_size(int nodes);
bool locklab_mail_post(struct locklab_network *network, struct locklab_worker *worker, int to,
		       const struct locklab_message *message, bool is_answer);
bool locklab_mail_flush(struct locklab_network *network, struct locklab_worker *worker);
unsigned int locklab_mail_collect(struct locklab_network *network, struct locklab_worker *worker,
				  locklab_deliver_fn *deliver);

#endif
