// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: presenting
 *
 * New planes go to the side of the store that is not being shown and their
 * program to the back bank, while the old ones play on. Arming then switches
 * both between two passes. Only when old and new do not fit side by side, or the
 * old has no end worth waiting for, is it stopped first.
 */

#include <linux/bitmap.h>

#include "dmd_drv.h"

/* A sequence whose pass is longer than this is cut short by the next. */
#define DMD_MAX_PASS_MS		100

static u32 dmd_side_address(struct dmd_head *head, unsigned int side, u32 bytes)
{
	const struct dmd_target *target = &head->target;

	return dmd_program_address(target, DMD_BANKS) + (side ? target->store_bytes - bytes : 0);
}

static bool dmd_present_holds(const struct dmd_present *present,
			      const struct dmd_slice_params *params)
{
	const struct dmd_slice_params *held = &present->params;

	return present->valid && held->format == params->format && held->video == params->video &&
	       held->reflect_x == params->reflect_x && held->layout.depth == params->layout.depth &&
	       held->layout.values == params->layout.values;
}

/* Frees the back bank, and @bytes on the other side of the store. */
static int dmd_present_make_room(struct dmd_head *head, u32 bytes)
{
	bool queued;

	spin_lock_irq(&head->player.lock);
	queued = head->player.armed;
	spin_unlock_irq(&head->player.lock);

	if (queued || bytes > head->target.store_bytes - head->present.bytes)
		return dmd_player_stop(head);

	return 0;
}

/* Slices @source to the other side, and makes that the present one if all arrived. */
static int dmd_present_planes(struct dmd_head *head, struct dmd_show *show,
			      const struct dmd_source *source, const unsigned long *slice,
			      const unsigned long *send)
{
	u32 bytes = dmd_program_plane_bytes(&show->program);
	struct dmd_present *present = &head->present;
	u32 address = dmd_side_address(head, !present->side, bytes);
	int ret;

	present->valid = false;
	ret = dmd_present_make_room(head, bytes) ?:
	      dmd_upload_planes(head, source, address, slice, send) ?:
	      dmd_player_load(head, show, address);
	if (ret)
		return ret;

	present->side = !present->side;
	present->bytes = bytes;
	present->params = source->params;
	present->params.gamma = NULL;
	present->valid = true;

	return 0;
}

/* Whether the commit can wait for the end of @program's pass. */
static bool dmd_ends_soon(struct dmd_head *head, const struct dmd_program *program)
{
	return !program->repeat && !(program->trigger & DMD_TRIGGER_IN_ENABLE) &&
	       program->pass_ticks < head->target.tick_hz / MSEC_PER_SEC * DMD_MAX_PASS_MS;
}

/* Arms @show, which is in the back bank. */
static enum dmd_event_time dmd_present_arm(struct dmd_head *head, struct dmd_show *show)
{
	enum dmd_event_time when = DMD_EVENT_AT_LATCH;
	struct dmd_play_status old;
	bool follows;
	int ret = 0;

	dmd_player_get_status(head, &old);
	follows = dmd_is_playing(&old) && old.show->kind == show->kind;
	if (follows && !dmd_ends_soon(head, &old.show->program)) {
		follows = show->program.follow;
		if (follows)
			when = DMD_EVENT_NOW;
	}

	if (dmd_is_playing(&old) && !follows)
		ret = dmd_player_stop(head);
	if (show->kind == DMD_SHOW_PATTERNS)
		dmd_player_await_dark(head);

	if (ret || dmd_load_arm(head, show, follows ? old.show : NULL,
				follows && dmd_program_continues(&old.show->program,
								 &show->program))) {
		dmd_player_fail(head, show);
		when = DMD_EVENT_AT_VBLANK;
	}
	dmd_player_put_status(&old);

	return when;
}

/**
 * dmd_present_video() - show a frame
 * @head: where. The caller has marked the changed rows in its damage map.
 * @show: the mode's program
 * @source: the whole frame
 * @new_gamma: the gamma table has changed
 *
 * If the upload fails, the last good frame stays and the next is sent whole.
 *
 * Return: when the commit's event is due.
 */
