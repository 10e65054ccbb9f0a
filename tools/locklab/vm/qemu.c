// SPDX-License-Identifier: GPL-2.0
/* QEMU's command line. */
#include <fcntl.h>
#include <signal.h>
#include <sys/socket.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "base/cpus.h"
#include "base/interrupt.h"
#include "vm/initramfs.h"
#include "vm/provide.h"
#include "vm/qemu.h"

const char *const kernel_names[] = {
	[KERNEL_STOCK] = "stock", [KERNEL_CURRENT] = "current", [KERNEL_TEST] = "test",
	[KERNEL_DEBUG] = "debug", [KERNEL_ARM64] = "arm64",	[KERNEL_RUNNING] = "running",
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

/* Distributions build in the driver for these, which they do not for virtio's consoles. */
static const char *const virt_ports[] = {
	"-serial", "chardev:line0",
	"-device", "pci-serial-4x,chardev2=line1,chardev3=line2,chardev4=line3",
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
	.append = "console=ttyAMA0 cryptomgr.notests",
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

/* QEMU's x86 passes for an AMD by default, whose way to describe siblings it does not emulate. */
static void add_emulator(struct words *qemu, const struct guest *guest, const struct board *board)
{
	words_append(qemu, "-accel", "tcg,thread=multi", "-cpu");
	words_add(qemu, "%s%s", board->emulated_cpu,
		  board == &pc && guest->siblings > 1 ? ",vendor=GenuineIntel" : "");
}

static void add_machine(struct words *qemu, const struct guest *guest, const struct board *board)
{
	words_add(qemu, "qemu-system-%s", board->architecture);
	words_append(qemu, "-nodefaults", "-no-user-config", "-no-reboot", "-display", "none",
		     "-nic", "none", "-name", "locklab", "-machine", board->machine);
	if (kvm_serves(board))
		words_append(qemu, "-accel", "kvm", "-cpu", "host");
	else
		add_emulator(qemu, guest, board);
	words_add(qemu, "-m");
	words_add(qemu, "%u", guest->memory_mib);
}

/* Each node is a socket, and has its share of the memory. */
static void add_topology(struct words *qemu, const struct guest *guest)
{
	unsigned int nodes = guest->nodes ?: 1, siblings = guest->siblings ?: 1;
	unsigned int each = guest->cpus / nodes, mib = guest->memory_mib / nodes;

	words_add(qemu, "-smp");
	words_add(qemu, "%u,sockets=%u,cores=%u,threads=%u", guest->cpus, nodes, each / siblings,
		  siblings);
	for (unsigned int node = 0; nodes > 1 && node < nodes; node++) {
		words_add(qemu, "-object");
		words_add(qemu, "memory-backend-ram,id=ram%u,size=%uM", node,
			  mib + (node ? 0 : guest->memory_mib % nodes));
		words_add(qemu, "-numa");
		words_add(qemu, "node,memdev=ram%u,cpus=%u-%u", node, node * each,
			  (node + 1) * each - 1);
	}
}

/* Level 5 puts warnings on the console, where they are watched for. */
static void add_command_line(struct words *qemu, const struct guest *guest,
			     const struct board *board)
{
	char *line = xasprintf("%s loglevel=5 panic=-1 8250.nr_uarts=4 debugfs=on", board->append);

	for (size_t i = 0; i < guest->append.count; i++) {
		char *longer = xasprintf("%s %s", line, guest->append.list[i]);

		free(line);
		line = longer;
	}
	words_append(qemu, "-append", line);
	free(line);
}

const char *guest_kernel(struct guest *guest)
{
	guest->folder = guest->folder ?: provide_kernel(guest->kernel ?: "default");
	return guest->folder;
}

static const struct board *board_for(const char *kernel)
{
	char *path = xasprintf("%s/machine", kernel), *machine = read_file(path, NULL);
	bool arm = machine && !strncmp(machine, virt.architecture, strlen(virt.architecture));

	free(machine);
	free(path);
	return arm ? &virt : &pc;
}

pid_t start_qemu(struct guest *guest, int channels[CHANNELS])
{
	const char *kernel = guest_kernel(guest);
	const struct board *board = board_for(kernel);
	char *kdir = xasprintf("%s/build", kernel), *modules = provide_module(kdir);
	int initramfs = make_initramfs(guest, board->architecture, modules), far[CHANNELS], ends[2];
	struct words qemu = {};
	pid_t child;

	add_machine(&qemu, guest, board);
	add_topology(&qemu, guest);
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
	words_add(&qemu, "-qmp");
	words_add(&qemu, "chardev:line%d", CHANNEL_MONITOR);
	child = spawn_sheltered(&qemu, far[CHANNEL_CONSOLE], far[CHANNEL_CONSOLE], SIGKILL);

	for (int i = 0; i < CHANNELS; i++)
		close(far[i]);
	close(initramfs);
	words_free(&qemu);
	free(modules);
	free(kdir);
	return child;
}
