// SPDX-License-Identifier: GPL-2.0-only
/* The time after which the kernel ends a light that its program has not renewed. */
#include <linux/build_bug.h>

#include "dead_man.h"
#include "status.h"

static_assert(DMD_MIN_DEAD_MAN_NS == DRM_DMD_MIN_DEAD_MAN_NS);

static int tell(struct dmd *dmd, u64 ns)
{
	int ret;

	dmd->renewed_ms = dmd_now_ms(dmd);
	ret = dmd->backend->tell(dmd, DRM_DMD_MESSAGE_DEAD_MAN, dmd_kernel_time(dmd, ns));
	if (ret == -ENODEV)
		return dmd_fail_gone(dmd);
	if (ret == -EBUSY)
		return dmd_fail_busy(DMD_CAUSE_DMD_BUSY, "another program's light on %s has %s",
				     dmd->device.connector, "a dead-man time of its own");
	if (ret)
		return dmd_fail(ret, "cannot set the dead-man time of %s: %s",
				dmd->device.connector, strerror(-ret));
	return 0;
}

static int check_time(const struct dmd *dmd, u64 ns)
{
	if (dmd_has_controller(&dmd->device))
		return dmd_fail_controller(&dmd->device, "has no dead-man time");
	if (!(dmd->caps.flags & DRM_DMD_CAP_MESSAGES))
		return dmd_fail(-EOPNOTSUPP, "this driver is too old to keep a dead-man time");
	if (ns && (ns < DMD_MIN_DEAD_MAN_NS || ns > DMD_MAX_TIME_NS))
		return dmd_fail(-EINVAL, "the dead-man time is %s, outside %s to %s",
				dmd_format_time(ns).text, dmd_format_time(DMD_MIN_DEAD_MAN_NS).text,
				dmd_format_time(DMD_MAX_TIME_NS).text);
	return 0;
}

int dmd_set_dead_man(struct dmd *dmd, uint64_t ns)
{
	int ret = dmd_check_driving(dmd);

	if (ret || (!ns && !dmd->dead_man_ns))
		return ret;
	ret = check_time(dmd, ns);
	if (ret)
		return ret;

	/* First, or the lease's thread could undo the message unseen. */
	dmd->dead_man_ms = DIV_ROUND_UP(ns, NSEC_PER_MSEC);
	ret = tell(dmd, ns);
	if (ret)
		dmd->dead_man_ms = DIV_ROUND_UP(dmd->dead_man_ns, NSEC_PER_MSEC);
	else
		dmd->dead_man_ns = ns;
	return ret;
}

int dmd_set_lease(struct dmd *dmd, uint64_t ns)
{
	int ret = dmd_check_driving(dmd) ?: check_time(dmd, ns);

	if (ret)
		return ret;
	dmd->lease_ns = ns;
	return tell(dmd, dmd->dead_man_ns);
}

/*
 * A longer dead-man time is given to the kernel a lease at a time, and the last of them ends when
 * it does. None is under half a lease, since light that begins later gets only that long.
 */
void dmd_extend_lease(struct dmd *dmd)
{
	u32 own_ms = dmd->dead_man_ms, renewed_ms = dmd->renewed_ms;
	u64 ns = dmd->lease_ns;

	if (!ns)
		return;
	if (own_ms) {
		u32 left_ms = own_ms - min(own_ms, dmd_now_ms(dmd) - renewed_ms);

		if ((u64)own_ms * NSEC_PER_MSEC <= ns)
			return;
		ns = min(ns, (u64)left_ms * NSEC_PER_MSEC);
		if (ns < max_t(u64, dmd->lease_ns / 2, DMD_MIN_DEAD_MAN_NS))
			return;
	}
	dmd->backend->tell(dmd, DRM_DMD_MESSAGE_DEAD_MAN, ns);

	/* A call has renewed or changed the time meanwhile, and that is what counts. */
	if (own_ms != dmd->dead_man_ms || (own_ms && renewed_ms != dmd->renewed_ms))
		dmd->backend->tell(dmd, DRM_DMD_MESSAGE_DEAD_MAN,
				   dmd_kernel_time(dmd, (u64)dmd->dead_man_ms * NSEC_PER_MSEC));
}

int dmd_renew(struct dmd *dmd)
{
	int ret = dmd_check_driving(dmd);

	if (!ret && dmd->dead_man_ns)
		ret = tell(dmd, dmd->dead_man_ns);
	/* A fault from before this handle's time is for its first commit to clear. */
	return ret || dmd->activity == DMD_IDLE ? ret : dmd_check_fault(dmd);
}
