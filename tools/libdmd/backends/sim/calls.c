// SPDX-License-Identifier: GPL-2.0-only
/* What a program may ask of the simulator alone. */
#include "head.h"

/* Returns with the lock, unless it fails. */
static int enter(struct dmd *dmd, struct dmd_sim_head **head)
{
	int ret;

	if (dmd->backend != &dmd_sim_backend)
		return dmd_fail(-EOPNOTSUPP, "this %s is not simulated", dmd->caps.part);
	ret = dmd->backend->check(dmd);
	if (!ret)
		*head = dmd_sim_enter(dmd_sim_head_of(dmd));
	return ret;
}

static int leave(struct dmd_sim_head *head, int ret)
{
	dmd_sim_leave(head);
	return ret;
}

int dmd_sim_trigger(struct dmd *dmd, uint64_t count, uint64_t period_ns, uint64_t width_ns,
		    uint64_t delay_ns)
{
	struct dmd_sim_head *head = NULL;

	return enter(dmd, &head) ?:
	       leave(head, dmd_sim_input_pulse(&head->player.input, head->player.now, count,
					       period_ns, width_ns, delay_ns));
}

int dmd_sim_level(struct dmd *dmd, int high, uint64_t delay_ns)
{
	struct dmd_sim_head *head = NULL;

	return enter(dmd, &head) ?:
	       leave(head, dmd_sim_input_set(&head->player.input, head->player.now, high,
					     delay_ns));
}

int dmd_sim_count(struct dmd *dmd, uint64_t *first, uint64_t *end)
{
	struct dmd_sim_head *head = NULL;
	int ret = enter(dmd, &head);

	*first = ret ? 0 : head->player.books.record.first;
	*end = ret ? 0 : head->player.books.record.end;
	return ret ?: leave(head, 0);
}

static int fail_missing(const struct dmd_sim_record *record, u64 index)
{
	if (index >= record->end)
		return dmd_fail(-ERANGE, "there is no exposure %llu: %llu have begun", index,
				record->end);
	return dmd_fail(-ERANGE, "%s %llu, not %llu; it has the last %u, %s %u MiB",
			"the record now begins with exposure", record->first, index, DMD_SIM_KEPT,
			"or fewer if their planes take over", DMD_SIM_KEPT_BYTES >> 20);
}

int dmd_sim_exposures(struct dmd *dmd, uint64_t first, struct dmd_sim_exposure *exposures,
		      size_t room)
{
	struct dmd_sim_head *head = NULL;
	struct dmd_sim_record *record;
	int ret = enter(dmd, &head);
	size_t count;

	if (ret)
		return ret;
	record = &head->player.books.record;
	if (first < record->first)
		return leave(head, fail_missing(record, first));

	count = record->end - min_t(u64, first, record->end);
	for (size_t i = 0; i < min(count, room); i++) {
		dmd_sim_shot_describe(dmd_sim_shot_at(record, first + i), head->player.now,
				      &exposures[i]);
		exposures[i].index = first + i;
	}
	return leave(head, count);
}

int dmd_sim_light(struct dmd *dmd, uint64_t index, uint32_t channels, float *light, size_t room)
{
	const struct dmd_array *array = &dmd->target.array;
	struct dmd_sim_head *head = NULL;
	const struct dmd_sim_shot *shot;
	int ret = enter(dmd, &head);

	if (ret)
		return ret;
	shot = dmd_sim_shot_at(&head->player.books.record, index);
	if (channels & ~DMD_LIGHT_ALL)
		ret = dmd_fail(-EINVAL, "the light has no channels %#x", channels & ~DMD_LIGHT_ALL);
	else if (room < array->columns * array->rows)
		ret = dmd_fail(-E2BIG, "the light has %u values, but there is room for %zu",
			       array->columns * array->rows, room);
	else if (!shot)
		ret = fail_missing(&head->player.books.record, index);
	else
		dmd_sim_shot_light(shot, array, channels, light);
	return leave(head, ret);
}
