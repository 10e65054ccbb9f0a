// SPDX-License-Identifier: GPL-2.0
/* /sys/kernel/locklab: the parameters, the control file and the headline results. */
#include <linux/kobject.h>
#include <linux/string.h>
#include <linux/sysfs.h>

#include "harness/report.h"
#include "kernel/control.h"
#include "kernel/files.h"

struct parameter_file {
	struct kobj_attribute attribute;
	const struct locklab_parameter *parameter;
};

static struct kobject *folder;

static const struct locklab_parameter *parameter_of(struct kobj_attribute *attribute)
{
	return container_of(attribute, struct parameter_file, attribute)->parameter;
}

/* The parsers would stop at a NUL byte, and take half a value for the whole. */
static int check_text(struct kobj_attribute *attribute, const char *text, size_t count)
{
	size_t length = strnlen(text, count);
	struct locklab_error error;

	if (!memchr_inv(text + length, 0, count - length))
		return 0;
	locklab_refuse(&error, -EINVAL, "%s: expected text, with no NUL byte in it",
		       attribute->attr.name);
	return locklab_refused(-EINVAL, &error);
}

static ssize_t parameter_show(struct kobject *kobj, struct kobj_attribute *attribute, char *page)
{
	struct locklab_config config;
	char text[LOCKLAB_VALUE_SIZE];

	locklab_get(&config);
	locklab_config_get(&config, parameter_of(attribute), text);
	return sysfs_emit(page, "%s\n", text);
}

static ssize_t parameter_store(struct kobject *kobj, struct kobj_attribute *attribute,
			       const char *text, size_t count)
{
	int err = check_text(attribute, text, count) ?: locklab_set(parameter_of(attribute), text);

	return err ?: count;
}

static int obey(const char *text)
{
	static const struct {
		const char *name;
		int (*act)(void);
	} commands[] = {
		{ "start", locklab_start },
		{ "stop", locklab_stop },
		{ "wait", locklab_wait },
	};
	struct locklab_guess guess = {};
	struct locklab_error error;
	int err;

	for (int i = 0; i < ARRAY_SIZE(commands); i++) {
		if (locklab_same_name(text, commands[i].name))
			return commands[i].act();
		locklab_consider(&guess, text, commands[i].name);
	}
	err = locklab_refuse_name(&error, "command", text, &guess, "write start, stop or wait");
	return locklab_refused(err, &error);
}

static ssize_t control_store(struct kobject *kobj, struct kobj_attribute *attribute,
			     const char *text, size_t count)
{
	int err = check_text(attribute, text, count) ?: obey(text);

	return err ?: count;
}

static ssize_t state_show(struct kobject *kobj, struct kobj_attribute *attribute, char *page)
{
	static const char *const names[] = {
		[LOCKLAB_IDLE] = "idle",
		[LOCKLAB_RUNNING] = "running",
		[LOCKLAB_DONE] = "done",
	};

	return sysfs_emit(page, "%s\n", names[locklab_state()]);
}

static ssize_t error_show(struct kobject *kobj, struct kobj_attribute *attribute, char *page)
{
	struct locklab_error error;

	locklab_last_refusal(&error);
	return sysfs_emit(page, "%s\n", error.text);
}

static void summarise(struct locklab_summary *summary)
{
	const struct locklab_run *run = locklab_get_run();

	if (run)
		locklab_summarise(run, summary);
	else
		*summary = (struct locklab_summary){ .verdict = "none" };
	locklab_put_run();
}

#define RESULT_FILE(field, format)                                                          \
	static ssize_t field##_show(struct kobject *kobj, struct kobj_attribute *attribute, \
				    char *page)                                             \
	{                                                                                   \
		struct locklab_summary summary;                                             \
		summarise(&summary);                                                        \
		return sysfs_emit(page, format, summary.field);                             \
	}                                                                                   \
	static struct kobj_attribute field##_file = __ATTR_RO(field)

RESULT_FILE(verdict, "%s\n");
RESULT_FILE(operations, "%llu\n");
RESULT_FILE(interrupt_operations, "%llu\n");
RESULT_FILE(contended, "%llu\n");
RESULT_FILE(violations, "%llu\n");
RESULT_FILE(lost_updates, "%llu\n");

static struct kobj_attribute control_file = __ATTR_WO(control);
static struct kobj_attribute state_file = __ATTR_RO(state);
static struct kobj_attribute error_file = __ATTR_RO(error);

static struct attribute *run_attributes[] = {
	&control_file.attr,	 &state_file.attr,
	&error_file.attr,	 &verdict_file.attr,
	&operations_file.attr,	 &interrupt_operations_file.attr,
	&contended_file.attr,	 &violations_file.attr,
	&lost_updates_file.attr, NULL,
};

static struct parameter_file parameter_files[LOCKLAB_PARAMETERS];
static struct attribute *parameter_attributes[LOCKLAB_PARAMETERS + 1];

static const struct attribute_group parameter_group = { .attrs = parameter_attributes };
static const struct attribute_group run_group = { .attrs = run_attributes };
static const struct attribute_group *groups[] = { &parameter_group, &run_group, NULL };

int __init locklab_sysfs_init(void)
{
	int err;

	for (int i = 0; i < LOCKLAB_PARAMETERS; i++) {
		struct parameter_file *file = &parameter_files[i];

		file->parameter = &locklab_parameters[i];
		file->attribute = (struct kobj_attribute)__ATTR_RW(parameter);
		file->attribute.attr.name = file->parameter->name;
		sysfs_attr_init(&file->attribute.attr);
		parameter_attributes[i] = &file->attribute.attr;
	}
	folder = kobject_create_and_add(KBUILD_MODNAME, kernel_kobj);
	if (!folder)
		return -ENOMEM;
	err = sysfs_create_groups(folder, groups);
	if (err)
		kobject_put(folder);
	return err;
}

void locklab_sysfs_notify(void)
{
	sysfs_notify(folder, NULL, state_file.attr.name);
}

/* It waits for reads and writes under way. The last kobject_put() may come later. */
void locklab_sysfs_exit(void)
{
	sysfs_remove_groups(folder, groups);
	kobject_del(folder);
	kobject_put(folder);
}
