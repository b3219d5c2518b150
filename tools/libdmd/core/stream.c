// SPDX-License-Identifier: GPL-2.0-only
/*
 * A stream is a chain of sequences that each play once and follow the one before.
 * While one batch plays and the next is uploaded from one buffer, the caller fills
 * the other buffer with a third. The buffers begin small, and grow with the batches.
 */
#include <unistd.h>

#include "dose.h"
#include "invert.h"
#include "play.h"
#include "queue.h"
#include "status.h"
#include "stream.h"

#define BATCH_NS	(100 * NSEC_PER_MSEC)
#define BATCH_BYTES	(64 << 20)
#define FIRST_BYTES	(2 << 20)
#define MIN_NAP_NS	100000
#define HEAD_START_NS	200000

/* The first of @most, half of it, a quarter and so on that is at most @limit */
static u32 halve_until(u32 most, u64 limit)
{
	while (most > 1 && most > limit)
		most = DIV_ROUND_UP(most, 2);
	return most;
}

/* Makes both, or neither. */
static int new_buffers(struct dmd *dmd, struct dmd_shape shape, u32 images, struct dmd_set **set,
		       struct dmd_set **spare)
{
	int ret;

	shape.count = images;
	ret = dmd_set_new(dmd, &shape, set);
	if (ret)
		return ret;
	ret = dmd_set_new(dmd, &shape, spare);
	if (ret) {
		dmd_set_free(*set);
		return ret;
	}
	(*set)->transient = true;
	(*spare)->transient = true;
	return 0;
}

/* How many images of @shape a batch may have; @wanted is the caller's number, or 0. */
static int batch_limit(const struct dmd *dmd, const struct dmd_shape *shape, u32 wanted)
{
	u64 fit = dmd->target.store_bytes / 2 / dmd_shape_store_bytes(dmd, shape);
	u32 row_bytes = dmd_shape_row_bytes(dmd, shape), images;

	if (max(wanted, 1U) > fit)
		return dmd_fail(-E2BIG, "a batch has %u images, but half of the store takes %llu",
				max(wanted, 1U), fit);
	images = wanted ?: clamp_t(u64, BATCH_BYTES / row_bytes / shape->rows, 1, fit);
	return dmd_check_buffer(row_bytes, (u64)images * shape->rows) ?: (int)images;
}

int dmd_stream_begin(struct dmd *dmd, const struct dmd_shape *shape,
		     const struct dmd_options *options)
{
	struct dmd_stream model = { .max_batch_ns = shape->count ? U64_MAX : BATCH_NS };
	const struct dmd_options *own = &model.request.options;
	struct dmd_shape batch = *shape;
	struct dmd_stream *stream;
	int ret = dmd_check_driving(dmd);
	u64 buffer_bytes;

	batch.count = 1;
	if (!ret)
		ret = dmd_request_init(&model.request, dmd, &batch, NULL, 0, options);
	if (ret)
		return ret;
	if (own->repeat > 1 || own->flags & (DMD_PLAY_ENDLESS | DMD_PLAY_TEST_ONLY))
		return dmd_fail(-EINVAL, "a stream can neither repeat nor be a test");

	batch = model.request.shape;
	ret = batch_limit(dmd, &batch, shape->count);
	if (ret < 0)
		return ret;
	model.max_images = ret;
	model.wanted_images = shape->count;
	buffer_bytes = (u64)dmd_shape_row_bytes(dmd, &batch) * batch.rows;

	stream = malloc(sizeof(*stream));
	if (!stream)
		return dmd_fail(-ENOMEM, "there is no memory for a stream");
	ret = new_buffers(dmd, batch, halve_until(model.max_images, FIRST_BYTES / buffer_bytes),
			  &model.set, &model.spare);
	if (ret) {
		free(stream);
		return ret;
	}
	*stream = model;
	dmd_stream_drop(dmd);
	dmd->stream = stream;
	return 0;
}

static int check_open(const struct dmd *dmd)
{
	int ret = dmd_check_driving(dmd);

	if (!ret && !dmd->stream)
		return dmd_fail(-EINVAL, "no stream is open on %s", dmd->device.connector);
	return ret;
}

/* Two pushes' worth stays well within the program, whatever their long times add. */
static size_t max_entries_at(const struct dmd *dmd, u32 depth)
{
	return dmd->target.max_slots / depth / 4;
}

static size_t max_entries(const struct dmd *dmd)
{
	return max_entries_at(dmd, dmd->stream->request.shape.depth);
}

