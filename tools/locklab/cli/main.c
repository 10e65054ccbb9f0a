// SPDX-License-Identifier: GPL-2.0
/* The locklab command: find the subcommand, and answer for help. */
#include <fcntl.h>
#include <unistd.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "cli/answer.h"

static const struct command *const commands[] = {
	&list_command,	&show_command,	 &run_command,	   &check_command, &fences_command,
	&sweep_command, &report_command, &compare_command, &vm_command,
};

const struct command *current_command;

static void print_usage(FILE *out)
{
	fputs("Usage: locklab COMMAND [ARGUMENT...]\n\n"
	      "Run busy-wait locks and barriers on pinned kernel threads, check them over every\n"
	      "interleaving, and compare what they cost.\n\n"
	      "Commands:\n",
	      out);
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
		fprintf(out, "  %-9s%s\n", commands[i]->name, commands[i]->summary);
	fputs("\n'locklab COMMAND --help' gives a command's options.\n\n"
	      "Exit status: 0 no fault found; 1 a fault found; 2 bad usage or input;\n"
	      "3 could not run, or could not decide.\n",
	      out);
}

static const struct command *find_command(const char *name)
{
	struct locklab_guess guess = {};
	struct locklab_error error;

	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		if (locklab_same_name(name, commands[i]->name))
			return commands[i];
		locklab_consider(&guess, name, commands[i]->name);
	}
	locklab_refuse_name(&error, "command", name, &guess, "'locklab --help' lists them");
	fail(STATUS_USAGE, "%s", error.text);
}

static bool asks_for_help(const char *word)
{
	return !strcmp(word, "--help") || !strcmp(word, "-h") || !strcmp(word, "help");
}

/* That is known before any option is read, since a bad one may come first. */
static bool owes_answer(int argc, char **argv)
{
	int name = argc > 1 && is_option(*argv, "--json");

	for (size_t i = 0; argc && i < ARRAY_SIZE(commands); i++)
		if (locklab_same_name(argv[name], commands[i]->name))
			return commands[i]->always_answers && find_option(argc, argv, "--json");
	return false;
}

static int dispatch(int argc, char **argv)
{
	if (!argc) {
		print_usage(stderr);
		return STATUS_USAGE;
	}
	if (!strcmp(*argv, "--version") || !strcmp(*argv, "version")) {
		puts("locklab " LOCKLAB_VERSION);
		return STATUS_OK;
	}
	if (asks_for_help(*argv)) {
		if (argc > 1 && !asks_for_help(argv[1]))
			fputs(find_command(argv[1])->help, stdout);
		else
			print_usage(stdout);
		return STATUS_OK;
	}
	if (**argv == '-')
		fail(STATUS_USAGE, "%s: the command comes first; 'locklab --help' lists them",
		     *argv);
	current_command = find_command(*argv);
	return current_command->main(argc, argv);
}

int main(int argc, char **argv)
{
	int status;

	/* A standard stream that was closed must not become the next file to be opened. */
	for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
		if (fcntl(fd, F_GETFD) < 0 && open("/dev/null", O_RDONLY) < 0)
			return STATUS_CANNOT;
	if (owes_answer(argc - 1, argv + 1))
		promise_answer();
	status = dispatch(argc - 1, argv + 1);
	give_answer(status);
	progress_clear();
	if (fflush(stdout) || ferror(stdout))
		fail(STATUS_CANNOT, "cannot write the output: %m");
	return status;
}
