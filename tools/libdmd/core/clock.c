// SPDX-License-Identifier: GPL-2.0-only
/* The clock by which a DMD plays, for its user. */
#include "status.h"

uint64_t dmd_now(const struct dmd *dmd)
{
	return dmd->backend->now_ns ? dmd->backend->now_ns(dmd) : 0;
}

int dmd_sleep(struct dmd *dmd, int64_t ns, uint32_t until)
{
	u64 now_ns = dmd_now(dmd), deadline_ns = now_ns + ns;
	int ret = until ? dmd_check_driving(dmd) : dmd->backend->check(dmd);

	if (ret)
		return ret;
	if (until > DMD_SLEEP_EXPOSURE)
		return dmd_fail(-EINVAL, "%u is nothing that a sleep could last until", until);
	if (until)
		return dmd->backend->sleep(dmd, ns < 0 ? U64_MAX : (u64)ns,
					   until == DMD_SLEEP_EVENT ? DMD_WAKE_ON_EVENT :
								      DMD_WAKE_ON_EXPOSURE);
	if (ns < 0)
		return dmd_fail(-EINVAL, "a sleep needs a time, or something to last until");
	for (; !ret && now_ns < deadline_ns; now_ns = dmd_now(dmd))
		ret = dmd->backend->sleep(dmd, deadline_ns - now_ns, DMD_WAKE_ON_TIME);
	return ret;
}
