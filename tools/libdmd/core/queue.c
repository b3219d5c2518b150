// SPDX-License-Identifier: GPL-2.0-only
/*
 * Sequences that follow each other. The driver takes one besides the one that plays, so the
 * others wait here, and each is passed on when the one before it has begun.
 */
#include "play.h"
#include "queue.h"
#include "status.h"

/* What is endless leaves its run with no number of exposures to reach. */
static u64 asked_of(const struct dmd *dmd, const struct dmd_queued *item)
{
	if (dmd->run.endless || item->options.flags & DMD_PLAY_ENDLESS)
		return 0;
	return (u64)item->count * (item->options.repeat ?: 1);
}

static int send_first(struct dmd *dmd)
{
	struct dmd_queued *item = dmd->queue;
	u64 asked = asked_of(dmd, item);
	int ret;

	/* The commit counts it again. */
	dmd->run.asked -= asked;
	ret = dmd_play_next(item->set, item->entries, item->count, &item->options);
	if (ret)
		dmd->run.asked += asked;
	else
		dmd_queue_pop(dmd);
	return ret;
}

int dmd_queue_look(struct dmd *dmd)
{
	int ret = dmd_look(dmd);

	if (!dmd->queue)
		return ret;
	while (dmd->queue && (ret == DMD_SEEN_PLAYING || ret == DMD_SEEN_ENDED))
		ret = send_first(dmd) ?: dmd_look(dmd);
	/* The rest must not play with a part missing. */
	if (ret < 0 && ret != -EINTR)
		dmd_queue_drop(dmd);
	dmd_set_collect(dmd);
	return ret;
}

int dmd_feed_queue(struct dmd *dmd)
{
	int ret = dmd_check_driving(dmd) ?: dmd_queue_look(dmd), count;

	if (ret < 0)
		return ret;
	count = ret == DMD_SEEN_QUEUED || ret == DMD_SEEN_UPLOADING;
	for (const struct dmd_queued *item = dmd->queue; item; item = item->next)
		count++;
	return count;
}

static u64 store_bytes(const struct dmd_set *set)
{
	return dmd_shape_store_bytes(set->dmd, &set->shape) * set->shape.count;
}

/* Finds now what would otherwise be refused only when its turn has come. */
static int check_ahead(struct dmd_set *set, const struct dmd_set *before,
		       const struct dmd_entry *entries, size_t count, struct dmd_options options)
{
	u64 room = set->dmd->target.store_bytes;

	if (set->pieces.room)
		return dmd_fail(-E2BIG, "the set is too large for memory, so it cannot be queued");
	if (before && before != set && store_bytes(before) + store_bytes(set) > room)
		return dmd_fail(-E2BIG,
				"the set needs %llu bytes of the store, but %llu are free beside the one before it",
				store_bytes(set), room - store_bytes(before));
	options.flags |= DMD_PLAY_TEST_ONLY;
	return dmd_play(set, entries, count, &options);
}

int dmd_queue(struct dmd_set *set, const struct dmd_entry *entries, size_t count,
	      const struct dmd_options *options)
{
	struct dmd_options own = options ? *options : (struct dmd_options) {};
	struct dmd *dmd = set->dmd;
	struct dmd_queued **end = &dmd->queue, *item;
	const struct dmd_set *before;
	int ret = dmd_check_driving(dmd);

	if (ret)
		return ret;
	if (dmd->cue.sequence || own.flags & DMD_PLAY_CUE)
		return dmd_fail(-EINVAL, "what is queued can neither be cued nor follow a cue; %s",
				"start that first");
	if (dmd->stream)
		return dmd_fail(-EINVAL, "a stream is open on %s; nothing can follow it %s",
				dmd->device.connector, "until it has all of its patterns");
	if (dmd->activity == DMD_IDLE || dmd->activity == DMD_STOPPED || dmd->activity == DMD_VIDEO)
		return dmd_play(set, entries, count, options);

	ret = dmd_queue_look(dmd);
	if (ret < 0)
		return ret;
	for (before = dmd->shown; *end; end = &(*end)->next)
		before = (*end)->set;
	ret = check_ahead(set, before, entries, count, own);
	if (ret || own.flags & DMD_PLAY_TEST_ONLY)
		return ret;

	item = malloc(sizeof(*item) + count * sizeof(*entries));
	if (!item)
		return dmd_fail(-ENOMEM, "there is no memory for %zu entries", count);
	*item = (struct dmd_queued) { .set = set, .options = own, .count = count };
	memcpy(item->entries, entries, count * sizeof(*entries));
	*end = item;
	set->queued++;
	dmd->run.asked += asked_of(dmd, item);

	/* It is in the queue, so the caller must not be told to repeat the call. */
	ret = dmd_queue_look(dmd);
	return ret == -EINTR ? 0 : min(ret, 0);
}
