// SPDX-License-Identifier: GPL-2.0-only
/*
 * Sets, and the planes that the driver's slicer cuts from them. An image's planes are never
 * written twice: a change makes new ones, so the record of exposures can go on sharing the old.
 */
#include <../slice/dmd_slice.h>
#include <../slice/dmd_variant.h>

#include "core/keep.h"
#include "store.h"

#define ALIGNMENT	64

struct dmd_sim_image {
	u32 refs;
	size_t bytes;
	bool old;		/* its set has other planes by now, or has gone */

	_Alignas(ALIGNMENT) u8 planes[];
};

struct sim_set {
	struct dmd_set set;
	u32 rows;			/* of its buffer */
	struct dmd_sim_image **images;	/* NULL where the store has none */
	u32 num_images;
	u64 generation;			/* the store's, when those were sliced */
	bool reflect_x;
};

/* The slicer's tables and working memory, for one upload */
struct upload {
	struct dmd_slice_params params;
	struct dmd_slicer *slicer;
	void *scratch;
};

/* The portable loops cut the same planes as the others, and build on any machine. */
const struct dmd_variant *dmd_variant_get(u32 index)
{
	return index ? NULL : &dmd_variant_portable;
}

static struct sim_set *to_sim_set(const struct dmd_set *set)
{
	return (struct sim_set *)set;
}

static void *allocate(u64 bytes)
{
	return bytes < SIZE_MAX / 2 ? aligned_alloc(ALIGNMENT, ALIGN(bytes, ALIGNMENT)) : NULL;
}

static void put_image(struct dmd_sim_store *store, struct dmd_sim_image *image)
{
	if (!image || --image->refs)
		return;
	store->old_bytes -= image->old ? image->bytes : 0;
	free(image);
}

static void retire_image(struct dmd_sim_store *store, struct dmd_sim_image **place)
{
	if (!*place)
		return;
	(*place)->old = true;
	store->old_bytes += (*place)->bytes;
	put_image(store, *place);
	*place = NULL;
}

static void retire_all(struct dmd_sim_store *store, struct sim_set *set)
{
	for (u32 i = 0; i < set->num_images; i++)
		retire_image(store, &set->images[i]);
}

int dmd_sim_new_set(const struct dmd_set *model, u32 row_bytes, u32 rows, struct dmd_set **out)
{
	struct sim_set *set = malloc(sizeof(*set));
	u8 *pixels = calloc(rows, row_bytes);

	if (!set || !pixels) {
		free(set);
		free(pixels);
		return dmd_fail(-ENOMEM, "there is no memory for a buffer of %llu bytes",
				(u64)row_bytes * rows);
	}
	*set = (struct sim_set) { .set = *model, .rows = rows };
	set->set.pixels = pixels;
	set->set.pitch = row_bytes;
	*out = &set->set;
	return 0;
}

void dmd_sim_set_release(struct dmd_sim_store *store, struct dmd_set *set)
{
	retire_all(store, to_sim_set(set));
	free(to_sim_set(set)->images);
	free(set->pixels);
	free(set);
}

struct dmd_strip dmd_sim_strip(const struct dmd_scene *scene)
{
	return (struct dmd_strip) {
		.format = dmd_shape_format(&scene->set->shape),
		.rows = to_sim_set(scene->set)->rows,
		.reflect_y = scene->flags & DMD_PLAY_FLIP_Y,
	};
}

static int fail_memory(void)
{
	return dmd_fail(-ENOMEM, "there is no memory for the simulator's store");
}

static int make_room(struct sim_set *set, u32 count)
{
	struct dmd_sim_image **images;

	if (count <= set->num_images)
		return 0;
	images = reallocarray(set->images, count, sizeof(*images));
	if (!images)
		return fail_memory();
	set->images = images;
	while (set->num_images < count)
		images[set->num_images++] = NULL;
	return 0;
}

/* Cuts the image that begins at row @top of the buffer. */
static struct dmd_sim_image *slice(struct upload *upload, const struct dmd_sim_job *job,
				   const struct dmd_scene *scene, u32 top)
{
	const struct dmd_set *set = scene->set;
	u32 rows = min(set->shape.rows, to_sim_set(set)->rows - top);
	const u8 *pixels = set->pixels + top * set->pitch;
	struct dmd_sim_image *image;
	long pitch = set->pitch;

	if (!upload->slicer) {
		upload->slicer = allocate(dmd_slicer_size());
		upload->scratch = allocate(dmd_slice_scratch_size());
		if (!upload->slicer || !upload->scratch)
			return NULL;
		dmd_slicer_setup(upload->slicer, &upload->params);
	}
	image = allocate(sizeof(*image) + job->image_bytes);
	if (!image)
		return NULL;
	*image = (struct dmd_sim_image) { .refs = 1, .bytes = sizeof(*image) + job->image_bytes };

	if (!scene->sequence &&
	    !!(scene->flags & DMD_PLAY_FLIP_Y) != set->dmd->target.optics.reflect_y) {
		pixels += (rows - 1) * set->pitch;
		pitch = -pitch;
	}
	dmd_slice_rows(upload->slicer, upload->scratch, image->planes, pixels, pitch, 0, rows);
	return image;
}

static bool has_changed(const struct dmd_scene *scene, u32 index)
{
	const struct dmd_set *set = scene->set;

	if (!scene->sequence || set->transient || set->pieces.room)
		return scene->upload;
	return scene->upload && index < set->shape.count && dmd_keep_has_changed(set, index);
}

