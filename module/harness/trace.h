/* SPDX-License-Identifier: GPL-2.0 */
/* The tracepoints of the system "locklab". */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM locklab

#if !defined(LOCKLAB_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define LOCKLAB_TRACE_H

#include <linux/tracepoint.h>

#include "harness/report.h"

/* clang-format off */
TRACE_EVENT(locklab_run_start,
	    TP_PROTO(const struct locklab_run *run),
	    TP_ARGS(run),
	    TP_STRUCT__entry(__array(char, algorithm, LOCKLAB_NAME_SIZE)
			     __field(int, threads)
			     __field(u64, seed)),
	    TP_fast_assign(strscpy(__entry->algorithm, run->name, LOCKLAB_NAME_SIZE);
			   __entry->threads = run->threads;
			   __entry->seed = run->config.seed;),
	    TP_printk("algorithm=%s threads=%d seed=%llu",
		      __entry->algorithm, __entry->threads, __entry->seed));

TRACE_EVENT(locklab_run_end,
	    TP_PROTO(const struct locklab_run *run, const struct locklab_summary *summary),
	    TP_ARGS(run, summary),
	    TP_STRUCT__entry(__array(char, algorithm, LOCKLAB_NAME_SIZE)
			     __array(char, verdict, 16)
			     __field(u64, operations)
			     __field(bool, disturbed)),
	    TP_fast_assign(strscpy(__entry->algorithm, run->name, LOCKLAB_NAME_SIZE);
			   strscpy(__entry->verdict, summary->verdict, 16);
			   __entry->operations = summary->operations;
			   __entry->disturbed = summary->disturbed;),
	    TP_printk("algorithm=%s verdict=%s operations=%llu disturbed=%d",
		      __entry->algorithm, __entry->verdict, __entry->operations,
		      __entry->disturbed));

TRACE_EVENT(locklab_fault,
	    TP_PROTO(const char *type, int thread, int other, u64 operation),
	    TP_ARGS(type, thread, other, operation),
	    TP_STRUCT__entry(__array(char, type, 24)
			     __field(int, thread)
			     __field(int, other)
			     __field(u64, operation)),
	    TP_fast_assign(strscpy(__entry->type, type, 24);
			   __entry->thread = thread;
			   __entry->other = other;
			   __entry->operation = operation;),
	    TP_printk("type=%s thread=%d other=%d operation=%llu",
		      __entry->type, __entry->thread, __entry->other, __entry->operation));

TRACE_EVENT(locklab_stall,
	    TP_PROTO(const struct locklab_worker *worker),
	    TP_ARGS(worker),
	    TP_STRUCT__entry(__array(char, where, LOCKLAB_WHERE_SIZE)
			     __field(int, thread)
			     __field(int, pinned_to)),
	    TP_fast_assign(strscpy(__entry->where, worker->where, LOCKLAB_WHERE_SIZE);
			   __entry->thread = worker->id;
			   __entry->pinned_to = worker->cpu;),
	    TP_printk("thread=%d pinned_to=%d where=%s",
		      __entry->thread, __entry->pinned_to, __entry->where));
/* clang-format on */

#endif

#ifdef __KERNEL__
#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH harness
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
#endif
