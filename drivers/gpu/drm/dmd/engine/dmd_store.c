// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: the store
 *
 * New planes go to a place that is not being read and their program to the back
 * bank, while the old ones play on. Arming then switches both between two passes.
 * Only when old and new do not fit side by side is the old stopped first.
 *
 * Frames of video take the two ends of the room in turn. A strip of patterns goes
 * where dmd_room.c says, and stays if its commit has DMD_KEEP. Rows of it that change
 * are then written in place, unless the program that plays reads them.
 *
 * A strip that comes in pieces stays in one place, so each piece stops what plays.
 */

#include <linux/bitmap.h>

#include <drm/dmd_drm.h>

#include "dmd_store.h"

static u32 dmd_store_address(const struct dmd_store *store, u32 offset)
{
	return dmd_program_address(store->sequencer->target, DMD_BANKS) + offset;
}

/* The end of the room that is further from the newest planes: 0 is the start. */
static unsigned int dmd_store_far_side(const struct dmd_store *store)
{
	return store->newest.offset + store->newest.bytes / 2 < store->room.bytes / 2;
}

/* What @slot reads. Its address counts from @origin. */
static struct dmd_extent dmd_slot_extent(const struct dmd_store *store, const struct dmd_slot *slot,
					 u32 origin)
{
	struct dmd_layout layout = { .columns = store->sequencer->target->array.columns };

	if (!slot->rows || slot->flags & DMD_SLOT_FILL)
		return (struct dmd_extent) {};

	return (struct dmd_extent) {
		slot->address - origin + min(slot->stride, 0) * (slot->rows - 1),
		abs(slot->stride) * (slot->rows - 1) + dmd_plane_pitch(&layout),
	};
}

/* A light that is held has its plane in the cells. */
static bool dmd_reads_planes(const struct dmd_play_status *status)
{
	return dmd_is_playing(status) && status->state != DMD_PLAY_HOLDING;
}

/*
 * While a sequence holds, or waits for its first edge, the mirrors show a plane that
 * is no longer read but for the samples of wear. Those must know if @at replaces it.
 */
static void dmd_store_overwrite(struct dmd_store *store, struct dmd_extent at)
{
	struct dmd_play_status status;

	dmd_sequencer_get_status(store->sequencer, &status);
	dmd_sequencer_put_status(&status);
	if (dmd_extents_overlap(dmd_slot_extent(store, &status.landed, dmd_store_address(store, 0)),
				at))
		dmd_sequencer_lose(store->sequencer, &status.landed);
}

static bool dmd_sliced_alike(const struct dmd_slice_params *one,
			     const struct dmd_slice_params *other)
{
	return one->format == other->format && one->video == other->video &&
	       one->reflect_x == other->reflect_x &&
	       !memcmp(&one->layout, &other->layout, sizeof(one->layout)) &&
	       one->bt709 == other->bt709 && one->full_range == other->full_range &&
	       one->skew == other->skew;
}

static bool dmd_store_contains(const struct dmd_store *store, const struct dmd_slice_params *params)
{
	return store->valid && dmd_sliced_alike(&store->params, params);
}

/* From then on, nothing but the newest planes is read. */
static int dmd_store_free_back(struct dmd_store *store)
{
	return dmd_sequencer_is_armed(store->sequencer) ? dmd_sequencer_stop(store->sequencer) : 0;
}

/* Once the DMA has lost bytes, data that looks like a header may have overwritten anything. */
static int dmd_store_check_upload(struct dmd_store *store, int result)
{
	for (unsigned int i = 0; result && i < DMD_BANKS; i++)
		store->sequencer->banks[i].uploaded = false;
	if (result)
		dmd_store_forget(store);

	return result;
}