static bool is_full(const struct dmd *dmd)
{
	const struct dmd_stream *stream = dmd->stream;

	return stream->images &&
	       (stream->images == stream->max_images ||
		dmd_gate_ends_batch(&stream->gate, stream->batch_ns >= stream->max_batch_ns,
				    stream->max_images - stream->images) ||
		stream->batch->num_entries >= max_entries(dmd));
}

/*
 * Works out when the last batch begins, now that it is uploaded. Unless that has
 * happened @just_now, the time at which it was sent is the better guess.
 */
static void time_batch(struct dmd *dmd, bool queued, bool just_now)
{
	struct dmd_stream *stream = dmd->stream;
	u64 ready_ns = queued || just_now ? dmd->backend->now_ns(dmd) : stream->sent_ns;

	if (dmd->streamed.before_last && !queued && ready_ns > stream->end_ns) {
		dmd->streamed.gaps++;
		dmd->streamed.span_ns += ready_ns - stream->end_ns;
	}
	stream->begin_ns = max(stream->end_ns, ready_ns);
	stream->end_ns = stream->begin_ns + stream->untimed_ns;
	stream->untimed_ns = 0;
}

static int wait_for_upload(struct dmd *dmd, u64 deadline_ns)
{
	bool waited = false;
	int ret;

	while ((ret = dmd_look(dmd)) == DMD_SEEN_UPLOADING) {
		ret = dmd_sleep_until(dmd, U64_MAX, deadline_ns);
		if (ret)
			return ret;
		waited = true;
	}
	if (ret >= 0 && dmd->stream->untimed_ns)
		time_batch(dmd, ret == DMD_SEEN_QUEUED, waited);
	return ret;
}

/*
 * The driver reports a batch's start up to 10 ms late, which a fast stream cannot
 * spare. So this looks when the start is due, and then ever more rarely.
 */
static int wait_for_queue(struct dmd *dmd, u64 deadline_ns)
{
	struct dmd_stream *stream = dmd->stream;
	u64 now_ns;
	int ret;

	while ((ret = wait_for_upload(dmd, deadline_ns)) == DMD_SEEN_QUEUED) {
		now_ns = dmd->backend->now_ns(dmd);
		ret = dmd_sleep_until(dmd, now_ns < stream->begin_ns ? stream->begin_ns :
				      now_ns + MIN_NAP_NS + (now_ns - stream->begin_ns) / 4,
				      deadline_ns);
		if (ret)
			return ret;
	}
	if (ret < 0)
		return ret;

	/* The serializer's clock may run ahead of this one. */
	now_ns = dmd->backend->now_ns(dmd);
	if (now_ns < stream->begin_ns) {
		stream->end_ns -= stream->begin_ns - now_ns;
		stream->begin_ns = now_ns;
	}
	return 0;
}

static void count_batch(struct dmd *dmd)
{
	struct dmd_stream_count *count = &dmd->streamed;
	struct dmd_stream *stream = dmd->stream;

	stream->sent_ns = dmd->backend->now_ns(dmd);
	stream->untimed_ns = stream->batch_ns;
	if (!stream->started)
		*count = (struct dmd_stream_count) {};
	stream->started = true;
	count->before_previous = count->before_last;
	count->before_last = count->sent;
	count->last_id = dmd->shown_id;
	count->sent += stream->batch->num_entries;
	count->span_ns += stream->batch_ns;
}

/* The first touch of a page takes longer than filling it, so that is done before the start. */
static void touch_spare(struct dmd_stream *stream)
{
	size_t bytes = stream->batch->strip_rows * stream->spare->pitch;
	size_t page = sysconf(_SC_PAGESIZE);

	for (size_t i = 0; i < bytes; i += page)
		stream->spare->pixels[i] = 0;
}

/*
 * A fast stream must fill its second batch during the first's upload. Any other is known
 * to have started when the call returns, which a source of triggers needs.
 */
static bool starts_in_background(const struct dmd *dmd)
{
	const struct dmd_stream *stream = dmd->stream;

	for (u32 i = 0; i < stream->batch->num_entries; i++)
		if (stream->batch->entries[i].flags & DMD_ENTRY_WAIT)
			return false;
	return is_full(dmd) && stream->batch_ns < BATCH_NS &&
	       !strcmp(dmd_monitor_text(dmd->monitor, "supervisor/fault").text, "none");
}

