// SPDX-License-Identifier: GPL-2.0-only
/* A commit: what the driver checks, and the words in which the KMS back end reports a refusal. */
#include "core/request.h"
#include "core/status.h"
#include "head.h"

/* One head's part */
struct update {
	const struct dmd_scene *scene;
	struct dmd_sim_head *head;
	struct dmd_video_mode video;
	bool modeset;
};

static bool is_same_video(const struct dmd_video_mode *one, const struct dmd_video_mode *other)
{
	return one->width == other->width && one->height == other->height &&
	       one->frame_ns == other->frame_ns && one->signal == other->signal &&
	       one->upside_down == other->upside_down && one->picture == other->picture &&
	       !memcmp(one->colour_share_ppm, other->colour_share_ppm,
		       sizeof(one->colour_share_ppm));
}

static int copy_program(struct dmd_program *copy, const struct dmd_program *program)
{
	size_t bytes = (program->num_slots + program->odd_slots) * sizeof(*program->slots);

	*copy = *program;
	copy->slots = malloc(bytes);
	if (!copy->slots)
		return dmd_fail(-ENOMEM, "there is no memory for %u slots", program->num_slots);
	memcpy(copy->slots, program->slots, bytes);
	return 0;
}

static int compile_video(struct update *update, struct dmd_program *program)
{
	const struct dmd_scene *scene = update->scene;
	const struct dmd *dmd = scene->set->dmd;
	const struct dmd_sim_head *head = update->head;
	const struct dmd_sim_job *last = head->player.job;
	struct dmd_video_mode *video = &update->video;
	int ret;

	if (dmd_sim_board_facts(head->board)->patterns_only)
		return dmd_fail(-EOPNOTSUPP, "%s is for patterns only, and shows no video",
				dmd->device.connector);
	*video = head->video;
	video->width = scene->set->mode->width;
	video->height = scene->set->mode->height;
	video->frame_ns = scene->set->mode->frame_ns;
	video->signal = scene->signal;
	video->upside_down = !!(scene->flags & DMD_PLAY_FLIP_Y) != dmd->target.optics.reflect_y;
	if (dmd->picture_chosen)
		video->picture = dmd->picture;
	if (dmd->shares_ppm[0])
		memcpy(video->colour_share_ppm, dmd->shares_ppm, sizeof(dmd->shares_ppm));
	update->modeset |= video->signal != head->video.signal;

	/* Putting video's slots in order is slow. */
	if (last && dmd_sim_is_video(last) && is_same_video(video, &head->video))
		return copy_program(program, &last->program);
	ret = dmd_compile_video(head->player.target, video, program);
	return ret ? dmd_fail(ret, "the driver refuses the video: %s", program->why) : 0;
}

static int compile_sequence(const struct update *update, struct dmd_program *program)
{
	const struct drm_dmd_sequence *sequence = update->scene->sequence;
	struct dmd_strip strip = dmd_sim_strip(update->scene);
	int ret = dmd_compile_patterns(update->head->player.target, sequence,
				       dmd_sequence_size(sequence->num_entries), &strip, program);

	return ret ? dmd_fail(ret, "the driver refuses the sequence: %s", program->why) : 0;
}

static u64 plane_bytes(const struct dmd_program *program)
{
	return (u64)program->source_rows * dmd_row_bytes(&program->layout);
}

/* A sequence that asks to follow must not cut short the one before it, nor wait to cool. */
static int check_follow(const struct update *update, const struct dmd_sim_job *job)
{
	const struct dmd_sim_player *player = &update->head->player;
	const struct dmd_set *set = update->scene->set;

	if (player->armed)
		return dmd_fail(-EBUSY, "sequence %u is waiting to follow already",
				player->armed->id);
	if (!player->job || dmd_sim_is_video(player->job))
		return 0;
	if (dmd_sim_is_busy(player) && (set != set->dmd->shown || set->changed) &&
	    plane_bytes(&job->program) + plane_bytes(&player->job->program) >
	    player->target->store_bytes)
		return dmd_fail(-E2BIG, "the set has no room in the store %s; %s",
				"on either side of the one that plays",
				"free or load the sets in another order, or play it afterwards");
	if (!dmd_sim_has_room(update->head, job))
		return dmd_fail(-EINVAL, "the driver refuses the sequence: %s",
				"together with the one before it, it has too much light");
	return 0;
}

