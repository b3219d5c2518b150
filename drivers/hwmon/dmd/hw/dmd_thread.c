// SPDX-License-Identifier: GPL-2.0-only
/*
 * Not a workqueue, whose workers any real-time task starves, and not a kthread
 * worker, whose timers count in jiffies and may be left to ksoftirqd.
 */

#include <linux/hrtimer.h>
#include <linux/kthread.h>
#include <linux/sched.h>
#include <linux/sched/task.h>

#include "dmd_thread.h"

#define DMD_NEVER_MS	(KTIME_MAX / NSEC_PER_MSEC)

u64 dmd_clock_ms(void)
{
	return ktime_to_ms(ktime_get());
}

static int dmd_thread_loop(void *data)
{
	struct dmd_thread *thread = data;
	ktime_t due;

	for (;;) {
		set_current_state(TASK_IDLE);
		if (kthread_should_stop())
			break;

		due = ms_to_ktime(atomic64_read(&thread->due_ms));
		if (ktime_before(ktime_get(), due)) {
			schedule_hrtimeout(&due, HRTIMER_MODE_ABS);
			continue;
		}

		__set_current_state(TASK_RUNNING);
		atomic64_set(&thread->due_ms, DMD_NEVER_MS);
		smp_mb(); /* pairs with dmd_thread_run_by() */
		thread->run(thread);
	}
	__set_current_state(TASK_RUNNING);

	return 0;
}

void dmd_thread_run_by(struct dmd_thread *thread, u64 ms)
{
	s64 old;

	/* What the caller wrote is seen by the run that is due, or another one follows. */
	smp_mb();
	old = atomic64_read(&thread->due_ms);
	do {
		if (ms >= (u64)old)
			return;
	} while (!atomic64_try_cmpxchg(&thread->due_ms, &old, ms));

	wake_up_process(thread->task);
}

int dmd_thread_start(struct dmd_thread *thread, void (*run)(struct dmd_thread *),
		     const char *name, unsigned int head)
{
	struct task_struct *task = kthread_create(dmd_thread_loop, thread, "dmd-%s/%u", name, head);

	if (IS_ERR(task))
		return PTR_ERR(task);

	thread->task = get_task_struct(task);
	thread->run = run;
	atomic64_set(&thread->due_ms, DMD_NEVER_MS);
	sched_set_fifo(task);
	wake_up_process(task);

	return 0;
}

void dmd_thread_stop(struct dmd_thread *thread)
{
	if (thread->task)
		kthread_stop(thread->task);
}

void dmd_thread_put(struct dmd_thread *thread)
{
	if (thread->task)
		put_task_struct(thread->task);
}
