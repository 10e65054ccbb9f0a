/* SPDX-License-Identifier: GPL-2.0 */
/* User space has no tracepoints, so each is a function that does nothing. */
#ifndef LOCKLAB_LINUX_TRACEPOINT_H
#define LOCKLAB_LINUX_TRACEPOINT_H

#define TP_PROTO(...) __VA_ARGS__
#define TRACE_EVENT(name, proto, ...)          \
	static inline void trace_##name(proto) \
	{                                      \
	}

#endif
