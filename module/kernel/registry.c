// SPDX-License-Identifier: GPL-2.0
/* The algorithms that a run can use: those built in, and those of other modules. */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/list.h>
#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/slab.h>
#include <linux/wait.h>

#include "harness/catalogue.h"
#include "kernel/registry.h"
#include "kernel/snapshot.h"

struct locklab_entry {
	struct list_head node;
	const struct locklab_algorithm *algorithm;
	struct module *owner;
	struct locklab_snapshot *snapshot;
	atomic_t holds;
};

/* Protects @entries. It nests inside the control mutex. */
static DEFINE_MUTEX(registry_mutex);
static LIST_HEAD(entries);
static DECLARE_WAIT_QUEUE_HEAD(released);

static struct locklab_entry *find_entry(const char *name)
{
	struct locklab_entry *entry;

	lockdep_assert_held(&registry_mutex);
	list_for_each_entry(entry, &entries, node) {
		if (locklab_same_name(name, entry->algorithm->name))
			return entry;
	}
	return NULL;
}

static void free_entry(struct locklab_entry *entry)
{
	kvfree(entry->snapshot);
	kfree(entry);
}

/**
 * locklab_register_file() - offer an algorithm for runs, which all start from the same values
 * @algorithm: its descriptor, which hides a built-in one of the same name
 * @owner: the module that must stay loaded while it runs
 * @statics: the variables to put back as they are now, with @owner's per-CPU ones; or NULL for none
 *
 * Context: May sleep.
 * Return: 0; -EINVAL for a bad descriptor; -EEXIST if another module has the name; -ENOMEM.
 */
int locklab_register_file(const struct locklab_algorithm *algorithm, struct module *owner,
			  const struct locklab_extent *statics)
{
	struct locklab_entry *entry;
	struct locklab_error error;
	int err;

	err = locklab_check_descriptor(algorithm, &error);
	if (err) {
		pr_err("%s\n", error.text);
		return err;
	}
	entry = kzalloc(sizeof(*entry), GFP_KERNEL);
	if (!entry)
		return -ENOMEM;
	entry->algorithm = algorithm;
	entry->owner = owner;
	entry->snapshot = statics ? locklab_take_snapshot(statics, owner) : NULL;
	if (statics && !entry->snapshot) {
		free_entry(entry);
		return -ENOMEM;
	}

	mutex_lock(&registry_mutex);
	if (find_entry(algorithm->name))
		err = -EEXIST;
	else
		list_add_tail(&entry->node, &entries);
	mutex_unlock(&registry_mutex);

	if (err) {
		pr_err("%s: another module has registered this name\n", algorithm->name);
		free_entry(entry);
	}
	return err;
}
EXPORT_SYMBOL_GPL(locklab_register_file);

/**
 * locklab_register() - offer an algorithm for runs, and leave its module's variables alone
 * @algorithm: as for locklab_register_file()
 * @owner: likewise
 *
 * Context: May sleep.
 * Return: as locklab_register_file() does.
 */
int locklab_register(const struct locklab_algorithm *algorithm, struct module *owner)
{
	return locklab_register_file(algorithm, owner, NULL);
}
EXPORT_SYMBOL_GPL(locklab_register);

/**
 * locklab_unregister() - withdraw an algorithm
 * @algorithm: as given to locklab_register()
 *
 * Context: May sleep. It waits for a run that uses @algorithm; in the owner's
 * exit function there can be none.
 */
void locklab_unregister(const struct locklab_algorithm *algorithm)
{
	struct locklab_entry *entry;

	mutex_lock(&registry_mutex);
	entry = find_entry(algorithm->name);
	if (entry && entry->algorithm == algorithm)
		list_del(&entry->node);
	else
		entry = NULL;
	mutex_unlock(&registry_mutex);
	if (!entry)
		return;

	/* Pairs with the decrement in locklab_release(). */
	wait_event_idle(released, !atomic_read_acquire(&entry->holds));
	free_entry(entry);
}
EXPORT_SYMBOL_GPL(locklab_unregister);

static int hold_builtin(struct locklab_hold *hold, const char *name, struct locklab_error *error)
{
	struct locklab_guess guess = {};
	struct locklab_entry *entry;

	hold->algorithm = locklab_find_builtin(name, &guess);
	if (hold->algorithm)
		return 0;
	list_for_each_entry(entry, &entries, node)
		locklab_consider(&guess, name, entry->algorithm->name);
	return locklab_refuse_name(error, "algorithm", name, &guess,
				   "see 'locklab list' or /sys/kernel/debug/locklab/algorithms");
}

/* After a refusal @hold is empty, and may be released like any other. */
int locklab_hold(struct locklab_hold *hold, const char *name, struct locklab_error *error)
{
	struct locklab_entry *entry;
	int err = 0;

	*hold = (struct locklab_hold){};
	mutex_lock(&registry_mutex);
	entry = find_entry(name);
	if (!entry) {
		err = hold_builtin(hold, name, error);
	} else if (try_module_get(entry->owner)) {
		atomic_inc(&entry->holds);
		*hold = (struct locklab_hold){ entry->algorithm, entry };
	} else {
		err = locklab_refuse(error, -ENOENT, "%s: its module is being unloaded", name);
	}
	mutex_unlock(&registry_mutex);
	return err;
}

/* No run may be using the algorithm. */
void locklab_reset_statics(const struct locklab_hold *hold)
{
	if (hold->entry && hold->entry->snapshot)
		locklab_restore_snapshot(hold->entry->snapshot);
}

void locklab_release(struct locklab_hold *hold)
{
	if (hold->entry) {
		module_put(hold->entry->owner);
		if (atomic_dec_and_test(&hold->entry->holds))
			wake_up_all(&released);
	}
	*hold = (struct locklab_hold){};
}

static void list_one(struct seq_file *file, const struct locklab_algorithm *algorithm)
{
	const struct locklab_traits *traits = algorithm->traits;

	seq_printf(file, "%-28s %-8s %-6s %s\n", algorithm->name,
		   locklab_kind_names[algorithm->kind], traits->flaw ? "flawed" : "sound",
		   traits->summary ?: "");
}

void locklab_list(struct seq_file *file)
{
	const struct locklab_algorithm *algorithm;
	struct locklab_entry *entry;

	mutex_lock(&registry_mutex);
	for (unsigned int i = 0; (algorithm = locklab_builtin(i)); i++)
		if (!find_entry(algorithm->name))
			list_one(file, algorithm);
	list_for_each_entry(entry, &entries, node)
		list_one(file, entry->algorithm);
	mutex_unlock(&registry_mutex);
}