/* Puts @job in the back bank, pointing at the planes that lie at @planes. */
static int dmd_store_put_program(struct dmd_store *store, struct dmd_job *job, u32 planes)
{
	struct dmd_sequencer *sequencer = store->sequencer;
	struct dmd_bank *back = dmd_sequencer_set_back(sequencer, job, planes);
	u32 address = dmd_program_address(sequencer->target, !sequencer->front);
	int ret = 0;

	if (!back->uploaded)
		ret = dmd_upload_program(&store->uploader, &job->program, address, planes);
	back->uploaded = !ret;

	return dmd_store_check_upload(store, ret);
}

/* Puts @job in the back bank, for the newest planes. */
int dmd_store_put_again(struct dmd_store *store, struct dmd_job *job)
{
	int ret;

	if (!store->valid)
		return -ENODATA;

	ret = dmd_store_free_back(store);
	if (ret)
		return ret;

	return dmd_store_put_program(store, job, dmd_store_address(store, store->newest.offset));
}

static int dmd_store_upload(struct dmd_store *store, const struct dmd_pixel_source *source,
			    u32 offset, const unsigned long *slice, const unsigned long *send)
{
	return dmd_store_check_upload(store, dmd_upload_planes(&store->uploader, source,
							       dmd_store_address(store, offset),
							       slice, send));
}

static void dmd_store_set_newest(struct dmd_store *store, struct dmd_extent at,
				 const struct dmd_slice_params *params)
{
	store->newest = at;
	store->pieced_rows = 0;
	store->params = *params;
	store->params.gamma = NULL;
	store->params.ctm = NULL;
	store->valid = true;
}

/* Slices @source to @at, and makes that the newest if all arrived. */
static int dmd_store_put_planes(struct dmd_store *store, struct dmd_job *job,
				const struct dmd_pixel_source *source, struct dmd_extent at,
				const unsigned long *slice, const unsigned long *send)
{
	int ret;

	dmd_room_evict(&store->room, at);
	ret = dmd_store_upload(store, source, at.offset, slice, send);
	if (ret)
		return ret;

	ret = dmd_store_put_program(store, job, dmd_store_address(store, at.offset));
	if (!ret)
		dmd_store_set_newest(store, at, &source->params);

	return ret;
}

static int dmd_store_put_far_side(struct dmd_store *store, struct dmd_job *job,
				  const struct dmd_pixel_source *source, const unsigned long *slice,
				  const unsigned long *send)
{
	u32 bytes = dmd_program_plane_bytes(&job->program);
	struct dmd_extent at = { dmd_store_far_side(store) ? store->room.bytes - bytes : 0, bytes };
	int ret;

	store->valid = false;
	ret = dmd_extents_overlap(at, store->newest) ? dmd_sequencer_stop(store->sequencer) :
						       dmd_store_free_back(store);

	return ret ?: dmd_store_put_planes(store, job, source, at, slice, send);
}

/*
 * The caller has marked the changed rows in the damage map. This adds the others, if
 * the store lacks them or the gamma table or CTM is new, and tells whether there are any.
 */
bool dmd_store_lacks_video(struct dmd_store *store, const struct dmd_pixel_source *source,
			   bool new_colour)
{
	if (new_colour || !dmd_store_contains(store, &source->params)) {
		dmd_slicer_setup(store->uploader.slicer, &source->params);
		bitmap_fill(store->damage, source->rows);
	}

	return !bitmap_empty(store->damage, source->rows);
}

/* If the upload fails, the last good frame stays and the next is sent whole. */
int dmd_store_put_video(struct dmd_store *store, struct dmd_job *job,
			const struct dmd_pixel_source *source)
{
	unsigned long *stale = store->stale[dmd_store_far_side(store)];
	u32 rows = source->rows;
	int ret;

	/* The other side also lacks what the last frame changed. */
	for (unsigned int i = 0; i < ARRAY_SIZE(store->stale); i++)
		bitmap_or(store->stale[i], store->stale[i], store->damage, rows);

	ret = dmd_store_put_far_side(store, job, source, store->damage, stale);
	bitmap_zero(store->damage, rows);
	if (!ret)
		bitmap_zero(stale, rows);

	return ret;
}

