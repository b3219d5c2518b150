// SPDX-License-Identifier: GPL-2.0-only
/* Starting several heads on one tick. Each is cued by itself, and one commit starts them all. */
#include "bounds.h"
#include "dose.h"
#include "play.h"
#include "pulse.h"
#include "status.h"
#include "warning.h"

static int check_heads(struct dmd *const *dmds, size_t count)
{
	if (!count || count > DMD_MAX_TOGETHER)
		return dmd_fail(-EINVAL, "%zu DMDs are to start together, not 1 to %d", count,
				DMD_MAX_TOGETHER);

	for (size_t i = 0; i < count; i++) {
		struct dmd *dmd = dmds[i];
		int ret = dmd_check_driving(dmd);

		if (ret)
			return ret;
		if (!dmd->cue.sequence)
			return dmd_fail(-EINVAL, "%s has been given no patterns to start with",
					dmd->device.connector);
		if (dmd->backend != dmds[0]->backend ||
		    strcmp(dmd->device.card, dmds[0]->device.card))
			return dmd_fail(-EXDEV, "%s and %s are on different serializers, %s",
					dmds[0]->device.name, dmd->device.name,
					"which share no clock; give both a trigger input instead");
		for (size_t j = 0; j < i; j++)
			if (dmds[j] == dmd)
				return dmd_fail(-EINVAL, "%s is named twice",
						dmd->device.connector);
		ret = dmd_check_shown(dmd) ?: dmd_bounds_refresh(dmd->cue.scene.set);
		if (ret)
			return ret;
	}
	return 0;
}

static int start(struct dmd *const *dmds, const struct dmd_cue *cues, size_t count)
{
	struct dmd_scene scenes[DMD_MAX_TOGETHER];
	u64 numbers[DMD_MAX_TOGETHER];
	struct dmd *first = dmds[0];
	int ret;

	for (size_t i = 0; i < count; i++) {
		scenes[i] = cues[i].scene;
		scenes[i].upload = scenes[i].set->changed;
		dmd_look_back(dmds[i]);
		numbers[i] = dmd_run_prepare(dmds[i]);
	}

	ret = first->backend->acquire(first, DMD_ACQUIRE_TIMEOUT_MS);
	if (ret)
		return ret;
	ret = first->backend->commit_together(scenes, count);
	first->backend->release(first);
	if (ret)
		return ret;

	for (size_t i = 0; i < count; i++) {
		dmd_note_presented(dmds[i], &scenes[i], cues[i].activity, numbers[i]);
		dmd_pulse_begin(dmds[i], &cues[i].program);
	}
	for (size_t i = 0; !ret && i < count; i++)
		ret = dmd_check_shown(dmds[i]);
	return ret;
}

int dmd_start_together(struct dmd *const *dmds, size_t count)
{
	struct dmd_cue cues[DMD_MAX_TOGETHER];
	int ret = check_heads(dmds, count);
	char why[640];

	if (ret)
		return ret;

	for (size_t i = 0; i < count; i++) {
		cues[i] = dmds[i]->cue;
		dmds[i]->cue = (struct dmd_cue) {};
	}
	ret = start(dmds, cues, count);
	for (size_t i = 0; i < count; i++)
		dmd_cue_drop(&cues[i]);
	if (!ret)
		return 0;

	/* One head alone would expose the wrong thing. */
	snprintf(why, sizeof(why), "%s", dmd_error());
	for (size_t i = 0; i < count; i++)
		dmd_stop(dmds[i]);
	return dmd_fail(ret, "%s", why);
}
