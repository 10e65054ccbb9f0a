// SPDX-License-Identifier: GPL-2.0
/* Text that fits the terminal. */
#include <sys/ioctl.h>
#include <unistd.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "cli/layout.h"

int page_width(void)
{
	struct winsize window;

	if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &window))
		return INT_MAX;
	return window.ws_col ?: 80;
}

void print_hanging(int column, const char *text)
{
	size_t room = max(page_width() - column, 1);

	while (strlen(text) > room) {
		/* A word that is too long, such as a path, stays whole. */
		const char *gap = memrchr(text, ' ', room + 1) ?: strchr(text, ' ');

		if (!gap)
			break;
		printf("%.*s\n%*s", (int)(gap - text), text, column, "");
		text = gap + 1;
	}
	puts(text);
}

void print_field(int column, const char *label, const char *format, ...)
{
	va_list args;
	char *text;

	va_start(args, format);
	text = xvasprintf(format, args);
	va_end(args);
	print_hanging(printf("  %-*s ", column - 3, label), text);
	free(text);
}