bool dmd_store_lacks_patterns(const struct dmd_store *store, const struct dmd_job *job,
			      const struct dmd_pixel_source *source)
{
	return source->keep || !dmd_store_contains(store, &source->params) || store->pieced_rows ||
	       dmd_program_in_pieces(&job->program) ||
	       dmd_program_plane_bytes(&job->program) > store->newest.bytes;
}

/* Adds @source to the strip, which lies at the start of the room for planes. */
static int dmd_store_add_piece(struct dmd_store *store, const struct dmd_program *program,
			       const struct dmd_pixel_source *source)
{
	struct dmd_extent at = { 0, dmd_program_plane_bytes(program) };
	int ret;

	store->valid = false;
	ret = dmd_sequencer_stop(store->sequencer);
	if (ret)
		return ret;

	dmd_room_evict(&store->room, at);
	dmd_store_overwrite(store, at);
	ret = dmd_store_upload(store, source, program->piece.row * dmd_row_bytes(&program->layout),
			       NULL, NULL);
	if (ret)
		return ret;

	dmd_store_set_newest(store, at, &source->params);
	store->pieced_rows = dmd_program_stored_rows(program);

	return 0;
}

static int dmd_store_put_piece(struct dmd_store *store, struct dmd_job *job,
			       const struct dmd_pixel_source *source)
{
	const struct dmd_program *program = &job->program;
	int ret;

	if (program->piece.kept_rows &&
	    (!dmd_store_contains(store, &source->params) || store->pieced_by != job->owner ||
	     store->newest.bytes != dmd_program_plane_bytes(program) ||
	     store->pieced_rows < program->piece.kept_rows)) {
		dev_warn_ratelimited(store->sequencer->io->dev,
				     "head %u: the store lacks the earlier pieces of the strip\n",
				     store->sequencer->io->index);
		return -ENODATA;
	}

	if (program->piece.rows) {
		ret = dmd_store_add_piece(store, program, source);
		if (ret)
			return ret;
		store->pieced_by = job->owner;
	}

	return dmd_store_put_again(store, job);
}

/* Sends the whole strip to a new place. */
static int dmd_store_put_strip(struct dmd_store *store, struct dmd_job *job,
			       const struct dmd_pixel_source *source)
{
	struct dmd_need need = {
		.bytes = dmd_program_plane_bytes(&job->program),
		.leave_half = !source->keep || job->program.follow,
	};
	struct dmd_play_status status;
	struct dmd_extent at;
	int ret;

	store->valid = false;
	ret = dmd_store_free_back(store);
	if (ret)
		return ret;

	dmd_sequencer_get_status(store->sequencer, &status);
	dmd_sequencer_put_status(&status);
	need.landed = dmd_slot_extent(store, &status.landed, dmd_store_address(store, 0));
	if (dmd_reads_planes(&status)) {
		if (need.bytes <= dmd_room_beside(&store->room, store->newest))
			need.busy = store->newest;
		else
			ret = dmd_sequencer_stop(store->sequencer);
	}
	if (ret)
		return ret;

	at = dmd_room_place(&store->room, &need);
	dmd_store_overwrite(store, at);

	return dmd_store_put_planes(store, job, source, at, NULL, NULL);
}

/* The copy of @source that the store has kept, if @job can play from it */
static struct dmd_kept *dmd_store_find(const struct dmd_store *store, const struct dmd_job *job,
				       const struct dmd_pixel_source *source)
{
	struct dmd_kept *kept = source->keep ? dmd_room_find(&store->room, source->tag) : NULL;

	return kept && kept->owner == job->owner && kept->source_offset == source->offset &&
	       kept->at.bytes == dmd_program_plane_bytes(&job->program) &&
	       dmd_sliced_alike(&kept->params, &source->params) ? kept : NULL;
}

