// SPDX-License-Identifier: GPL-2.0-only
#include "objects.h"

struct handle *objects_handle(struct objects *objects, u64 number)
{
	for (size_t i = 0; i < MAX_HANDLES; i++)
		if (objects->handles[i].number == number)
			return &objects->handles[i];
	return NULL;
}

struct set *objects_set(const struct objects *objects, u64 number)
{
	struct set *set = objects->sets;

	while (set && set->number != number)
		set = set->next;
	return set;
}

/* The simulator's light harms nobody, and its clock is not the wall's. */
static bool has_real_light(const struct handle *handle)
{
	return handle->drives && !is_simulated(handle);
}

s64 objects_add_handle(struct objects *objects, struct dmd *dmd, u32 flags)
{
	struct handle model = { .number = ++objects->last_number, .dmd = dmd };

	dmd_get_info(dmd, &model.info);
	model.drives = *model.info.device.name && !(flags & DMD_OPEN_LOOK);
	/* An older driver has none. There the light still ends with this process. */
	if (has_real_light(&model))
		dmd_set_lease(dmd, objects->lease_ns);

	pthread_mutex_lock(&objects->lock);
	*objects_handle(objects, 0) = model;
	pthread_mutex_unlock(&objects->lock);
	return model.number;
}

s64 objects_add_set(struct objects *objects, const struct set *model)
{
	struct set *set = xcalloc(1, sizeof(*set));

	*set = *model;
	set->number = ++objects->last_number;
	set->next = objects->sets;
	objects->sets = set;
	objects->num_sets++;
	return set->number;
}

/* Either that set, or all of that handle's */
static void forget_sets(struct objects *objects, const struct set *one, const struct handle *handle)
{
	for (struct set **at = &objects->sets, *set; (set = *at);) {
		if (set != one && set->handle != handle) {
			at = &set->next;
			continue;
		}
		*at = set->next;
		objects->num_sets--;
		free(set);
		if (one)
			break;
	}
}

void objects_free_set(struct objects *objects, struct set *set)
{
	dmd_set_free(set->set);
	forget_sets(objects, set, NULL);
}

void objects_close(struct objects *objects, struct handle *handle)
{
	struct dmd *dmd = handle->dmd;

	forget_sets(objects, NULL, handle);
	pthread_mutex_lock(&objects->lock);
	*handle = (struct handle) {};
	pthread_mutex_unlock(&objects->lock);
	dmd_close(dmd);
}

void handle_judge_run(struct handle *handle)
{
	struct dmd_dose dose;

	handle->spared = handle->finish_ns && !dmd_get_dose(handle->dmd, DMD_DOSE_LATEST, &dose) &&
			 dose.asked && !(dose.flags & DMD_DOSE_STOPPED);
}

static bool is_under_way(const char *state)
{
	return !strcmp(state, "running") || !strcmp(state, "waiting");
}

/* Returns whether the handle's sequence is being let finish. */
static bool darken(struct handle *handle)
{
	u64 now = dmd_now(handle->dmd) + 1;
	struct dmd_status status;
	bool in_time, known, finished;
	int ahead = 0;

	handle->down_ns = handle->down_ns ?: now;
	in_time = now - handle->down_ns < handle->finish_ns;
	/* Feeding would renew the client's own dead-man time. */
	if (in_time && !handle->own_dead_man)
		ahead = dmd_feed_queue(handle->dmd);
	handle_judge_run(handle);
	known = !dmd_get_status(handle->dmd, &status);
	if (known && in_time && handle->spared &&
	    (is_under_way(status.sequence) || (ahead > 0 && strcmp(status.sequence, "paused")))) {
		handle->finishing = true;
		return true;
	}

	/* Then only its last entry's hold is ended, and a wait has nothing to report. */
	finished = known && handle->finishing && !strcmp(status.sequence, "holding");
	handle->spared = false;
	if (known && !is_under_way(status.sequence) && strcmp(status.sequence, "holding") &&
	    !(handle->video && !strcmp(status.sequence, "none")))
		return false;
	dmd_stop(handle->dmd);
	handle->video = false;
	handle->hushed = !finished;
	handle->hush_untold = true;
	return false;
}

bool objects_darken(struct objects *objects, bool gone)
{
	bool finishing[MAX_HANDLES] = {}, any = false;

	for (size_t i = 0; i < MAX_HANDLES; i++) {
		struct handle *handle = &objects->handles[i];

		/* Nobody could see a simulator finish. */
		if (gone ? has_real_light(handle) : handle->drives)
			finishing[i] = darken(handle);
		any |= finishing[i];
	}
	/* Only now, since a power-down would keep the next head's light waiting. */
	for (size_t i = 0; gone && i < MAX_HANDLES; i++)
		if (objects->handles[i].number && !finishing[i])
			objects_close(objects, &objects->handles[i]);
	return any;
}

void objects_revive(struct objects *objects)
{
	for (size_t i = 0; i < MAX_HANDLES; i++) {
		objects->handles[i].down_ns = 0;
		objects->handles[i].finishing = false;
	}
}

void objects_extend_leases(struct objects *objects, bool down)
{
	pthread_mutex_lock(&objects->lock);
	for (size_t i = 0; i < MAX_HANDLES; i++)
		if (has_real_light(&objects->handles[i]) && (!down || objects->handles[i].spared))
			dmd_extend_lease(objects->handles[i].dmd);
	pthread_mutex_unlock(&objects->lock);
}

/* It must not touch the handle's struct dmd, so it asks as another program would. */
static bool is_finishing(const struct handle *handle)
{
	struct dmd_monitor *monitor;
	bool under_way;

	if (!handle->spared || dmd_monitor_open(&handle->info.device, &monitor))
		return false;
	under_way = is_under_way(dmd_monitor_text(monitor, "sequence/state").text);
	dmd_monitor_close(monitor);
	return under_way;
}

void objects_force_dark(struct objects *objects)
{
	pthread_mutex_lock(&objects->lock);
	for (size_t i = 0; i < MAX_HANDLES; i++)
		if (has_real_light(&objects->handles[i]) && !is_finishing(&objects->handles[i]))
			dmd_end_light(&objects->handles[i].info.device);
	pthread_mutex_unlock(&objects->lock);
}