enum dmd_event_time dmd_present_video(struct dmd_head *head, struct dmd_show *show,
				      const struct dmd_source *source, bool new_gamma)
{
	struct dmd_present *present = &head->present;
	unsigned long *stale = present->stale[!present->side];
	u32 rows = source->rows;
	int ret;

	if (new_gamma || !dmd_present_holds(present, &source->params)) {
		dmd_slicer_setup(head->upload.slicer, &source->params);
		bitmap_fill(present->damage, rows);
	}
	if (bitmap_empty(present->damage, rows))
		return DMD_EVENT_AT_VBLANK;

	/* The other side also lacks what the last frame changed. */
	for (unsigned int i = 0; i < ARRAY_SIZE(present->stale); i++)
		bitmap_or(present->stale[i], present->stale[i], present->damage, rows);

	ret = dmd_present_planes(head, show, source, present->damage, stale);
	bitmap_zero(present->damage, rows);
	if (ret)
		return DMD_EVENT_AT_VBLANK;
	bitmap_zero(stale, rows);

	return dmd_present_arm(head, show);
}

/* Plays @show from its start. Patterns that the store holds are not sent again. */
enum dmd_event_time dmd_present_patterns(struct dmd_head *head, struct dmd_show *show,
					 const struct dmd_source *source, bool new_pixels)
{
	struct dmd_present *present = &head->present;
	int ret;

	if (new_pixels || !dmd_present_holds(present, &source->params) ||
	    dmd_program_plane_bytes(&show->program) > present->bytes) {
		dmd_slicer_setup(head->upload.slicer, &source->params);
		ret = dmd_present_planes(head, show, source, NULL, NULL);
	} else {
		ret = dmd_present_make_room(head, 0) ?:
		      dmd_player_load(head, show,
				      dmd_side_address(head, present->side, present->bytes));
	}
	if (!ret)
		return dmd_present_arm(head, show);

	/* Going on with the old patterns would expose the wrong ones. */
	dmd_player_fail(head, show);

	return DMD_EVENT_AT_VBLANK;
}

/* Runs each mirror dark at its byte of @duty. The supervisor calls this, so it is not told. */
int dmd_present_rest(struct dmd_head *head, const u8 *duty)
{
	struct dmd_source source = {
		.params.format = DMD_FORMAT_R8,
		.pixels = duty,
		.pitch = head->target.array.columns,
		.rows = head->target.array.rows,
	};
	struct dmd_show *show;
	int ret;

	show = dmd_show_alloc(DMD_SHOW_REST);
	if (!show)
		return -ENOMEM;

	ret = dmd_compile_rest(&head->target, &show->program);
	if (!ret) {
		source.params.layout = show->program.layout;
		dmd_slicer_setup(head->upload.slicer, &source.params);
		ret = dmd_present_planes(head, show, &source, NULL, NULL);
	}
	if (!ret)
		dmd_player_arm(head, false);

	/* No commit may take these planes for its own. */
	head->present.valid = false;
	dmd_show_put(show);

	return ret;
}

/* The pixels of a commit cannot be read: do as if their upload had failed. */
void dmd_present_skip(struct dmd_head *head, struct dmd_show *show)
{
	head->present.valid = false;
	if (show->kind == DMD_SHOW_PATTERNS)
		dmd_player_fail(head, show);
}

/* Turns the light off and leaves the mirrors idle. The next picture is sent whole. */
void dmd_present_stop(struct dmd_head *head)
{
	dmd_player_shut(head);
	head->present.valid = false;
	head->present.bytes = 0;
}

int dmd_present_init(struct dmd_head *head)
{
	/* With pixel shift, a picture has twice the array's rows. */
	unsigned int rows = 2 * head->target.array.rows;
	struct dmd_present *present = &head->present;
	struct device *dev = dmd_head_dev(head);

	present->damage = devm_bitmap_zalloc(dev, rows, GFP_KERNEL);
	present->stale[0] = devm_bitmap_zalloc(dev, rows, GFP_KERNEL);
	present->stale[1] = devm_bitmap_zalloc(dev, rows, GFP_KERNEL);

	return present->damage && present->stale[0] && present->stale[1] ? 0 : -ENOMEM;
}