/* Whether any of the rows from @first to @last has changed */
static bool dmd_keep_changes(const struct drm_dmd_keep *keep, u32 first, u32 last)
{
	u32 low = 0, high = keep->num_changed;

	while (low < high) {
		u32 middle = (low + high) / 2;
		const struct drm_dmd_rows *rows = &keep->changed[middle];

		if (rows->first + rows->count <= first)
			low = middle + 1;
		else if (rows->first > last)
			high = middle;
		else
			return true;
	}

	return false;
}

/* Whether the program that plays reads a row of @kept that has changed */
static bool dmd_store_reads_changes(struct dmd_store *store, const struct dmd_kept *kept,
				    const struct drm_dmd_keep *keep)
{
	u32 row_bytes = dmd_row_bytes(&kept->params.layout);
	struct dmd_play_status status;
	bool reads = false;

	if (!keep->num_changed)
		return false;

	dmd_sequencer_get_status(store->sequencer, &status);
	if (dmd_reads_planes(&status) &&
	    status.planes == dmd_store_address(store, kept->at.offset)) {
		const struct dmd_program *program = &status.job->program;

		for (u32 i = 0; !reads && i < program->num_slots; i++) {
			struct dmd_extent at = dmd_slot_extent(store, &program->slots[i], 0);

			reads = at.bytes &&
				dmd_keep_changes(keep, at.offset / row_bytes,
						 (at.offset + at.bytes - 1) / row_bytes);
		}
	}
	dmd_sequencer_put_status(&status);

	return reads;
}

/* Sends the rows of @kept that have changed. After an error, it is no longer kept. */
static int dmd_store_update_kept(struct dmd_store *store, struct dmd_job *job,
				 const struct dmd_pixel_source *source, struct dmd_kept *kept,
				 bool stop)
{
	u32 row_bytes = dmd_row_bytes(&job->program.layout);
	const struct drm_dmd_keep *keep = source->keep;
	struct dmd_extent whole = kept->at;
	int ret;

	store->valid = false;
	dmd_room_touch(&store->room, kept);
	ret = stop ? dmd_sequencer_stop(store->sequencer) : 0;

	for (u32 i = 0; !ret && i < keep->num_changed; i++) {
		const struct drm_dmd_rows *rows = &keep->changed[i];
		struct dmd_extent at = {
			whole.offset + rows->first * row_bytes, rows->count * row_bytes,
		};
		struct dmd_pixel_source part = *source;

		part.rows = rows->count;
		part.offset += (size_t)rows->first * source->pitch;
		if (part.pixels)
			part.pixels += (size_t)rows->first * source->pitch;
		dmd_store_overwrite(store, at);
		ret = dmd_store_upload(store, &part, at.offset, NULL, NULL);
	}

	if (!ret)
		ret = dmd_store_put_program(store, job, dmd_store_address(store, whole.offset));
	if (ret)
		dmd_room_evict(&store->room, whole);
	else
		dmd_store_set_newest(store, whole, &source->params);

	return ret;
}

/*
 * Rows that are being read are never written. What plays is stopped for them, unless @job is
 * to follow it, or all rows are new anyway: the strip then goes to another place.
 */
static int dmd_store_put_kept(struct dmd_store *store, struct dmd_job *job,
			      const struct dmd_pixel_source *source)
{
	const struct drm_dmd_keep *keep = source->keep;
	struct dmd_kept *kept;
	int ret;

	/* First, or a bank that reads the changed rows could be latched after the look at them. */
	ret = dmd_store_free_back(store);
	if (ret)
		return dmd_store_check_upload(store, ret);

	if (keep->flags & DRM_DMD_KEEP_DROP_LAST)
		dmd_room_evict(&store->room, store->newest);

	kept = dmd_store_find(store, job, source);
	if (kept) {
		bool reads = dmd_store_reads_changes(store, kept, keep);

		if (!reads || !(job->program.follow || keep->changed[0].count == source->rows))
			return dmd_store_update_kept(store, job, source, kept, reads);
	}

	kept = dmd_room_find(&store->room, source->tag);
	if (kept)
		dmd_room_evict(&store->room, kept->at);

	ret = dmd_store_put_strip(store, job, source);
	if (!ret)
		dmd_room_keep(&store->room, &(struct dmd_kept) {
			.at = store->newest,
			.tag = source->tag,
			.source_offset = source->offset,
			.owner = job->owner,
			.params = store->params,
		});

	return ret;
}

