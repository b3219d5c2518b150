// SPDX-License-Identifier: GPL-2.0-only
/* What a program may ask of the simulator alone. */
#include "core/handle.h"

static int fail_real(const struct dmd *dmd)
{
	return dmd_fail(-EOPNOTSUPP, "this %s is not simulated", dmd->caps.part);
}

int dmd_sim_trigger(struct dmd *dmd, uint64_t count, uint64_t period_ns, uint64_t width_ns,
		    uint64_t delay_ns)
{
	return fail_real(dmd);
}

int dmd_sim_level(struct dmd *dmd, int high, uint64_t delay_ns)
{
	return fail_real(dmd);
}

int dmd_sim_count(struct dmd *dmd, uint64_t *first, uint64_t *end)
{
	return fail_real(dmd);
}

int dmd_sim_exposures(struct dmd *dmd, uint64_t first, struct dmd_sim_exposure *exposures,
		      size_t room)
{
	return fail_real(dmd);
}

int dmd_sim_light(struct dmd *dmd, uint64_t index, uint32_t channels, float *light, size_t room)
{
	return fail_real(dmd);
}
