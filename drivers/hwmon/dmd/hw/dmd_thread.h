/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_THREAD_H
#define DMD_THREAD_H

#include <linux/atomic.h>

struct task_struct;

/**
 * struct dmd_thread - a real-time thread that runs one function when it is due
 * @task: NULL if there is none
 * @run: the function
 * @due_ms: when it next runs, by dmd_clock_ms()
 */
struct dmd_thread {
	struct task_struct *task;
	void (*run)(struct dmd_thread *thread);
	atomic64_t due_ms;
};

u64 dmd_clock_ms(void);

/* It is called dmd-@name/@head, and sleeps until it is first due. */
int dmd_thread_start(struct dmd_thread *thread, void (*run)(struct dmd_thread *),
		     const char *name, unsigned int head);
/* It runs no more, even if it is made due. */
void dmd_thread_stop(struct dmd_thread *thread);
/* Once it has stopped, and nothing can make it due */
void dmd_thread_put(struct dmd_thread *thread);

/* Makes it run by @ms, or again if it is running. Any context. */
void dmd_thread_run_by(struct dmd_thread *thread, u64 ms);

#endif
