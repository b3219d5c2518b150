// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: callers
 *
 * DRM does not tell a driver which file a commit comes from. Knowing the master is
 * not enough, since a lessor and its lessees are all master at once. A commit is
 * checked by the task that made it, so the file operations note here what each
 * task is doing. The list is not the card's, which closing a file may free.
 */

#include <linux/sched.h>
#include <linux/spinlock.h>

#include <drm/drm_file.h>

#include "dmd_caller.h"

static LIST_HEAD(dmd_callers);
static DEFINE_SPINLOCK(dmd_callers_lock);

void dmd_caller_enter(struct dmd_caller *caller, struct drm_file *file)
{
	caller->task = current;
	caller->file = file;

	spin_lock(&dmd_callers_lock);
	list_add(&caller->node, &dmd_callers);
	spin_unlock(&dmd_callers_lock);
}

void dmd_caller_exit(struct dmd_caller *caller)
{
	spin_lock(&dmd_callers_lock);
	list_del(&caller->node);
	spin_unlock(&dmd_callers_lock);
}

/* Only this task can take its own entry away. */
static const struct dmd_caller *dmd_caller_find(void)
{
	struct dmd_caller *caller, *found = NULL;

	spin_lock(&dmd_callers_lock);
	list_for_each_entry(caller, &dmd_callers, node)
		if (caller->task == current)
			found = caller;
	spin_unlock(&dmd_callers_lock);

	return found;
}

struct drm_file *dmd_caller_file(void)
{
	const struct dmd_caller *caller = dmd_caller_find();

	return caller ? caller->file : NULL;
}

unsigned long dmd_caller_id(void)
{
	struct drm_file *file = dmd_caller_file();

	return file ? ((struct dmd_file *)file->driver_priv)->id : DMD_NOBODY;
}

bool dmd_caller_is_closing(void)
{
	const struct dmd_caller *caller = dmd_caller_find();

	return caller && !caller->file;
}

void dmd_caller_set_painted(void)
{
	struct drm_file *file = dmd_caller_file();

	if (file)
		WRITE_ONCE(((struct dmd_file *)file->driver_priv)->painted, true);
}