/* Whether @job, which is to follow the one that plays, needs no new place for @source */
bool dmd_store_has_kept(struct dmd_store *store, const struct dmd_job *job,
			const struct dmd_pixel_source *source)
{
	const struct dmd_kept *kept = dmd_store_find(store, job, source);

	return kept && !dmd_store_reads_changes(store, kept, source->keep) &&
	       !(source->keep->flags & DRM_DMD_KEEP_DROP_LAST &&
		 dmd_extents_overlap(kept->at, store->newest));
}

int dmd_store_put_patterns(struct dmd_store *store, struct dmd_job *job,
			   const struct dmd_pixel_source *source)
{
	/* Video would go on with this slicer, if a piece is refused before it touches the store. */
	if (store->params.video)
		store->valid = false;
	dmd_slicer_setup(store->uploader.slicer, &source->params);

	if (dmd_program_in_pieces(&job->program))
		return dmd_store_put_piece(store, job, source);
	if (source->keep)
		return dmd_store_put_kept(store, job, source);

	return dmd_store_put_strip(store, job, source);
}

/* A dark job that has each mirror on for its byte of @duty */
int dmd_store_put_rest(struct dmd_store *store, const u8 *duty)
{
	const struct dmd_target *target = store->sequencer->target;
	struct dmd_pixel_source source = {
		.params.format = DMD_FORMAT_R8,
		.pixels = duty,
		.pitch = target->array.columns,
		.rows = target->array.rows,
	};
	struct dmd_job *job;
	int ret;

	job = dmd_job_alloc(DMD_JOB_REST);
	if (!job)
		return -ENOMEM;

	ret = dmd_compile_rest(target, &job->program);
	if (!ret) {
		source.params.layout = job->program.layout;
		dmd_slicer_setup(store->uploader.slicer, &source.params);
		ret = dmd_store_put_far_side(store, job, &source, NULL, NULL);
	}

	/* No commit may take these planes for its own. */
	store->valid = false;
	dmd_job_put(job);

	return ret;
}

/* Turns the light off and leaves the mirrors idle. The next picture is sent whole. */
void dmd_store_clear(struct dmd_store *store)
{
	dmd_sequencer_shut(store->sequencer);
	dmd_store_forget(store);
	store->newest = (struct dmd_extent) {};
}

int dmd_store_init(struct dmd_store *store, struct dmd_sequencer *sequencer,
		   struct workqueue_struct *wq)
{
	/* Pixel shift doubles the array's rows, and so does a stereo pair. */
	unsigned int rows = 4 * sequencer->target->array.rows;
	struct device *dev = sequencer->io->dev;

	store->sequencer = sequencer;
	dmd_room_init(&store->room, sequencer->target->store_bytes);
	store->damage = devm_bitmap_zalloc(dev, rows, GFP_KERNEL);
	store->stale[0] = devm_bitmap_zalloc(dev, rows, GFP_KERNEL);
	store->stale[1] = devm_bitmap_zalloc(dev, rows, GFP_KERNEL);
	if (!store->damage || !store->stale[0] || !store->stale[1])
		return -ENOMEM;

	return dmd_uploader_init(&store->uploader, sequencer->io, wq);
}

/* A probe may have failed before dmd_store_init(). */
void dmd_store_release(struct dmd_store *store)
{
	if (store->room.count)
		dmd_room_empty(&store->room);
}
