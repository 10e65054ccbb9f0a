// SPDX-License-Identifier: GPL-2.0
/*
 * Make one system call in which the Nth allocation of a task fails. A shell
 * could not: its own page faults would use up the count.
 *
 *	inject self|PID N write FILE=TEXT
 *	inject self|PID N read FILE
 *	inject self|PID N load PARAMETERS
 *
 * It prints what is left of N, and exits with 1 if the call failed.
 */
#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

static int must_open(const char *path, int flags)
{
	int fd = open(path, flags);

	if (fd < 0)
		err(2, "%s", path);
	return fd;
}

static long act(char action, int fd, const char *text)
{
	static char buffer[1 << 16];

	if (action == 'w')
		return write(fd, text, strlen(text));
	if (action == 'r')
		return read(fd, buffer, sizeof(buffer));
	return syscall(SYS_finit_module, fd, text, 0);
}

int main(int argc, char **argv)
{
	char path[64], left[32] = "", action, *text;
	int fd, count;
	long result;

	if (argc != 5)
		errx(2, "usage: inject TASK N write|read|load ARGUMENT");
	action = argv[3][0];
	text = argv[4];
	if (action == 'l')
		fd = must_open("/locklab.ko", O_RDONLY);
	else
		fd = must_open(strsep(&text, "="), action == 'w' ? O_WRONLY : O_RDONLY);
	snprintf(path, sizeof(path), "/proc/%s/fail-nth", argv[1]);
	count = must_open(path, O_RDWR);

	if (mlockall(MCL_CURRENT) || write(count, argv[2], strlen(argv[2])) < 0)
		err(2, "cannot arm %s", path);
	result = act(action, fd, text);
	if (pread(count, left, sizeof(left) - 1, 0) < 0 || write(count, "0", 1) < 0)
		err(2, "cannot disarm %s", path);
	fputs(left, stdout);
	return result < 0;
}
