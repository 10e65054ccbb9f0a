// SPDX-License-Identifier: GPL-2.0
/* This process's stdin, on its way to the guest. */
#include <signal.h>
#include <sys/socket.h>
#include <termios.h>
#include <unistd.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "vm/input.h"

/* The line has no flow control, and a tty drops what passes 640 KiB unread. */
#define INPUT_LIMIT (512 << 10)

static struct termios usual;
static bool taken;

void input_release_terminal(void)
{
	if (taken)
		tcsetattr(STDIN_FILENO, TCSANOW, &usual);
	taken = false;
}

static void release_and_end(int number)
{
	input_release_terminal();
	signal(number, SIG_DFL);
	raise(number);
}

void input_take_terminal(struct input *input)
{
	struct termios raw;

	input->keys = true;
	if (tcgetattr(STDIN_FILENO, &usual))
		return;
	taken = true;
	atexit(input_release_terminal);
	signal(SIGINT, release_and_end);
	signal(SIGTERM, release_and_end);
	raw = usual;
	cfmakeraw(&raw);
	tcsetattr(STDIN_FILENO, TCSANOW, &raw);
}

/*
 * A raw serial line cannot say "end of file", so the guest's tty is in canonical
 * mode. Ctrl-V makes any byte plain data. Ctrl-D delivers what came before it,
 * and with nothing before it is the end.
 */
static void encode(struct input *input, const char *data, size_t size)
{
	for (size_t i = 0; i < size; i++) {
		if (!input->keys && iscntrl((unsigned char)data[i]))
			input->pending[input->length++] = CLNEXT;
		input->pending[input->length++] = data[i];
	}
	if (!input->keys)
		input->pending[input->length++] = CEOF;
}

void input_advance(struct input *input, int line)
{
	char data[INPUT_PIECE];
	ssize_t size;

	if (!input->length) {
		size = read(STDIN_FILENO, data, sizeof(data));
		input->ended = size <= 0;
		encode(input, data, input->ended ? 0 : size);
		return;
	}
	size = send(line, input->pending, input->length, MSG_DONTWAIT | MSG_NOSIGNAL);
	if (size <= 0)
		return;
	input->length -= size;
	memmove(input->pending, input->pending + size, input->length);
	input->total += size;
	if (!input->keys && input->total > INPUT_LIMIT)
		fail(STATUS_USAGE, "the guest takes about %d KiB on stdin; use --add FILE for more",
		     INPUT_LIMIT >> 10);
}