static int check(struct update *update, struct dmd_sim_job **job)
{
	bool patterns = update->scene->sequence;
	struct dmd_sim_head *head = update->head;
	struct dmd_light_demand demand;
	struct dmd_program program;
	char why[128];
	int ret = patterns ? compile_sequence(update, &program) : compile_video(update, &program);

	if (ret)
		return ret;
	*job = dmd_sim_job_new(&head->store, &program);
	if (!*job)
		return -ENOMEM;
	if (!patterns)
		return 0;

	(*job)->id = head->last_id % U32_MAX + 1;
	demand = (struct dmd_light_demand) { program.mean_ppm, program.peak_level, true };
	if (dmd_sim_board_check_demand(head->board, &demand, why, sizeof(why)))
		return dmd_fail(-EINVAL, "the driver refuses the sequence: %s", why);
	return program.follow && !update->modeset ? check_follow(update, *job) : 0;
}

/* Returns as dmd_sim_upload(). The store keeps nothing through a modeset. */
static int upload(const struct update *update, struct dmd_sim_job *job)
{
	struct dmd_sim_player *player = &update->head->player;

	update->head->store.generation += update->modeset;
	return dmd_sim_upload(job, update->scene,
			      player->state == DMD_SIM_RUNNING ? player->job : NULL);
}

static void prepare(const struct update *update, const struct dmd_sim_job *job, bool stop)
{
	struct dmd_sim_head *head = update->head;
	struct dmd *dmd = update->scene->set->dmd;

	if (update->modeset)
		dmd_sim_power_off(head);
	dmd_sim_board_want_patterns(head->board, job->id);
	if (update->modeset) {
		dmd_sim_board_power(head->board, true);
		dmd_sim_react(head);
		head->powered = true;
	}
	if (stop || head->player.armed)
		dmd_sim_player_stop(&head->player, DMD_SIM_NONE, false);
	if (job->id)
		head->last_id = job->id;
	else
		head->video = update->video;
	dmd->shown_id = job->id;
}

int dmd_sim_commit_together(const struct dmd_scene *scenes, size_t count)
{
	bool test = scenes->flags & DMD_PLAY_TEST_ONLY, stops[DMD_MAX_TOGETHER];
	struct dmd_sim_job *jobs[DMD_MAX_TOGETHER] = {};
	struct dmd_sim_head *heads[DMD_MAX_TOGETHER];
	struct update updates[DMD_MAX_TOGETHER];
	struct dmd *first = scenes->set->dmd;
	u64 now = dmd_sim_enter(dmd_sim_head_of(first))->player.now;
	int ret = 0;

	for (size_t i = 0; !ret && i < count; i++) {
		const struct dmd *dmd = scenes[i].set->dmd;

		heads[i] = dmd_sim_head_of(dmd);
		dmd_sim_pass(heads[i], now, false);
		updates[i] = (struct update) {
			.scene = &scenes[i],
			.head = heads[i],
			.modeset = !dmd->shown || dmd->shown->mode != scenes[i].set->mode,
		};
		ret = check(&updates[i], &jobs[i]);
	}
	for (size_t i = 0; !ret && !test && i < count; i++) {
		ret = upload(&updates[i], jobs[i]);
		stops[i] = ret > 0;
		ret = min(ret, 0);
	}
	if (!ret && !test) {
		for (size_t i = 0; i < count; i++)
			prepare(&updates[i], jobs[i], stops[i]);
		dmd_sim_play(heads, jobs, count);
	}

	for (size_t i = 0; i < count; i++)
		dmd_sim_job_put(jobs[i]);
	dmd_sim_leave(dmd_sim_head_of(first));
	return ret ? dmd_check_fault(first) ?: ret : 0;
}
