/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIBDMD_STREAM_H
#define LIBDMD_STREAM_H

#include "bounds.h"
#include "pulse.h"

struct dmd_stream {
	/* Of one image */
	struct dmd_request request;
	/* The one that is being filled, and the other */
	struct dmd_set *set;
	struct dmd_set *spare;
	/* From dmd_stream_window(), or NULL */
	struct dmd_bounds *bounds;
	/* How many images they may grow to, and the caller's number for that, or 0 */
	u32 max_images;
	u32 wanted_images;
	/* The batch in hand, which has room for @room entries */
	struct drm_dmd_sequence *batch;
	size_t room;
	u32 images;
	u64 pushed;
	u64 batch_ns;
	u64 max_batch_ns;
	/* The last push, compiled; most are like the one before. */
	struct dmd_entry last_entry;
	struct drm_dmd_sequence *last;
	u64 last_ns;
	struct dmd_push_pulse last_pulse;
	struct dmd_gate gate;
	/* The last batch that was sent: when, and its length until it has been timed */
	u64 sent_ns;
	u64 untimed_ns;
	/* When the last that was timed should begin and end, if nothing waits */
	u64 begin_ns;
	u64 end_ns;
	bool started;
	bool timed_holds;
};

/* Only frees it. Whatever replaces a stream calls this, and stream.c calls those in turn. */
static inline void dmd_stream_drop(struct dmd *dmd)
{
	if (!dmd->stream)
		return;
	dmd_set_free(dmd->stream->set);
	dmd_set_free(dmd->stream->spare);
	dmd_bounds_free(dmd->stream->bounds);
	free(dmd->stream->batch);
	free(dmd->stream->last);
	free(dmd->stream);
	dmd->stream = NULL;
}

#endif
