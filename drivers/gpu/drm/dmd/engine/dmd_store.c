// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: the store
 *
 * New planes go to the side of the store that is not being shown and their
 * program to the back bank, while the old ones play on. Arming then switches
 * both between two passes. Only when old and new do not fit side by side is
 * the old stopped first.
 *
 * A strip that comes in pieces stays in one place, so each piece stops what plays.
 */

#include <linux/bitmap.h>

#include "dmd_store.h"

static u32 dmd_side_address(struct dmd_store *store, unsigned int side, u32 margin, u32 bytes)
{
	const struct dmd_target *target = store->sequencer->target;

	return dmd_program_address(target, DMD_BANKS) +
	       (side ? target->store_bytes - margin - bytes : margin);
}

static u32 dmd_store_free_bytes(const struct dmd_store *store)
{
	return store->sequencer->target->store_bytes - store->margin - store->bytes;
}

/*
 * While a sequence waits for its first edge, the mirrors still show a plane of the one
 * before, and the wear is sampled from that. Returns a margin that keeps @bytes of new
 * patterns clear of it, if there is room for one.
 */
static u32 dmd_store_spare_landed(struct dmd_store *store, const struct dmd_job *job, u32 bytes)
{
	u32 address = dmd_side_address(store, !store->side, 0, bytes), first, end, margin;
	u32 room = min(dmd_store_free_bytes(store), store->sequencer->target->store_bytes / 2);
	struct dmd_play_status status;
	const struct dmd_slot *landed = &status.landed;

	if (job->kind != DMD_JOB_PATTERNS)
		return 0;

	dmd_sequencer_get_status(store->sequencer, &status);
	dmd_sequencer_put_status(&status);
	if (!landed->rows || landed->flags & DMD_SLOT_FILL)
		return 0;

	first = landed->address + min(landed->stride, 0) * (landed->rows - 1);
	end = first + abs(landed->stride) * (landed->rows - 1) +
	      dmd_plane_pitch(&job->program.layout);
	if (end <= address || first >= address + bytes)
		return 0;

	margin = store->side ? end - address : address + bytes - first;
	if ((u64)margin + bytes <= room)
		return margin;

	dmd_sequencer_lose(store->sequencer, landed);

	return 0;
}

static bool dmd_store_contains(const struct dmd_store *store, const struct dmd_slice_params *params)
{
	const struct dmd_slice_params *stored = &store->params;

	return store->valid && stored->format == params->format && stored->video == params->video &&
	       stored->reflect_x == params->reflect_x &&
	       !memcmp(&stored->layout, &params->layout, sizeof(params->layout)) &&
	       stored->bt709 == params->bt709 && stored->full_range == params->full_range &&
	       stored->skew == params->skew;
}

/* Frees the back bank, and @bytes on the other side of the store. */
static int dmd_store_make_room(struct dmd_store *store, u32 bytes)
{
	if (dmd_sequencer_is_armed(store->sequencer) || bytes > dmd_store_free_bytes(store))
		return dmd_sequencer_stop(store->sequencer);

	return 0;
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

	return ret;
}

/* Puts @job in the back bank, for the newest planes. */
int dmd_store_put_again(struct dmd_store *store, struct dmd_job *job)
{
	u32 planes = dmd_side_address(store, store->side, store->margin, store->bytes);
	int ret;

	if (!store->valid)
		return -ENODATA;

	ret = dmd_store_make_room(store, 0);
	if (ret)
		return ret;

	return dmd_store_put_program(store, job, planes);
}

/* Once the DMA has lost bytes, pixels that look like a header may have overwritten a program. */
static int dmd_store_upload(struct dmd_store *store, const struct dmd_pixel_source *source,
			    u32 address, const unsigned long *slice, const unsigned long *send)
{
	int ret = dmd_upload_planes(&store->uploader, source, address, slice, send);

	for (unsigned int i = 0; ret && i < DMD_BANKS; i++)
		store->sequencer->banks[i].uploaded = false;

	return ret;
}

