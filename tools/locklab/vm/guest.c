// SPDX-License-Identifier: GPL-2.0
/* A guest's life as the host sees it: pass on its output until it ends, hangs or reports a bug. */
#include <poll.h>
#include <signal.h>
#include <unistd.h>

#include <linux/kernel.h>
#include <linux/string.h>
#include <linux/time64.h>

#include "base/lines.h"
#include "vm/console.h"
#include "vm/input.h"
#include "vm/qemu.h"
#include "vm/vcpus.h"

#define TICK_MS 100
#define BOOT_TIMEOUT_MS (3 * 60 * MSEC_PER_SEC)
/* After the first sign of trouble, the kernel gets this long to finish its report. */
#define REPORT_MS 2000

/**
 * struct session - a running guest
 * @guest: as asked for
 * @fds: the channels, and then whatever @input waits for
 * @lines: for the channels that are read by the line
 * @console: the kernel's log
 * @input: stdin
 * @ready: the guest has booted
 * @died: it has ended, and not well
 * @status: the command's, or -1
 * @waited_ns: towards the time limit that holds at present
 */
struct session {
	struct guest *guest;
	struct pollfd fds[CHANNELS + 1];
	struct lines lines[CHANNELS];
	struct console console;
	struct input input;
	bool ready;
	bool died;
	int status;
	u64 waited_ns;
};

/* init.sh says "ready", and in the end "exit STATUS". */
static void take_status(void *context, char *text)
{
	struct session *session = context;

	if (!strncmp(text, "exit ", 5))
		session->status = atoi(text + 5);
	if (strcmp(text, "ready"))
		return;
	pin_vcpus(session->guest);
	session->ready = true;
	session->waited_ns = 0;
	progress_clear();
	if (!session->guest->command.count)
		input_take_terminal(&session->input);
}

static void take_output(void *context, char *text)
{
	struct session *session = context;

	/* A kernel in trouble gives no result that could be trusted. */
	if (session->console.trouble || session->died)
		return;
	session->waited_ns = 0;
	session->guest->line(session->guest->context, text);
}

static void take_console(void *context, char *text)
{
	struct session *session = context;
	bool was_calm = !session->console.trouble;

	console_take(&session->console, text);
	if (was_calm && session->console.trouble)
		session->waited_ns = 0;
}

/* Returns false at the channel's end, which comes when QEMU's does. */
static bool receive(struct session *session, enum channel channel)
{
	FILE *out = channel == CHANNEL_STDERR ? stderr : stdout;
	char data[16384];
	ssize_t size = read(session->fds[channel].fd, data, sizeof(data));

	if (size <= 0)
		return false;
	if (session->lines[channel].take) {
		lines_feed(&session->lines[channel], data, size);
	} else {
		progress_clear();
		fwrite(data, 1, size, out);
		fflush(out);
	}
	return true;
}

static struct pollfd input_need(const struct session *session)
{
	if (session->input.length)
		return (struct pollfd){ session->fds[CHANNEL_STDIO].fd, POLLOUT };
	if (session->ready && session->guest->takes_input && !session->input.ended)
		return (struct pollfd){ STDIN_FILENO, POLLIN };
	return (struct pollfd){ -1 };
}

/* Serve whatever is ready within a tick. Returns false once QEMU has ended. */
static bool serve(struct session *session)
{
	session->fds[CHANNELS] = input_need(session);
	if (poll(session->fds, ARRAY_SIZE(session->fds), TICK_MS) <= 0)
		return true;
	for (int channel = 0; channel < CHANNELS; channel++)
		if (session->fds[channel].revents && !receive(session, channel))
			return false;
	if (session->fds[CHANNELS].revents)
		input_advance(&session->input, session->fds[CHANNEL_STDIO].fd);
	return true;
}

static u64 time_limit_ms(const struct session *session)
{
	if (session->console.trouble)
		return REPORT_MS;
	return session->ready ? session->guest->timeout_ms : BOOT_TIMEOUT_MS;
}

