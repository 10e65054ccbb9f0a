// SPDX-License-Identifier: GPL-2.0
/* peer NAME THREADS MILLISECONDS READ_PERCENT: one run of a peer, with locklab's keys. */
#include <ck_pr.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/base.h"
#include "base/cpus.h"
#include "bench/peer.h"

struct peer_shared shared;

static const struct peer *peer;
static unsigned int ready;
static u64 start_ns;

static const struct peer *find(const struct peer *list, const char *name)
{
	while (list->name && strcmp(list->name, name))
		list++;
	return list->name ? list : NULL;
}

/* As in locklab, the clock starts when the last thread is on its CPU. */
static void *work(void *argument)
{
	if (ck_pr_faa_uint(&ready, 1) + 1 == shared.threads)
		start_ns = monotonic_ns();
	while (ck_pr_load_uint(&ready) != shared.threads)
		ck_pr_stall();
	peer->loop((intptr_t)argument);
	return NULL;
}

static void start_threads(pthread_t *threads)
{
	cpu_set_t usable, one;
	pthread_attr_t attributes;

	usable_cpus(&usable);
	if (CPU_COUNT(&usable) < shared.threads)
		fail(STATUS_CANNOT, "the benchmark needs %d CPUs", shared.threads);
	pthread_attr_init(&attributes);
	for (intptr_t me = 0, cpu = 0; me < shared.threads; me++, cpu++) {
		while (!CPU_ISSET(cpu, &usable))
			cpu++;
		CPU_ZERO(&one);
		CPU_SET(cpu, &one);
		if (pthread_attr_setaffinity_np(&attributes, sizeof(one), &one) ||
		    pthread_create(&threads[me], &attributes, work, (void *)me))
			fail(STATUS_CANNOT, "cannot start a thread");
	}
}

static void report(u64 elapsed_ns)
{
	double sum = 0, squares = 0, reads = 0;

	for (int me = 0; me < shared.threads; me++) {
		double operations = ck_pr_load_64(&shared.thread[me].operations);

		sum += operations;
		reads += shared.thread[me].reads;
		squares += operations * operations;
	}
	if (!peer->endless && sum - reads != shared.counter)
		fail(STATUS_FAULT, "%s lost updates", peer->name);
	printf("{\"operations\": %.0f, \"elapsed_ns\": %llu, \"fairness\": {\"jain\": %f}}\n", sum,
	       elapsed_ns, squares ? sum * sum / squares / shared.threads : 0);
}

int main(int argc, char **argv)
{
	pthread_t threads[PEER_MAX_THREADS];
	u64 end_ns;

	if (argc == 5) {
		peer = find(peer_locks, argv[1]) ?: find(peer_barriers, argv[1]);
		peer = peer ?: find(peer_readers, argv[1]);
		shared.threads = atoi(argv[2]);
		shared.read_percent = atoi(argv[4]);
	}
	if (!peer || shared.threads < 1 || shared.threads > PEER_MAX_THREADS || atoi(argv[3]) < 1)
		fail(STATUS_USAGE, "usage: peer NAME 1|2 MILLISECONDS READ_PERCENT");
	if (peer->init)
		peer->init();
	start_threads(threads);
	do
		usleep(1000 * atoi(argv[3]));
	while (!ck_pr_load_64((uint64_t *)&start_ns));
	ck_pr_store_uint(&shared.stop, true);
	end_ns = monotonic_ns();
	for (int me = 0; !peer->endless && me < shared.threads; me++)
		pthread_join(threads[me], NULL);
	report(end_ns - start_ns);
	return STATUS_OK;
}
