// SPDX-License-Identifier: GPL-2.0
/* Print the module's state, sleep in poll() until it changes, and print it again. */
#include <err.h>
#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#define PATIENCE_MS 60000

static void print_state(int fd)
{
	char text[16];
	ssize_t length = pread(fd, text, sizeof(text), 0);

	if (length < 0 || write(STDOUT_FILENO, text, length) != length)
		err(2, "state");
}

int main(void)
{
	struct pollfd state = { open("/sys/kernel/locklab/state", O_RDONLY), POLLPRI };

	print_state(state.fd);
	if (poll(&state, 1, PATIENCE_MS) != 1)
		errx(1, "no change was announced");
	print_state(state.fd);
	return 0;
}