/* Returns false if the time ran out. */
static bool attend(struct session *session)
{
	u64 before_ns = monotonic_ns();

	while (session->status < 0 && serve(session)) {
		u64 now_ns = monotonic_ns(), limit_ms = time_limit_ms(session);

		/* A longer gap means that this process was suspended, which is no hang. */
		session->waited_ns += min_t(u64, now_ns - before_ns, NSEC_PER_SEC);
		before_ns = now_ns;
		if (limit_ms && session->waited_ns / NSEC_PER_MSEC >= limit_ms)
			return false;
		if (!session->ready)
			progress("booting the guest: %.1f s", session->waited_ns / 1e9);
		else if (session->guest->tick)
			session->guest->tick(session->guest->context);
	}
	return true;
}

/* NULL if all went well. */
static char *cause_of_death(const struct session *session, bool in_time)
{
	const char *when = session->ready ? "before its command ended" : "before it had booted";

	if (session->console.trouble)
		return xasprintf("the guest's kernel reported: %s", session->console.trouble);
	if (session->status >= 0)
		return NULL;
	if (!in_time)
		return xasprintf("the guest hangs: the time limit of %g s ran out %s",
				 time_limit_ms(session) / 1e3, when);
	return xasprintf("the guest stopped %s", when);
}

/* The last line of a guest that has died is cut off, and is no result. */
static void finish_lines(struct session *session, bool died)
{
	session->died = died;
	for (int channel = 0; channel < CHANNELS; channel++)
		if (channel != CHANNEL_CONSOLE)
			lines_finish(&session->lines[channel]);
}

/*
 * Before QEMU 8.1, an emulated CPU can keep the breakpoint that another has put in, and taken out
 * again, to patch the kernel. A boot does that most, and none of the user's code has run by then.
 */
static bool has_met_stale_breakpoint(const struct session *session)
{
	return !session->ready && session->console.trouble &&
	       strstr(session->console.trouble, "int3: 0000");
}

static int boot(struct guest *guest, char **death, bool is_last)
{
	struct session session = {
		.guest = guest,
		.status = -1,
		.lines = {
			[CHANNEL_CONSOLE] = { take_console, &session },
			[CHANNEL_STDIO] = { guest->line ? take_output : NULL, &session },
			[CHANNEL_STATUS] = { take_status, &session },
			[CHANNEL_MONITOR] = { take_vcpus, guest },
		},
	};
	int channels[CHANNELS];
	bool in_time;

	guest->cpus = guest->cpus ?: default_guest_cpus();
	guest->qemu = start_qemu(guest, channels);
	guest->input = channels[CHANNEL_STDIO];
	ask_for_vcpus(channels[CHANNEL_MONITOR]);
	for (int channel = 0; channel < CHANNELS; channel++)
		session.fds[channel] = (struct pollfd){ channels[channel], POLLIN };
	in_time = attend(&session);
	/* The guest has no disk, so it needs no shutdown. */
	kill(guest->qemu, SIGKILL);
	wait_for(guest->qemu);
	for (int channel = 0; channel < CHANNELS; channel++) {
		while (receive(&session, channel))
			;
		close(channels[channel]);
	}
	lines_finish(&session.lines[CHANNEL_CONSOLE]);
	input_release_terminal();
	if (!is_last && has_met_stale_breakpoint(&session)) {
		notice("the guest has met a bug of QEMU before 8.1; booting again");
		finish_lines(&session, true);
		console_free(&session.console);
		return boot(guest, death, true);
	}
	*death = cause_of_death(&session, in_time);
	if (*death)
		console_show(&session.console);
	if (*death && !session.ready)
		fail(STATUS_CANNOT, "%s", *death);
	finish_lines(&session, *death);
	console_free(&session.console);
	return session.status;
}

int try_guest(struct guest *guest, char **death)
{
	return boot(guest, death, false);
}

int run_guest(struct guest *guest)
{
	char *death;
	int status = try_guest(guest, &death);

	if (death)
		fail(STATUS_CANNOT, "%s", death);
	return status;
}