/* Any error ends the stream, but for a wait that was cut short or would not end. */
static int end_on_error(struct dmd *dmd, int ret)
{
	if (ret < 0 && ret != -ETIMEDOUT && ret != -EINTR && ret != -EDEADLK && ret != -EAGAIN)
		dmd_stream_drop(dmd);
	return min(ret, 0);
}

/* Whether a pulse of a given width fits depends on the pushes after its own. */
static int check_pulses(struct dmd *dmd)
{
	struct dmd_stream *stream = dmd->stream;
	struct dmd_strip strip = {
		.format = dmd_shape_format(&stream->request.shape),
		.rows = stream->batch->strip_rows,
		.reflect_y = stream->request.options.flags & DMD_PLAY_FLIP_Y,
	};
	struct dmd_program program;
	int ret;

	if (!stream->batch->trigger_out_width_ns)
		return 0;
	ret = dmd_compile_patterns(&dmd->target, stream->batch,
				   dmd_sequence_size(stream->batch->num_entries), &strip, &program);
	if (ret)
		return dmd_fail(ret, "the %s cannot play the batch from image %llu on: %s",
				dmd->caps.part, stream->pushed - stream->images, program.why);
	if (!stream->gate.warned)
		stream->gate.warned = dmd_pulse_warn(dmd, &program);
	stream->batch_ns = dmd_ticks_to_ns(&dmd->target, program.pass_ticks);
	dmd_program_release(&program);
	return 0;
}

static int send_batch(struct dmd *dmd, u64 deadline_ns)
{
	struct dmd_stream *stream = dmd->stream;
	struct dmd_scene scene = {
		.set = stream->set,
		.sequence = stream->batch,
		.flags = stream->request.options.flags,
		.upload = true,
		.background = stream->started || starts_in_background(dmd),
		.timed_holds = stream->timed_holds,
	};
	int ret = 0;

	stream->batch->strip_rows = stream->images * stream->request.shape.rows;
	if (stream->started)
		ret = wait_for_queue(dmd, deadline_ns);
	else if (is_full(dmd))
		touch_spare(stream);
	if (!ret)
		ret = check_pulses(dmd);
	if (!ret)
		ret = dmd_present(dmd, scene, DMD_STREAMING);
	if (ret)
		return end_on_error(dmd, ret);

	count_batch(dmd);
	dmd_gate_sent(&stream->gate);
	/* The kernel's worker may be waiting for this CPU, which is about to be busy. */
	if (scene.background)
		dmd->backend->sleep(dmd, HEAD_START_NS, DMD_WAKE_ON_TIME);
	stream->set = stream->spare;
	stream->spare = scene.set;
	stream->batch->flags |= DRM_DMD_SEQUENCE_FOLLOW;
	if (dmd->caps.flags & DRM_DMD_CAP_CARRY_EDGES)
		stream->batch->flags |= DRM_DMD_SEQUENCE_CARRY_EDGES;
	stream->batch->lit_before_us = 0;
	stream->batch->num_entries = 0;
	stream->batch_ns = 0;
	stream->images = 0;
	return 0;
}

static void use_buffers(struct dmd_stream *stream, struct dmd_set *set, struct dmd_set *spare)
{
	dmd_set_free(stream->set);
	dmd_set_free(stream->spare);
	stream->set = set;
	stream->spare = spare;
}

/*
 * Doubles the buffers, or else settles for batches of their size. The old ones are freed
 * last, so the stream never keeps the last of the memory.
 */
static void grow(struct dmd *dmd)
{
	struct dmd_stream *stream = dmd->stream;
	struct dmd_set *old = stream->set, *set, *spare;

	if (new_buffers(dmd, old->shape, halve_until(stream->max_images, 2ULL * stream->images),
			&set, &spare)) {
		stream->max_images = stream->images;
		return;
	}
	memcpy(set->pixels, old->pixels, old->pitch * old->shape.rows * stream->images);
	use_buffers(stream, set, spare);
}

static int make_room(struct dmd *dmd, s64 timeout_ns)
{
	int ret = check_open(dmd);

	if (ret)
		return ret;
	if (!is_full(dmd) && dmd->stream->images == dmd->stream->set->shape.count)
		grow(dmd);
	if (!is_full(dmd))
		return 0;
	return send_batch(dmd, dmd_deadline_ns(dmd, timeout_ns));
}