/* Slices @source to the other side, and makes that the newest if all arrived. */
static int dmd_store_put_planes(struct dmd_store *store, struct dmd_job *job,
				const struct dmd_pixel_source *source, const unsigned long *slice,
				const unsigned long *send)
{
	u32 bytes = dmd_program_plane_bytes(&job->program);
	u32 address, margin;
	int ret;

	store->valid = false;
	ret = dmd_store_make_room(store, bytes);
	if (ret)
		return ret;

	margin = dmd_store_spare_landed(store, job, bytes);
	address = dmd_side_address(store, !store->side, margin, bytes);
	ret = dmd_store_upload(store, source, address, slice, send);
	if (ret)
		return ret;

	ret = dmd_store_put_program(store, job, address);
	if (ret)
		return ret;

	store->side = !store->side;
	store->margin = margin;
	store->bytes = bytes;
	store->pieced_rows = 0;
	store->params = source->params;
	store->params.gamma = NULL;
	store->params.ctm = NULL;
	store->valid = true;

	return 0;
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
	unsigned long *stale = store->stale[!store->side];
	u32 rows = source->rows;
	int ret;

	/* The other side also lacks what the last frame changed. */
	for (unsigned int i = 0; i < ARRAY_SIZE(store->stale); i++)
		bitmap_or(store->stale[i], store->stale[i], store->damage, rows);

	ret = dmd_store_put_planes(store, job, source, store->damage, stale);
	bitmap_zero(store->damage, rows);
	if (!ret)
		bitmap_zero(stale, rows);

	return ret;
}

bool dmd_store_lacks_patterns(const struct dmd_store *store, const struct dmd_job *job,
			      const struct dmd_pixel_source *source)
{
	return !dmd_store_contains(store, &source->params) || store->pieced_rows ||
	       dmd_program_in_pieces(&job->program) ||
	       dmd_program_plane_bytes(&job->program) > store->bytes;
}

/* Adds @source to the strip, which lies at the start of the room for planes. */
static int dmd_store_add_piece(struct dmd_store *store, const struct dmd_program *program,
			       const struct dmd_pixel_source *source)
{
	u32 offset = program->piece.row * dmd_row_bytes(&program->layout);
	struct dmd_play_status status;
	int ret;

	store->valid = false;
	ret = dmd_sequencer_stop(store->sequencer);
	if (ret)
		return ret;

	/* The piece may replace the plane from which the wear is sampled. */
	dmd_sequencer_get_status(store->sequencer, &status);
	dmd_sequencer_put_status(&status);
	if (status.landed.rows && !(status.landed.flags & DMD_SLOT_FILL))
		dmd_sequencer_lose(store->sequencer, &status.landed);

	ret = dmd_store_upload(store, source, dmd_side_address(store, 0, offset, 0), NULL, NULL);
	if (ret)
		return ret;

	store->side = 0;
	store->margin = 0;
	store->bytes = dmd_program_plane_bytes(program);
	store->pieced_rows = dmd_program_stored_rows(program);
	store->params = source->params;
	store->valid = true;

	return 0;
}

static int dmd_store_put_piece(struct dmd_store *store, struct dmd_job *job,
			       const struct dmd_pixel_source *source)
{
	const struct dmd_program *program = &job->program;
	int ret;

	if (program->piece.kept_rows &&
	    (!dmd_store_contains(store, &source->params) || store->pieced_by != job->owner ||
	     store->bytes != dmd_program_plane_bytes(program) ||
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

int dmd_store_put_patterns(struct dmd_store *store, struct dmd_job *job,
			   const struct dmd_pixel_source *source)
{
	/* Video would go on with this slicer, if a piece is refused before it touches the store. */
	if (store->params.video)
		store->valid = false;
	dmd_slicer_setup(store->uploader.slicer, &source->params);

	if (dmd_program_in_pieces(&job->program))
		return dmd_store_put_piece(store, job, source);

	return dmd_store_put_planes(store, job, source, NULL, NULL);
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
		ret = dmd_store_put_planes(store, job, &source, NULL, NULL);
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
	store->valid = false;
	store->margin = 0;
	store->bytes = 0;
}

int dmd_store_init(struct dmd_store *store, struct dmd_sequencer *sequencer,
		   struct workqueue_struct *wq)
{
	/* Pixel shift doubles the array's rows, and so does a stereo pair. */
	unsigned int rows = 4 * sequencer->target->array.rows;
	struct device *dev = sequencer->io->dev;

	store->sequencer = sequencer;
	store->damage = devm_bitmap_zalloc(dev, rows, GFP_KERNEL);
	store->stale[0] = devm_bitmap_zalloc(dev, rows, GFP_KERNEL);
	store->stale[1] = devm_bitmap_zalloc(dev, rows, GFP_KERNEL);
	if (!store->damage || !store->stale[0] || !store->stale[1])
		return -ENOMEM;

	return dmd_uploader_init(&store->uploader, sequencer->io, wq);
}
