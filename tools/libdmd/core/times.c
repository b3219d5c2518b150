// SPDX-License-Identifier: GPL-2.0-only
/* When each exposure began, and waiting for one. The driver numbers a run's from 0. */
#include <limits.h>

#include <linux/build_bug.h>

#include "dead_man.h"
#include "dose.h"
#include "queue.h"
#include "status.h"
#include "stream.h"

/* The driver writes them straight to the caller. */
static_assert(sizeof(struct dmd_time) == sizeof(struct drm_dmd_time));
static_assert(offsetof(struct dmd_time, flags) == offsetof(struct drm_dmd_time, flags));
static_assert(DMD_TIME_LOST == DRM_DMD_TIME_LOST);
static_assert(DMD_KEPT_TIMES == DRM_DMD_KEPT_TIMES);

static int check_stamps(const struct dmd *dmd)
{
	if (dmd_has_controller(&dmd->device))
		return dmd_fail_controller(&dmd->device, "has no exposures");
	if (!(dmd->caps.flags & DRM_DMD_CAP_TIMES))
		return dmd_fail(-EOPNOTSUPP, "this %s cannot time its exposures, which needs %s",
				dmd->caps.part, "driver and serializer 1.2");
	return 0;
}

static int fail_before_first(u64 number, u64 first)
{
	return dmd_fail(-ERANGE, "there is no exposure %llu: the run begins with number %llu",
			number, first);
}

/* Until then, the handle's record is of the run before. */
static bool awaits_first_batch(const struct dmd *dmd)
{
	return dmd->stream && !dmd->stream->started;
}

int dmd_get_times(struct dmd *dmd, uint32_t which, uint64_t first, struct dmd_time *times,
		  size_t room)
{
	int ret = dmd->backend->check(dmd) ?: check_stamps(dmd);
	struct dmd_run_place place;
	struct dmd_dose dose;
	u64 count;

	if (!ret)
		ret = dmd_get_dose(dmd, which, &dose);
	if (ret || !dose.number)
		return ret;
	if (first < dose.first_exposure)
		return fail_before_first(first, dose.first_exposure);

	first -= dose.first_exposure;
	ret = dmd_run_locate(dmd, dose.number, &place);
	if (ret || first >= place.begun)
		return ret;

	count = min_t(u64, place.begun - first, INT_MAX);
	if (room)
		ret = dmd->backend->read_times(dmd, place.first_time + first, times,
					       min_t(u64, count, room));
	return ret ?: (int)count;
}

/* Returns 1 if it has happened. If not, then with @wake the driver tells when it does. */
static int has_happened(struct dmd *dmd, u64 number, u32 flags, bool wake)
{
	u32 type = flags & DMD_UNTIL_BEGUN ? DRM_DMD_MESSAGE_WAKE_BEGUN :
					     DRM_DMD_MESSAGE_WAKE_ENDED;
	u64 index = number - dmd->run.seen.first_exposure;
	struct dmd_run_place place;
	int ret;

	if (awaits_first_batch(dmd))
		return 0;
	ret = dmd_run_locate(dmd, dmd->run.number, &place);
	if (ret || index < (flags & DMD_UNTIL_BEGUN ? place.begun : place.ended))
		return ret ?: 1;
	/* The start of a run wakes all who wait, and no run lasts for 2^63 exposures. */
	if (wake && place.known &&
	    dmd->backend->tell(dmd, type, place.first_time + min_t(u64, index, INT64_MAX)))
		return dmd_fail_gone(dmd);
	return 0;
}

/* While the caller waits, nobody can add to a run. */
static int check_coming(const struct dmd *dmd, u64 number, bool blocks)
{
	u64 first = dmd->run.seen.first_exposure, end = first + dmd->run.asked;

	if (dmd->stream && blocks && (!dmd->stream->started || number >= end))
		return dmd_fail(-ERANGE, "the stream has not sent exposure %llu; %s", number,
				"push it and flush first");
	if (awaits_first_batch(dmd))
		return 0;
	if (dmd->activity == DMD_IDLE || !dmd->run.number)
		return dmd_fail(-EINVAL, "%s plays no sequence that has exposures",
				dmd->device.connector);
	if (number < first)
		return fail_before_first(number, first);
	if (!dmd->stream && dmd->run.asked && number >= end)
		return dmd_fail(-ERANGE, "there is no exposure %llu: the run ends with number %llu",
				number, end - 1);
	return 0;
}

/* Returns 1 if no more exposures will come, 0 if some may, or why the run was cut short. */
static int has_ended(struct dmd *dmd)
{
	int seen = awaits_first_batch(dmd) ? DMD_SEEN_PLAYING : dmd_queue_look(dmd);

	if (seen != DMD_SEEN_ENDED || dmd->stream)
		return min(seen, 0);
	/* What is shown may repeat, or wait for a trigger. */
	return dmd->activity != DMD_SHOWING ||
	       !strcmp(dmd->backend->watch(dmd, DMD_WATCH_STATE).text, "holding");
}

int dmd_wait_exposure(struct dmd *dmd, uint64_t number, uint32_t flags, int64_t timeout_ns)
{
	int ret = dmd_check_driving(dmd) ?: check_stamps(dmd), ended;
	u64 deadline_ns, now_ns;

	if (ret)
		return ret;
	if (flags & ~DMD_UNTIL_BEGUN)
		return dmd_fail(-EINVAL, "the wait has the unknown flags %#x",
				flags & ~DMD_UNTIL_BEGUN);
	ret = check_coming(dmd, number, timeout_ns);
	deadline_ns = dmd_deadline_ns(dmd, timeout_ns);

	while (!ret && !(ret = has_happened(dmd, number, flags, false))) {
		dmd->backend->watch(dmd, DMD_WATCH_EXPOSURES);
		ended = has_ended(dmd);
		ret = ended < 0 ? ended : has_happened(dmd, number, flags, true);
		if (ret)
			break;
		if (ended)
			return dmd_fail(-ERANGE, "the run was over before exposure %llu had %s",
					(u64)number, flags & DMD_UNTIL_BEGUN ? "begun" : "ended");

		now_ns = dmd->backend->now_ns(dmd);
		if (now_ns >= deadline_ns)
			return dmd_fail(-ETIMEDOUT, "exposure %llu has not %s yet", (u64)number,
					flags & DMD_UNTIL_BEGUN ? "begun" : "ended");
		if (dmd->backend->wait)
			ret = dmd->backend->wait(dmd, deadline_ns, DMD_WAKE_ON_EXPOSURE);
		else
			ret = dmd->backend->sleep(dmd,
						  dmd_keep_alive_for(dmd, deadline_ns - now_ns),
						  DMD_WAKE_ON_EXPOSURE);
	}
	return min(ret, 0);
}

int dmd_get_exposure_fd(struct dmd *dmd)
{
	return dmd_check_driving(dmd) ?: check_stamps(dmd) ?: dmd->exposure_fd;
}