int dmd_stream_window(struct dmd *dmd, const struct dmd_window *window, const uint16_t *mask)
{
	return check_open(dmd) ?:
	       dmd_bounds_make(&dmd->stream->bounds, dmd->stream->set, window, mask);
}

int dmd_stream_image(struct dmd *dmd, void **pixels, size_t *pitch, int64_t timeout_ns)
{
	int ret = make_room(dmd, timeout_ns);

	if (ret)
		return ret;
	return dmd_set_image(dmd->stream->set, dmd->stream->images, pixels, pitch);
}

/* Compiles them for their image alone, so that a mistake is found at its own push. */
static int compile_push(struct dmd *dmd, const struct dmd_entry *entries, size_t count)
{
	struct dmd_stream *stream = dmd->stream;
	const struct dmd_options *options = &stream->request.options;
	struct drm_dmd_sequence *sequence;
	struct dmd_request narrow;
	struct dmd_program program;
	int ret;

	if (entries && count == 1 && stream->last && stream->last->num_entries == 1 &&
	    !memcmp(entries, &stream->last_entry, sizeof(*entries)))
		return 0;
	if (count > max_entries(dmd))
		return dmd_fail(-E2BIG, "it has %zu entries, and the limit is %zu", count,
				max_entries(dmd));

	stream->request.entries = entries;
	stream->request.count = count;
	narrow = dmd_request_narrow(dmd, &stream->request);
	ret = dmd_request_compile(dmd, &narrow, &sequence, &program);
	if (ret)
		return ret;
	sequence->trigger_out_delay_ns = options->trigger_out_delay_ns;
	sequence->trigger_out_width_ns = options->trigger_out_width_ns;
	stream->last_pulse = dmd_push_pulse(dmd, &program, options);
	stream->request.options.flags |= program.phased ? DMD_PLAY_PHASED : DMD_PLAY_GLOBAL;
	stream->last_ns = dmd_ticks_to_ns(&dmd->target, program.pass_ticks);
	stream->last_entry = *entries;
	stream->timed_holds |= entries[count - 1].flags & DMD_ENTRY_HOLD &&
			       (entries[count - 1].exposure_ns || entries[count - 1].period_ns);
	free(stream->last);
	stream->last = sequence;
	dmd_program_release(&program);
	return 0;
}

static int append_push(struct dmd_stream *stream)
{
	size_t used = stream->batch ? stream->batch->num_entries : 0;
	size_t count = stream->last->num_entries;

	if (used + count > stream->room) {
		size_t room = 2 * (used + count);
		struct drm_dmd_sequence *batch = realloc(stream->batch, dmd_sequence_size(room));

		if (!batch)
			return dmd_fail(-ENOMEM, "there is no memory for %zu entries", room);
		if (!stream->room)
			*batch = *stream->last;
		stream->batch = batch;
		stream->room = room;
	}

	for (size_t i = 0; i < count; i++) {
		stream->batch->entries[used + i] = stream->last->entries[i];
		stream->batch->entries[used + i].row_offset += stream->images *
							       stream->request.shape.rows;
	}
	stream->batch->num_entries = used + count;
	stream->batch_ns += stream->last_ns;
	stream->images++;
	return 0;
}

int dmd_stream_push(struct dmd *dmd, const void *pixels, size_t stride, uint32_t type,
		    const struct dmd_entry *entries, size_t count, int64_t timeout_ns)
{
	int ret = make_room(dmd, timeout_ns);
	struct dmd_stream *stream = dmd->stream;
	struct dmd_entry *own = NULL;

	if (ret)
		return ret;
	if (pixels)
		ret = dmd_set_write_within(stream->set, stream->bounds, stream->images, pixels,
					   stride, type);
	if (!ret)
		ret = dmd_invert_entries(stream->bounds, entries, count, &own);
	if (!ret)
		ret = compile_push(dmd, own ?: entries, count);
	if (!ret && own)
		ret = dmd_bounds_invert_image(stream->bounds, stream->set, stream->images);
	if (!ret)
		ret = append_push(stream);
	free(own);
	if (ret)
		return dmd_fail_in(ret, "image %llu of the stream", stream->pushed);
	stream->pushed++;
	stream->request.options.lit_before_us = 0;
	stream->batch_ns += dmd_gate_push(dmd, &stream->gate, stream->last_pulse, stream->last_ns);

	/* If the driver has no room yet, the next call waits for it. */
	ret = make_room(dmd, 0);
	return ret == -ETIMEDOUT ? 0 : ret;
}

