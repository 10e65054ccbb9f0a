// SPDX-License-Identifier: GPL-2.0
/* QEMU's command line. */
#include <fcntl.h>
#include <glob.h>
#include <signal.h>
#include <sys/socket.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "base/cpus.h"
#include "vm/initramfs.h"
#include "vm/provide.h"
#include "vm/qemu.h"

const char *const kernel_names[] = {
	[KERNEL_STOCK] = "stock",
	[KERNEL_TEST] = "test",
	[KERNEL_DEBUG] = "debug",
	[KERNEL_ARM64] = "arm64",
};

struct board {
	const char *architecture;
	const char *machine;
	const char *emulated_cpu;
	const char *append;
	const char *const *ports;
};

/* Ports that share an ISA interrupt lose some, so each has its own. ACPI tells the guest. */
static const char *const pc_ports[] = {
	"-device", "isa-serial,chardev=line0,index=0",
	"-device", "isa-serial,chardev=line1,index=1",
	"-device", "isa-serial,chardev=line2,index=2,irq=5",
	"-device", "isa-serial,chardev=line3,index=3,irq=7",
	NULL,
};

static const char *const virt_ports[] = {
	"-serial", "chardev:line0",
	"-device", "virtio-serial-device",
	"-device", "virtconsole,chardev=line1",
	"-device", "virtconsole,chardev=line2",
	"-device", "virtconsole,chardev=line3",
	NULL,
};

/* The timer check fails when the host is busy. The rest only saves time. */
static const struct board pc = {
	.architecture = "x86_64",
	.machine = "pc,i8042=off,smm=off",
	.emulated_cpu = "max,la57=off",
	.append = "console=ttyS0 no_timer_check tsc=reliable cryptomgr.notests",
	.ports = pc_ports,
};

static const struct board virt = {
	.architecture = "aarch64",
	.machine = "virt,gic-version=max",
	.emulated_cpu = "max,pauth=off,sve=off",
	.append = "console=ttyAMA0",
	.ports = virt_ports,
};

/* More would take turns on the cores, and a spinning one would hold up the others. */
unsigned int default_guest_cpus(void)
{
	return min_t(unsigned int, usable_cpu_count(), GUEST_MAX_CPUS);
}

/* x86 can have a /dev/kvm without the hardware, as under PVM. An ordinary guest hangs on that. */
static bool has_hardware_for_kvm(const struct board *board)
{
	char *info = board == &pc ? read_file("/proc/cpuinfo", NULL) : NULL;
	bool found = !info || strstr(info, " vmx") || strstr(info, " svm");

	free(info);
	return found;
}

static bool kvm_serves(const struct board *board)
{
	struct utsname host;
	int fd;

	if (uname(&host) || strcmp(host.machine, board->architecture))
		return false;
	if (getenv("LOCKLAB_NO_KVM") || !has_hardware_for_kvm(board))
		return false;
	fd = open("/dev/kvm", O_RDWR | O_CLOEXEC);
	return fd >= 0 && !close(fd);
}

static void add_machine(struct words *qemu, const struct guest *guest, const struct board *board)
{
	words_add(qemu, "qemu-system-%s", board->architecture);
	words_append(qemu, "-nodefaults", "-no-user-config", "-no-reboot", "-display", "none",
		     "-nic", "none", "-name", "locklab,debug-threads=on", "-machine",
		     board->machine);
	if (kvm_serves(board))
		words_append(qemu, "-accel", "kvm", "-cpu", "host");
	else
		words_append(qemu, "-accel", "tcg,thread=multi", "-cpu", board->emulated_cpu);
	words_add(qemu, "-smp");
	words_add(qemu, "%u", guest->cpus ?: default_guest_cpus());
	words_add(qemu, "-m");
	words_add(qemu, "%u", guest->memory_mib);
}

/* Level 5 puts warnings on the console, where they are watched for. */
static void add_command_line(struct words *qemu, const struct guest *guest,
			     const struct board *board)
{
	char *line = xasprintf("%s loglevel=5 panic=-1", board->append);

	for (size_t i = 0; i < guest->append.count; i++) {
		char *longer = xasprintf("%s %s", line, guest->append.list[i]);

		free(line);
		line = longer;
	}
	words_append(qemu, "-append", line);
	free(line);
}

pid_t start_qemu(const struct guest *guest, int channels[CHANNELS])
{
	const struct board *board = strcmp(guest->kernel, kernel_names[KERNEL_ARM64]) ? &pc : &virt;
	char *kernel = provide_kernel(guest->kernel), *kdir = xasprintf("%s/build", kernel);
	char *modules = provide_module(kdir);
	int initramfs = make_initramfs(guest, modules), far[CHANNELS], ends[2];
	struct words qemu = {};
	pid_t child;

	add_machine(&qemu, guest, board);
	add_command_line(&qemu, guest, board);
	words_add(&qemu, "-kernel");
	words_add(&qemu, "%s/image", kernel);
	words_add(&qemu, "-initrd");
	words_add(&qemu, "/proc/self/fd/%d", initramfs);
	for (int i = 0; i < CHANNELS; i++) {
		if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) ||
		    fcntl(ends[0], F_SETFD, FD_CLOEXEC))
			fail(STATUS_CANNOT, "cannot make a line to the guest: %m");
		channels[i] = ends[0];
		far[i] = ends[1];
		words_add(&qemu, "-chardev");
		words_add(&qemu, "socket,id=line%d,fd=%d", i, far[i]);
	}
	words_extend(&qemu, board->ports);
	child = spawn(&qemu, far[CHANNEL_CONSOLE], far[CHANNEL_CONSOLE], SIGKILL);

	for (int i = 0; i < CHANNELS; i++)
		close(far[i]);
	close(initramfs);
	words_free(&qemu);
	free(modules);
	free(kdir);
	free(kernel);
	return child;
}

static void pin_to_nth(pid_t thread, const cpu_set_t *usable, unsigned int nth)
{
	cpu_set_t one;
	int cpu = 0;

	while (!CPU_ISSET(cpu, usable) || nth--)
		cpu++;
	CPU_ZERO(&one);
	CPU_SET(cpu, &one);
	sched_setaffinity(thread, sizeof(one), &one);
}

/* Their threads are "CPU 0/TCG" and so on. Guests start at different cores, to spread out. */
void pin_vcpus(const struct guest *guest, pid_t qemu)
{
	unsigned int cores = usable_cpu_count(), vcpus = guest->cpus ?: default_guest_cpus();
	char *pattern = xasprintf("/proc/%d/task/*/comm", qemu);
	glob_t found = {};
	cpu_set_t usable;

	usable_cpus(&usable);
	if (vcpus > 1 && vcpus <= cores)
		glob(pattern, 0, NULL, &found);
	for (size_t i = 0; i < found.gl_pathc; i++) {
		char *name = read_file(found.gl_pathv[i], NULL);
		pid_t thread = atoi(strstr(found.gl_pathv[i], "task/") + strlen("task/"));

		if (name && !strncmp(name, "CPU ", 4))
			pin_to_nth(thread, &usable, (atoi(name + 4) + qemu) % cores);
		free(name);
	}
	globfree(&found);
	free(pattern);
}