static bool reads(const struct dmd_sim_job *job, u32 index, const struct dmd_sim_image *image)
{
	return job && image && index - job->first_image < job->num_images &&
	       job->images[index - job->first_image] == image;
}

/* Returns as dmd_sim_upload(). */
static int slice_changes(struct upload *upload, struct dmd_sim_job *job,
			 const struct dmd_scene *scene, const struct dmd_sim_job *playing)
{
	const struct dmd_program *program = &job->program;
	struct sim_set *set = to_sim_set(scene->set);
	u32 rows = set->set.shape.rows, first = program->piece.row / rows;
	u32 count = DIV_ROUND_UP(dmd_program_buffer_rows(program), rows), sliced = 0;
	bool in_use = false;

	for (u32 i = first; i < first + count; i++) {
		struct dmd_sim_image *image;

		if (set->images[i] && !has_changed(scene, i))
			continue;
		image = slice(upload, job, scene, (i - first) * rows);
		if (!image)
			return fail_memory();
		in_use |= reads(playing, i, set->images[i]);
		retire_image(job->store, &set->images[i]);
		set->images[i] = image;
		sliced++;
	}
	/* A piece goes to its one place, and so do a few changes. Other planes get a new one. */
	return program->piece.rows || (in_use && sliced < count && !program->follow);
}

/* Gives the first and the last image that @slot reads, if it reads any. */
static bool find_images(const struct dmd_sim_job *job, const struct dmd_slot *slot, u32 *low,
			u32 *high)
{
	s64 last = slot->address + (s64)slot->stride * (slot->rows - 1);

	*low = min_t(s64, slot->address, last) / job->image_bytes;
	*high = max_t(s64, slot->address, last) / job->image_bytes;
	return slot->rows && !(slot->flags & DMD_SLOT_FILL);
}

static int take_images(struct dmd_sim_job *job, const struct sim_set *set)
{
	const struct dmd_slot *slots = job->program.slots;
	u32 count = job->program.num_slots + job->program.odd_slots;
	u32 first = U32_MAX, last = 0, low, high;

	for (u32 i = 0; i < count; i++) {
		if (!find_images(job, &slots[i], &low, &high))
			continue;
		first = min(first, low);
		last = max(last, high);
	}
	if (first > last)
		return 0;

	job->images = calloc(last - first + 1, sizeof(*job->images));
	if (!job->images)
		return fail_memory();
	job->first_image = first;
	job->num_images = last - first + 1;
	job->store->old_bytes += job->num_images * sizeof(*job->images);

	for (u32 i = 0; i < count; i++) {
		if (!find_images(job, &slots[i], &low, &high))
			continue;
		for (; low <= high; low++) {
			if (!set->images[low])
				return dmd_fail(-ENODATA, "the store has lost image %u", low);
			set->images[low]->refs += !job->images[low - first];
			job->images[low - first] = set->images[low];
		}
	}
	return 0;
}

int dmd_sim_upload(struct dmd_sim_job *job, const struct dmd_scene *scene,
		   const struct dmd_sim_job *playing)
{
	const struct dmd_program *program = &job->program;
	struct sim_set *set = to_sim_set(scene->set);
	bool mounted_x = !scene->sequence && set->set.dmd->target.optics.reflect_x;
	struct upload upload = {
		.params.layout = program->layout,
		.params.format = dmd_shape_format(&set->set.shape),
		.params.video = !scene->sequence,
		.params.reflect_x = !!(scene->flags & DMD_PLAY_FLIP_X) != mounted_x,
	};
	int ret;

	if (set->generation != job->store->generation || set->reflect_x != upload.params.reflect_x)
		retire_all(job->store, set);
	set->generation = job->store->generation;
	set->reflect_x = upload.params.reflect_x;
	job->image_bytes = (u64)set->set.shape.rows * dmd_row_bytes(&program->layout);

	ret = make_room(set, DIV_ROUND_UP(program->source_rows, set->set.shape.rows)) ?:
	      slice_changes(&upload, job, scene, playing);
	free(upload.slicer);
	free(upload.scratch);
	return ret < 0 ? ret : take_images(job, set) ?: ret;
}

const u8 *dmd_sim_job_row(const struct dmd_sim_job *job, const struct dmd_slot *slot, u32 y)
{
	u64 address = slot->address + (s64)slot->stride * y;

	return job->images[address / job->image_bytes - job->first_image]->planes +
	       address % job->image_bytes;
}

static u64 own_bytes(const struct dmd_sim_job *job)
{
	const struct dmd_program *program = &job->program;
	u64 slots = program->num_slots + program->odd_slots + program->epilogue_slots;

	return sizeof(*job) + slots * sizeof(*program->slots) +
	       job->num_images * sizeof(*job->images);
}

struct dmd_sim_job *dmd_sim_job_new(struct dmd_sim_store *store, struct dmd_program *program)
{
	struct dmd_sim_job *job = malloc(sizeof(*job));

	if (!job) {
		dmd_program_release(program);
		fail_memory();
		return NULL;
	}
	*job = (struct dmd_sim_job) { .refs = 1, .program = *program, .store = store };
	store->old_bytes += own_bytes(job);
	return job;
}

void dmd_sim_job_put(struct dmd_sim_job *job)
{
	if (!job || --job->refs)
		return;
	job->store->old_bytes -= own_bytes(job);
	for (u32 i = 0; i < job->num_images; i++)
		put_image(job->store, job->images[i]);
	free(job->images);
	dmd_program_release(&job->program);
	free(job);
}
