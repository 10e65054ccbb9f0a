/* SPDX-License-Identifier: GPL-2.0 */
/* What libstdc++ leaves out of its headers for std::thread and std::condition_variable. */
#ifndef LOCKLAB_STD_THREAD_H
#define LOCKLAB_STD_THREAD_H

#define __LL_START_THREAD \
	"_ZNSt6thread15_M_start_threadESt10unique_ptrINS_6_StateESt14default_deleteIS1_EEPFvvE"
#define __LL_CONDITION_WAIT "_ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE"

struct __locklab_task;

struct __locklab_virtuals {
	void (*destroy)(struct __locklab_task *task);
	void (*dispose)(struct __locklab_task *task);
	void (*run)(struct __locklab_task *task);
};

/* A std::thread::_State. */
struct __locklab_task {
	const struct __locklab_virtuals *table;
};

int __locklab_create(unsigned long *id, void *(*routine)(void *), void *argument);
int __locklab_join(unsigned long id, void **result);
int __locklab_detach(unsigned long id);
int __locklab_await(void *condition, void *mutex);

[[gnu::weak]] void __locklab_std_start(unsigned long *id, void **task,
				       void *unused) __asm__(__LL_START_THREAD);
[[gnu::weak]] void __locklab_std_join(unsigned long *id) __asm__("_ZNSt6thread4joinEv");
[[gnu::weak]] void __locklab_std_detach(unsigned long *id) __asm__("_ZNSt6thread6detachEv");
[[gnu::weak]] void __locklab_std_forget(void *task) __asm__("_ZNSt6thread6_StateD2Ev");
[[gnu::weak]] void __locklab_std_wait(void *condition, void **lock) __asm__(__LL_CONDITION_WAIT);

static void *__locklab_run_task(void *argument)
{
	struct __locklab_task *task = argument;

	task->table->run(task);
	task->table->dispose(task);
	return 0;
}

void __locklab_std_start(unsigned long *id, void **task, void *unused)
{
	__locklab_create(id, __locklab_run_task, *task);
	*task = 0;
}

void __locklab_std_join(unsigned long *id)
{
	__locklab_join(*id, 0);
	*id = 0;
}

void __locklab_std_detach(unsigned long *id)
{
	__locklab_detach(*id);
	*id = 0;
}

void __locklab_std_forget(void *task)
{
}

void __locklab_std_wait(void *condition, void **lock)
{
	__locklab_await(condition, *lock);
}

#endif
