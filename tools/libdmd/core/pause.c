// SPDX-License-Identifier: GPL-2.0-only
/* Pausing or stopping between two exposures or passes, and going on. */
#include <linux/build_bug.h>

#include "queue.h"
#include "status.h"
#include "stream.h"

static_assert(DMD_AT_EXPOSURE == DRM_DMD_PAUSE_EXPOSURE);
static_assert(DMD_AT_PASS == DRM_DMD_PAUSE_PASS);

static bool has_sequence(const struct dmd *dmd)
{
	if (dmd->stream && !dmd->stream->started)
		return false;
	return dmd->activity == DMD_SHOWING || dmd->activity == DMD_PLAYING ||
	       dmd->activity == DMD_STREAMING;
}

static int check_pause(const struct dmd *dmd, u32 where)
{
	int ret = dmd_check_driving(dmd);

	if (ret)
		return ret;
	if (where != DMD_AT_EXPOSURE && where != DMD_AT_PASS)
		return dmd_fail(-EINVAL, "%u is neither the end of an exposure nor that of a pass",
				where);
	if (!(dmd->caps.flags & DRM_DMD_CAP_PAUSE))
		return dmd_fail(-EOPNOTSUPP,
				"this %s cannot pause or stop between exposures, which needs serializer 1.2 and a driver for it",
				dmd->caps.part);
	return 0;
}

/* @where is 0 to go on. */
static int set_pause(struct dmd *dmd, u32 where)
{
	int ret;

	if (dmd->pause == where)
		return 0;
	ret = dmd_check_shown(dmd) ?: dmd->backend->acquire(dmd, DMD_ACQUIRE_TIMEOUT_MS);
	if (ret)
		return ret;
	ret = dmd->backend->pause(dmd, where ?: DRM_DMD_PAUSE_RESUME);
	dmd->backend->release(dmd);
	if (!ret)
		dmd->pause = where;
	return ret;
}

int dmd_pause(struct dmd *dmd, uint32_t where, int64_t timeout_ns)
{
	int ret = check_pause(dmd, where);
	struct dmd_text state;
	u64 deadline_ns;

	if (ret)
		return ret;
	if (!has_sequence(dmd))
		return dmd_fail(-EINVAL, "%s plays no sequence that could pause",
				dmd->device.connector);

	deadline_ns = dmd_deadline_ns(dmd, timeout_ns);
	for (ret = set_pause(dmd, where); !ret; ret = dmd_sleep_until(dmd, U64_MAX, deadline_ns)) {
		ret = dmd_queue_look(dmd);
		if (ret < 0)
			return ret;
		state = dmd_monitor_text(dmd->monitor, "sequence/state");
		if (!strcmp(state.text, "paused"))
			return 1;
		/* What dmd_show() repeats has ended too, as far as dmd_wait() is concerned. */
		if (ret == DMD_SEEN_ENDED &&
		    (!strcmp(state.text, "done") || !strcmp(state.text, "holding")))
			return 0;
	}
	return ret;
}

int dmd_resume(struct dmd *dmd)
{
	return check_pause(dmd, DMD_AT_EXPOSURE) ?: set_pause(dmd, 0) ?:
	       has_sequence(dmd) ? dmd_check_shown(dmd) : 0;
}

int dmd_stop_at(struct dmd *dmd, uint32_t where, int64_t timeout_ns)
{
	int ret = check_pause(dmd, where);

	if (!ret && has_sequence(dmd))
		ret = dmd_pause(dmd, where, timeout_ns);
	return ret < 0 ? ret : dmd_stop(dmd);
}
