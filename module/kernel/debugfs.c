// SPDX-License-Identifier: GPL-2.0
/* /sys/kernel/debug/locklab: the full results. An open file keeps the module loaded. */
#include <linux/debugfs.h>
#include <linux/module.h>
#include <linux/seq_file.h>

#include "harness/report.h"
#include "kernel/control.h"
#include "kernel/files.h"
#include "kernel/registry.h"

static struct report {
	const char *name;
	int (*write)(const struct locklab_run *run, struct seq_file *file);
} reports[] __ro_after_init = {
	{ "stats", locklab_report_stats },	   { "threads", locklab_report_threads },
	{ "histogram", locklab_report_histogram }, { "violations", locklab_report_violations },
	{ "result.json", locklab_report_json },
};

static struct dentry *folder;

/* One call makes the whole file, so a reader never gets parts of two runs. */
static int report_show(struct seq_file *file, void *unused)
{
	const struct report *report = file->private;
	const struct locklab_run *run = locklab_get_run();
	int err = run ? report->write(run, file) : -ENODATA;

	locklab_put_run();
	return err;
}
DEFINE_SHOW_ATTRIBUTE(report);

static int algorithms_show(struct seq_file *file, void *unused)
{
	locklab_list(file);
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(algorithms);

/* As debugfs asks, failures are ignored: sysfs still gives the verdict. */
void __init locklab_debugfs_init(void)
{
	folder = debugfs_create_dir(KBUILD_MODNAME, NULL);
	debugfs_create_file("algorithms", 0444, folder, NULL, &algorithms_fops);
	for (int i = 0; i < ARRAY_SIZE(reports); i++)
		debugfs_create_file(reports[i].name, 0444, folder, &reports[i], &report_fops);
}

void locklab_debugfs_exit(void)
{
	debugfs_remove(folder);
}
