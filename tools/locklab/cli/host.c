// SPDX-License-Identifier: GPL-2.0
/* The module in the running kernel: loading it, explaining why not, and cleaning up. */
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <sys/file.h>
#include <sys/syscall.h>
#include <sys/utsname.h>
#include <sys/vfs.h>
#include <sys/wait.h>
#include <unistd.h>

#include <linux/kernel.h>
#include <linux/magic.h>
#include <linux/string.h>

#include "base/interrupt.h"
#include "cli/host.h"
#include "vm/provide.h"

#define SYSFS "/sys/kernel/locklab"
#define DEBUGFS "/sys/kernel/debug"
#define TICK_MS 100

/* What clean_up() has to undo. */
static bool loaded_here;
static pid_t script_pid;

static const char *release(void)
{
	static struct utsname system;

	uname(&system);
	return system.release;
}

static bool file_has(const char *path, const char *word)
{
	char *text = read_file(path, NULL);
	bool found = text && strstr(text, word);

	free(text);
	return found;
}

/* Two commands would overwrite each other's parameters. The lock lasts until this one ends. */
static void take_turn(void)
{
	static int fd = -1;

	if (fd >= 0)
		return;
	fd = open(DEBUGFS, O_RDONLY | O_CLOEXEC);
	if (flock(fd, LOCK_EX | LOCK_NB) && errno == EWOULDBLOCK)
		fail(STATUS_CANNOT,
		     "another locklab command is using the module; wait for its end");
}

void host_check(void)
{
	struct statfs mounted;

	if (geteuid())
		fail(STATUS_CANNOT,
		     "--engine host needs root, as it loads a module; use sudo, or --engine vm or native");
	if (statfs(DEBUGFS, &mounted) || mounted.f_type != DEBUGFS_MAGIC)
		fail(STATUS_CANNOT, "the results are in debugfs, which %s",
		     file_has("/proc/filesystems", "debugfs") ?
			     "is not mounted; run 'mount -t debugfs none " DEBUGFS "'" :
			     "this kernel lacks; use --engine vm or native");
	take_turn();
	if (file_has(SYSFS "/state", "running"))
		fail(STATUS_CANNOT,
		     "a run is going on; to end it, write stop to " SYSFS "/control");
}

char *host_kdir(void)
{
	char *kdir = xasprintf("/lib/modules/%s/build", release());

	if (access(kdir, F_OK))
		fail(STATUS_CANNOT,
		     "the running kernel's headers are missing (%s); install linux-headers-%s, or use --engine vm",
		     kdir, release());
	return kdir;
}

static const char *why_refused(int err)
{
	if (err == ENOKEY || err == EKEYREJECTED ||
	    (err == EPERM && (file_has("/sys/kernel/security/lockdown", "[integrity]") ||
			      file_has("/sys/kernel/security/lockdown", "[confidentiality]"))))
		return "this kernel refuses unsigned modules, as under Secure Boot.\n"
		       "Install locklab-dkms and run 'mokutil --import /var/lib/dkms/mok.pub',\n"
		       "or use --engine vm";
	if (err == EPERM)
		return "loading modules is not allowed here, as in a container; use --engine vm";
	if (access("/proc/modules", F_OK))
		return "this kernel takes no modules; use --engine vm";
	if (err == ENOEXEC)
		return "it was not built for the running kernel";
	return "'dmesg' may say more";
}

static void load_file(const char *path)
{
	int fd = open(path, O_RDONLY | O_CLOEXEC), err;

	if (fd < 0)
		fail(STATUS_CANNOT, "%s: %m", path);
	err = syscall(SYS_finit_module, fd, "", 0) ? errno : 0;
	if (err)
		fail(STATUS_CANNOT, "cannot load %s: %s: %s", path, strerror(err),
		     why_refused(err));
	close(fd);
}

/* As DKMS installs it, perhaps signed and compressed. */
static bool load_installed(void)
{
	int unread = memory_file("messages"), status;
	struct words modprobe = {};

	words_append(&modprobe, "modprobe", "locklab");
	status = wait_for(spawn(&modprobe, unread, unread, SIGTERM));
	words_free(&modprobe);
	close(unread);
	return !status && !access(SYSFS, F_OK);
}

static void load(void)
{
	const char *chosen = getenv("LOCKLAB_MODULE");
	char *kdir, *folder, *path;

	if (chosen && *chosen) {
		load_file(chosen);
	} else if (!load_installed()) {
		kdir = host_kdir();
		folder = provide_module(kdir);
		path = xasprintf("%s/locklab.ko", folder);
		load_file(path);
		free(path);
		free(folder);
		free(kdir);
	}
}

/* A signal handler calls these two, so they make nothing but system calls. */
bool host_stop(void)
{
	int control = open(SYSFS "/control", O_WRONLY | O_CLOEXEC);
	bool stopped = write(control, "stop", 4) == 4;

	close(control);
	return stopped;
}

static void clean_up(void)
{
	if (script_pid) {
		kill(script_pid, SIGKILL);
		waitpid(script_pid, NULL, 0);
		script_pid = 0;
		if (host_stop())
			syscall(SYS_delete_module, FILE_MODULE, O_NONBLOCK);
	}
	if (loaded_here && !access(SYSFS, F_OK))
		loaded_here = syscall(SYS_delete_module, "locklab", O_NONBLOCK);
}

static void clean_up_and_end(int number)
{
	clean_up();
	signal(number, SIG_DFL);
	raise(number);
}

/* A caller that catches a signal ends by exit(); one that ignores it means to go on. */
static void clean_up_at_any_end(void)
{
	static const int ends[] = { SIGHUP, SIGINT, SIGQUIT, SIGPIPE, SIGTERM };
	struct sigaction action;

	atexit(clean_up);
	for (size_t i = 0; i < ARRAY_SIZE(ends); i++)
		if (!sigaction(ends[i], NULL, &action) && action.sa_handler == SIG_DFL)
			signal(ends[i], clean_up_and_end);
}

static void relay(int fd, struct lines *output, void (*tick)(void *context))
{
	struct pollfd input = { fd, POLLIN };
	char data[16384];
	ssize_t size = 1;

	while (size > 0) {
		if (poll(&input, 1, TICK_MS) <= 0) {
			tick(output->context);
			continue;
		}
		size = read(fd, data, sizeof(data));
		lines_feed(output, data, max_t(ssize_t, size, 0));
	}
	lines_finish(output);
}

void host_run(const char *script, struct lines *output, void (*tick)(void *context))
{
	char *path = xasprintf("%s:/usr/sbin:/sbin", getenv("PATH") ?: "/usr/bin:/bin");
	struct words shell = {};
	int ends[2];

	/* After a plain "su", modprobe and insmod are not on the path. */
	setenv("PATH", path, 1);
	free(path);
	clean_up_at_any_end();
	loaded_here = access(SYSFS, F_OK);
	if (loaded_here)
		load();
	if (pipe2(ends, O_CLOEXEC))
		fail(STATUS_CANNOT, "cannot make a pipe: %m");
	words_append(&shell, "sh", script);
	script_pid = spawn_sheltered(&shell, ends[1], -1, SIGKILL);
	close(ends[1]);
	relay(ends[0], output, tick);
	close(ends[0]);
	clean_up();
	if (loaded_here)
		notice("the module is in use and stays loaded; remove it with 'rmmod locklab'");
	words_free(&shell);
}