/* Copies the batch in hand to the deeper @set, where its values are the top bits. */
static int move_batch(struct dmd_stream *stream, struct dmd_set *set)
{
	const struct dmd_set *old = stream->set;
	struct dmd_raster from = { old->mode->width, 1, .depth = old->shape.depth }, to = from;
	u16 values[DMD_MAX_COLUMNS];
	int ret = 0;

	to.depth = set->shape.depth;
	for (size_t y = 0; y < (size_t)stream->images * old->shape.rows && !ret; y++) {
		ret = dmd_unpack(&from, old->pixels + y * old->pitch, 0, 0, values);
		for (u32 x = 0; x < from.columns; x++)
			values[x] <<= to.depth - from.depth;
		ret = ret ?: dmd_pack(&to, set->pixels + y * set->pitch, 0, values, 0,
				      DMD_PIXELS_U16);
	}
	if (ret || !stream->batch)
		return ret;

	for (u32 i = 0; i < stream->batch->num_entries; i++)
		stream->batch->entries[i].depth = stream->batch->entries[i].depth ?: from.depth;
	stream->batch->depth = to.depth;
	return 0;
}

int dmd_stream_deepen(struct dmd *dmd, uint32_t depth, int64_t timeout_ns)
{
	struct dmd_stream *stream = dmd->stream;
	int ret = check_open(dmd), most;
	struct dmd_set *set, *spare;
	struct dmd_shape shape;

	if (ret || depth <= stream->request.shape.depth)
		return ret;
	shape = stream->request.shape;
	shape.depth = depth;
	if (shape.flags & DMD_SHAPE_PLANES)
		return dmd_fail(-EINVAL, "a stream of XRGB8888 planes keeps its depth");
	if (!(dmd->caps.flags & DRM_DMD_CAP_ENTRY_DEPTH))
		return dmd_fail(-EOPNOTSUPP, "the driver is too old to mix depths in one stream");
	most = dmd_shape_complete(dmd, &shape) ?: batch_limit(dmd, &shape, stream->wanted_images);
	if (most < 0)
		return most;

	if (stream->images >= (u32)most ||
	    (stream->images && stream->batch->num_entries >= max_entries_at(dmd, depth)))
		ret = send_batch(dmd, dmd_deadline_ns(dmd, timeout_ns));
	if (!ret)
		ret = new_buffers(dmd, shape, halve_until(most, 2ULL * stream->images + 2), &set,
				  &spare);
	if (ret)
		return ret;

	ret = move_batch(stream, set);
	use_buffers(stream, set, spare);
	stream->request.shape = shape;
	stream->max_images = most;
	free(stream->last);
	stream->last = NULL;
	return end_on_error(dmd, ret);
}

int dmd_stream_flush(struct dmd *dmd, int64_t timeout_ns)
{
	int ret = check_open(dmd);

	if (ret || !dmd->stream->images)
		return ret;
	return send_batch(dmd, dmd_deadline_ns(dmd, timeout_ns));
}

int dmd_stream_finish(struct dmd *dmd, int64_t timeout_ns)
{
	int ret = check_open(dmd);
	u64 deadline_ns;

	if (ret)
		return ret;
	deadline_ns = dmd_deadline_ns(dmd, timeout_ns);
	if (dmd->stream->images)
		ret = send_batch(dmd, deadline_ns);
	if (!ret && dmd->stream->started)
		ret = end_on_error(dmd, wait_for_upload(dmd, deadline_ns));
	if (ret)
		return ret;
	dmd->run.open &= !dmd->stream->started;
	dmd_stream_drop(dmd);
	return 0;
}

int dmd_wait(struct dmd *dmd, int64_t timeout_ns)
{
	int ret = dmd_check_driving(dmd);
	u64 deadline_ns;

	if (ret)
		return ret;
	if (dmd->cue.sequence)
		return dmd_fail(-EINVAL, "%s is only cued, and has yet to be started",
				dmd->device.connector);
	deadline_ns = dmd_deadline_ns(dmd, timeout_ns);
	if (dmd->stream)
		ret = dmd_stream_finish(dmd, timeout_ns);
	while (!ret) {
		ret = dmd_queue_look(dmd);
		if (ret == DMD_SEEN_ENDED)
			return dmd_check_dose(dmd);
		if (ret >= 0)
			ret = dmd_check_dose(dmd);
		if (!ret)
			ret = dmd_sleep_until(dmd, U64_MAX, deadline_ns);
	}
	return ret;
}
