// SPDX-License-Identifier: GPL-2.0
/* locklab vm: a command or a shell in a guest that has the module at hand. */
#include <unistd.h>

#include <linux/kernel.h>
#include <linux/string.h>
#include <linux/time64.h>

#include "cli/cli.h"
#include "vm/guest.h"

#define COMMAND_TIMEOUT_MS (10 * 60 * MSEC_PER_SEC)

/* It goes by its last name, as with cp. So "FOLDER/." puts what is in FOLDER into the root. */
static void add_file(struct guest *guest, const char *path)
{
	char *copy = xstrdup(path);

	if (access(path, R_OK))
		fail(STATUS_USAGE, "--add %s: %m", path);
	for (size_t end = strlen(copy); end > 1 && copy[end - 1] == '/'; end--)
		copy[end - 1] = '\0';
	words_append(&guest->files, path, kbasename(copy));
	free(copy);
}

/* A count, or NODESxCORESxSIBLINGS. */
static void parse_cpus(struct guest *guest, const char *text)
{
	char *copy = xstrdup(text), *rest = copy;
	unsigned int factors[3] = { 1, 1, 1 }, count = 0;

	while (rest && count < ARRAY_SIZE(factors))
		factors[count++] = parse_count("cpus", strsep(&rest, "xX"), 1, GUEST_MAX_CPUS);
	guest->cpus = factors[0] * factors[1] * factors[2];
	if (rest || count == 2 || guest->cpus > GUEST_MAX_CPUS)
		fail(STATUS_USAGE,
		     "--cpus %s: expected a count or NODESxCORESxSIBLINGS, such as 2x2x2; %d in all at most",
		     text, GUEST_MAX_CPUS);
	guest->nodes = count > 1 ? factors[0] : 1;
	guest->siblings = factors[2];
	free(copy);
}

static void parse_options(int argc, char **argv, struct guest *guest)
{
	static const struct option options[] = {
		{ "kernel", required_argument, NULL, 'k' },
		{ "cpus", required_argument, NULL, 'c' },
		{ "memory", required_argument, NULL, 'm' },
		{ "append", required_argument, NULL, 'p' },
		{ "add", required_argument, NULL, 'a' },
		{ "timeout", required_argument, NULL, 't' },
		{},
	};
	int option;

	while ((option = next_option(argc, argv, options)) != -1) {
		if (option == 'k')
			guest->kernel = parse_kernel(optarg);
		else if (option == 'c')
			parse_cpus(guest, optarg);
		else if (option == 'm')
			guest->memory_mib = parse_count("memory", optarg, 128, 1 << 20);
		else if (option == 'p')
			words_append(&guest->append, optarg);
		else if (option == 'a')
			add_file(guest, optarg);
		else
			guest->timeout_ms = parse_time_ms("timeout", optarg);
	}
}

static int vm_main(int argc, char **argv)
{
	static struct guest guest = { .memory_mib = GUEST_MEMORY_MIB };
	bool terminal = isatty(STDIN_FILENO);

	parse_options(argc, argv, &guest);
	if (argc - optind == 1)
		words_append(&guest.command, "sh", "-c");
	words_extend(&guest.command, (const char *const *)argv + optind);
	if (!guest.command.count && !terminal)
		words_append(&guest.command, "sh");
	guest.takes_input = !guest.command.count || !terminal;
	if (guest.command.count && !guest.timeout_ms)
		guest.timeout_ms = COMMAND_TIMEOUT_MS;
	return run_guest(&guest);
}

const struct command vm_command = {
	.name = "vm",
	.summary = "run a command or a shell in a guest that has the module",
	.help = "Usage: locklab vm [OPTION...] [-- COMMAND...]\n"
		"\n"
		"Boot a busybox guest with sysfs and debugfs mounted and /locklab.ko not yet\n"
		"loaded, and run COMMAND in it, or else a shell. A single argument is a line for\n"
		"sh. The guest has no network and no disk.\n"
		"\n"
		"The exit status is the command's. It is 3, and the kernel's log is shown, if the\n"
		"guest hangs or panics, or if its kernel reports a bug, a warning or a lockup.\n"
		"\n"
		"Options:\n"
		"  --kernel KERNEL     stock: Debian's own (the default on Debian)\n"
		"                      current: the newest that Debian has; downloaded once\n"
		"                      running: this machine's (the default elsewhere)\n"
		"                      DIR: a kernel tree that has been built\n"
		"                      test: with KUnit; compiled once, which takes minutes\n"
		"                      debug: with KASAN, lockdep and more; likewise\n"
		"                      arm64: as test, for arm64; likewise\n"
		"  --cpus N            by default one for each core; or NODESxCORESxSIBLINGS\n"
		"  --memory MIB        by default 1024\n"
		"  --append ARGS       more for the kernel's command line\n"
		"  --add FILE          copy a file or folder into the guest's /; may be repeated\n"
		"  --timeout TIME      how long COMMAND may take, such as 90s; by default 10m\n",
	.main = vm_main,
};
