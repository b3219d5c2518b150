// SPDX-License-Identifier: GPL-2.0-only
/* The lifetime of compiled programs. */

#include <linux/slab.h>

#include "dmd_show.h"

struct dmd_show *dmd_show_alloc(enum dmd_show_kind kind)
{
	struct dmd_show *show = kzalloc(sizeof(*show), GFP_KERNEL);

	if (show) {
		kref_init(&show->ref);
		show->kind = kind;
	}

	return show;
}

struct dmd_show *dmd_show_get(struct dmd_show *show)
{
	if (show)
		kref_get(&show->ref);

	return show;
}

static void dmd_show_free(struct kref *ref)
{
	struct dmd_show *show = container_of(ref, struct dmd_show, ref);

	dmd_program_release(&show->program);
	kfree(show);
}

void dmd_show_put(struct dmd_show *show)
{
	if (show)
		kref_put(&show->ref, dmd_show_free);
}
