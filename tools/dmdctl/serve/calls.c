// SPDX-License-Identifier: GPL-2.0-only
/* What each call does with its checked arguments. The table of calls is at the end. */
#include <errno.h>
#include <poll.h>

#include "call.h"

#define DMD	(call->handle->dmd)
#define SET	(call->set->set)
#define OUT	(call->output)
#define N(i)	(a[i].number)
#define P(i)	(a[i].data)

static double real(u64 number)
{
	double value;

	memcpy(&value, &number, sizeof(value));
	return value;
}

/* Returns 1 if what it waits for may have come, and 0 after the whole time. */
static s64 sleep_until(struct call *call, s64 ns, u32 until)
{
	struct pollfd source = { -1, .events = POLLIN };
	bool simulated = is_simulated(call->handle);
	int ret = dmd_sleep(DMD, simulated || (ns < 0 && !until) ? ns : 0, until);

	if (ret)
		return ret;
	if (until && !simulated)
		source.fd = until == DMD_SLEEP_EVENT ? dmd_get_fd(DMD) : dmd_get_exposure_fd(DMD);
	call->wake_fd = source.fd;
	if (until && (simulated || poll(&source, 1, 0) > 0))
		return 1;
	return call->overdue ? 0 : -ETIMEDOUT;
}

static s64 serve_link_poll(struct call *call, const struct argument *a)
{
	return sleep_until(call, N(1), N(0));
}

static s64 serve_dmd_sleep(struct call *call, const struct argument *a)
{
	return min(sleep_until(call, N(1), N(2)), 0);
}

static s64 serve_dmd_get_fd(struct call *call, const struct argument *a)
{
	return min(dmd_get_fd(DMD), 0) ?: (s64)(2 * N(0));
}

static s64 serve_dmd_get_exposure_fd(struct call *call, const struct argument *a)
{
	return min(dmd_get_exposure_fd(DMD), 0) ?: (s64)(2 * N(0) + 1);
}

static s64 serve_dmd_wait_exposure(struct call *call, const struct argument *a)
{
	call->wake_fd = dmd_get_exposure_fd(DMD);
	return dmd_wait_exposure(DMD, N(1), N(2), N(3));
}

static s64 serve_link_cancel(struct call *call, const struct argument *a)
{
	call->cancelled_chain = N(0);
	return 0;
}

static s64 serve_link_finish(struct call *call, const struct argument *a)
{
	call->handle->finish_ns = N(1);
	return 0;
}

static int check_handles(struct call *call)
{
	if (!objects_handle(call->objects, 0))
		return call_fail(call, -EMFILE, "a link can have %d DMDs open", MAX_HANDLES);
	return 0;
}

static s64 serve_dmd_open(struct call *call, const struct argument *a)
{
	struct dmd *dmd = NULL;
	int ret = check_handles(call) ?: dmd_open(P(0), N(1), &dmd);

	return ret ?: objects_add_handle(call->objects, dmd, N(1));
}

static s64 serve_dmd_open_part(struct call *call, const struct argument *a)
{
	struct dmd *dmd = NULL;
	int ret = check_handles(call) ?: dmd_open_part(P(0), N(1), &dmd);

	return ret ?: objects_add_handle(call->objects, dmd, DMD_OPEN_LOOK);
}

static s64 serve_dmd_part_name(struct call *call, const struct argument *a)
{
	snprintf(OUT, DMD_NAME_SIZE, "%s", dmd_part_name(N(0)) ?: "");
	call->reply->output = (struct bytes) { OUT, strlen(OUT) };
	return !!call->reply->output.size;
}

static s64 serve_dmd_close(struct call *call, const struct argument *a)
{
	objects_close(call->objects, call->handle);
	call->handle = NULL;
	return 0;
}

static s64 serve_dmd_get_info(struct call *call, const struct argument *a)
{
	dmd_get_info(DMD, OUT);
	return 0;
}

static struct form form_of(const struct handle *handle, const struct dmd_shape *shape)
{
	return (struct form) { .raster = {
		handle->info.columns, shape->rows ?: handle->info.rows, shape->depth,
		.flags = shape->flags & DMD_SHAPE_PLANES,
	} };
}

static int use_window(struct form *form, const struct dmd_window *window)
{
	return dmd_fit_window(window, form->raster.columns, form->raster.rows, &form->window);
}

static int check_sets(struct call *call)
{
	if (call->objects->num_sets == MAX_SETS)
		return call_fail(call, -EMFILE, "a link can have %d sets", MAX_SETS);
	return 0;
}

static s64 serve_dmd_set_new(struct call *call, const struct argument *a)
{
	struct set set = { .handle = call->handle, .form = form_of(call->handle, P(1)) };
	int ret = check_sets(call) ?: dmd_set_new(DMD, P(1), &set.set);

	return ret ?: objects_add_set(call->objects, &set);
}

static s64 serve_dmd_set_new_within(struct call *call, const struct argument *a)
{
	struct set set = { .handle = call->handle, .form = form_of(call->handle, P(1)) };
	int ret = check_sets(call) ?: dmd_set_new_within(DMD, P(1), P(2), N(3), &set.set);

	return ret ?: objects_add_set(call->objects, &set);
}

static s64 serve_dmd_video_new(struct call *call, const struct argument *a)
{
	const struct dmd_mode *mode = P(1);
	struct set set = {
		.handle = call->handle,
		.form.raster = { mode->width, mode->height, 1, .flags = DMD_SHAPE_PLANES },
	};
	int ret = check_sets(call) ?: dmd_video_new(DMD, mode, &set.set);

	return ret ?: objects_add_set(call->objects, &set);
}

static s64 serve_dmd_video_show(struct call *call, const struct argument *a)
{
	call->handle->video = true;
	return dmd_video_show(SET, N(1));
}

static s64 serve_dmd_stop(struct call *call, const struct argument *a)
{
	call->handle->video = false;
	return dmd_stop(DMD);
}

static s64 serve_dmd_set_free(struct call *call, const struct argument *a)
{
	objects_free_set(call->objects, call->set);
	return 0;
}

static s64 serve_dmd_set_write(struct call *call, const struct argument *a)
{
	return call_check_pixels(call, &call->set->form, &a[2]) ?:
	       dmd_set_write(SET, N(1), P(2), N(3), N(4));
}

static s64 serve_dmd_set_window(struct call *call, const struct argument *a)
{
	return call_check_mask(call, &call->set->form, &a[2]) ?: dmd_set_window(SET, P(1), P(2)) ?:
	       use_window(&call->set->form, P(1));
}

static s64 serve_dmd_plan(struct call *call, const struct argument *a)
{
	struct dmd_plan *plan = OUT;
	int ret = dmd_plan(DMD, P(1), P(2), N(3), P(4), plan);

	return ret || !plan->refusal ? ret : call_fail(call, 0, "%s", dmd_error());
}

static s64 serve_dmd_show_pixels(struct call *call, const struct argument *a)
{
	struct form form = form_of(call->handle, &(struct dmd_shape) { .depth = N(1) });

	return call_check_pixels(call, &form, &a[2]) ?:
	       dmd_show_pixels(DMD, N(1), P(2), N(3), N(4), P(5), P(6));
}

static s64 serve_dmd_show_window(struct call *call, const struct argument *a)
{
	struct form form = form_of(call->handle, &(struct dmd_shape) { .depth = N(1) });

	return (P(2) ? use_window(&form, P(2)) : 0) ?: call_check_mask(call, &form, &a[3]) ?:
	       call_check_pixels(call, &form, &a[4]) ?:
	       dmd_show_window(DMD, N(1), P(2), P(3), P(4), N(5), N(6), P(7), P(8));
}

static s64 serve_dmd_start_together(struct call *call, const struct argument *a)
{
	struct handle *handles[MAX_HANDLES];
	struct dmd *dmds[MAX_HANDLES] = {};
	const u64 *numbers = P(0);
	int ret;

	for (size_t i = 0; i < N(1); i++) {
		handles[i] = numbers[i] ? objects_handle(call->objects, numbers[i]) : NULL;
		if (!handles[i])
			return call_fail(call, -EBADF, "the DMD is closed");
		dmds[i] = handles[i]->dmd;
	}
	ret = dmd_start_together(dmds, N(1));
	for (size_t i = 0; !ret && i < N(1); i++)
		handle_judge_run(handles[i]);
	return ret;
}

static s64 serve_dmd_set_dead_man(struct call *call, const struct argument *a)
{
	int ret = dmd_set_dead_man(DMD, N(1));

	if (!ret)
		call->handle->own_dead_man = N(1);
	return ret;
}

/* libdmd makes paths of a record's names, so the wire's record only says which DMD is meant. */
static s64 on_device(struct call *call, const struct dmd_device *given,
		     int (*act)(const struct dmd_device *device))
{
	struct dmd_device device;
	int count = 0;

	if (*given->name && memchr(given->name, '\0', sizeof(given->name)))
		count = dmd_find(given->name, NULL, &device, 1);
	if (!count)
		return call_fail(call, -ENODEV, "there is no DMD '%.*s'", DMD_NAME_SIZE,
				 given->name);
	return count < 0 ? count : act(&device);
}

static s64 serve_dmd_end_light(struct call *call, const struct argument *a)
{
	return on_device(call, P(0), dmd_end_light);
}

static s64 serve_dmd_rearm(struct call *call, const struct argument *a)
{
	return on_device(call, P(0), dmd_rearm);
}

static s64 serve_dmd_stream_begin(struct call *call, const struct argument *a)
{
	int ret = dmd_stream_begin(DMD, P(1), P(2));

	if (!ret)
		call->handle->stream = form_of(call->handle, P(1));
	return ret;
}

static s64 serve_dmd_stream_window(struct call *call, const struct argument *a)
{
	return call_check_mask(call, &call->handle->stream, &a[2]) ?:
	       dmd_stream_window(DMD, P(1), P(2)) ?: use_window(&call->handle->stream, P(1));
}

static s64 serve_dmd_stream_push(struct call *call, const struct argument *a)
{
	return call_check_pixels(call, &call->handle->stream, &a[1]) ?:
	       dmd_stream_push(DMD, P(1), N(2), N(3), P(4), N(5), N(6));
}

static s64 serve_dmd_stream_deepen(struct call *call, const struct argument *a)
{
	struct dmd_raster *raster = &call->handle->stream.raster;
	int ret = dmd_stream_deepen(DMD, N(1), N(2));

	if (!ret)
		raster->depth = max(raster->depth, (u32)N(1));
	return ret;
}

static s64 serve_dmd_sim_light(struct call *call, const struct argument *a)
{
	size_t mirrors = (size_t)call->handle->info.columns * call->handle->info.rows;
	int ret = dmd_sim_light(DMD, N(1), N(2), OUT, N(3));

	if (ret >= 0 && mirrors <= call->room)
		call->reply->output = (struct bytes) { OUT, mirrors * sizeof(float) };
	return ret;
}

/* These go straight to libdmd. */
#define PLAIN(name, ...)						\
static s64 serve_##name(struct call *call, const struct argument *a)	\
{									\
	return name(__VA_ARGS__);					\
}

PLAIN(dmd_find, P(0), P(1), OUT, N(2))
PLAIN(dmd_get_status, DMD, OUT)
PLAIN(dmd_get_light_limit, DMD, OUT)
PLAIN(dmd_get_dose, DMD, N(1), OUT)
PLAIN(dmd_set_in_pieces, SET)
PLAIN(dmd_set_read, SET, N(1), OUT, N(2))
PLAIN(dmd_fit_window, P(0), N(1), N(2), OUT)
PLAIN(dmd_guess_depth, real(N(0)), N(1), real(N(2)), N(3))
PLAIN(dmd_get_timeline, DMD, OUT, N(1))
PLAIN(dmd_load, SET, P(1))
PLAIN(dmd_play, SET, P(1), N(2), P(3))
PLAIN(dmd_show, SET, P(1), P(2))
PLAIN(dmd_trigger, DMD)
PLAIN(dmd_wait, DMD, N(1))
PLAIN(dmd_queue, SET, P(1), N(2), P(3))
PLAIN(dmd_feed_queue, DMD)
PLAIN(dmd_pause, DMD, N(1), N(2))
PLAIN(dmd_resume, DMD)
PLAIN(dmd_stop_at, DMD, N(1), N(2))
PLAIN(dmd_get_times, DMD, N(1), N(2), OUT, N(3))
PLAIN(dmd_renew, DMD)
PLAIN(dmd_stream_flush, DMD, N(1))
PLAIN(dmd_stream_finish, DMD, N(1))
PLAIN(dmd_find_mode, DMD, N(1), N(2), real(N(3)), OUT)
PLAIN(dmd_use_picture_mode, DMD, P(1))
PLAIN(dmd_get_balance, DMD, OUT)
PLAIN(dmd_shares_for_white, P(0), N(1), N(2), OUT)
PLAIN(dmd_use_shares, DMD, P(1))
PLAIN(dmd_now, DMD)
PLAIN(dmd_sim_trigger, DMD, N(1), N(2), N(3), N(4))
PLAIN(dmd_sim_level, DMD, N(1), N(2))
PLAIN(dmd_sim_count, DMD, OUT, (uint64_t *)OUT + 1)
PLAIN(dmd_sim_exposures, DMD, N(1), OUT, N(2))
PLAIN(dmd_sim_get_surroundings, DMD, OUT)
PLAIN(dmd_sim_set_surroundings, DMD, P(1))

#define CALL(function)	.name = #function, serve_##function

const struct call_type call_types[] = {
	{ CALL(link_poll), "ft", 0, 0 },
	{ CALL(link_cancel), "q", 0, 0 },
	{ CALL(link_finish), "hq", 0, GROWS },
	{ CALL(dmd_find), "nxr", sizeof(struct dmd_device), 0 },
	{ CALL(dmd_open), "nu", 0, 0 },
	{ CALL(dmd_open_part), "Xq", 0, 0 },
	{ CALL(dmd_part_name), "u", DMD_NAME_SIZE, 0 },
	{ CALL(dmd_close), "h", 0, BREAKS },
	{ CALL(dmd_get_info), "h", sizeof(struct dmd_info), 0 },
	{ CALL(dmd_get_status), "h", sizeof(struct dmd_status), 0 },
	{ CALL(dmd_get_light_limit), "h", sizeof(struct dmd_light_limit), 0 },
	{ CALL(dmd_get_dose), "hu", sizeof(struct dmd_dose), 0 },
	{ CALL(dmd_set_new), "hS", 0, 0 },
	{ CALL(dmd_set_new_within), "hSOq", 0, 0 },
	{ CALL(dmd_set_in_pieces), "s", 0, 0 },
	{ CALL(dmd_set_free), "s", 0, 0 },
	{ CALL(dmd_set_write), "subzu", 0, 0 },
	{ CALL(dmd_set_window), "sWb", 0, 0 },
	{ CALL(dmd_set_read), "sur", 1, 0 },
	{ CALL(dmd_fit_window), "Wuu", sizeof(struct dmd_window), 0 },
	{ CALL(dmd_guess_depth), "qiqu", 0, 0 },
	{ CALL(dmd_plan), "hSEcO", sizeof(struct dmd_plan), 0 },
	{ CALL(dmd_get_timeline), "hr", sizeof(struct dmd_step), 0 },
	{ CALL(dmd_load), "sO", 0, STARTS },
	{ CALL(dmd_play), "sEcO", 0, STARTS },
	{ CALL(dmd_show), "seO", 0, STARTS },
	{ CALL(dmd_show_pixels), "hubzueO", 0, STARTS },
	{ CALL(dmd_show_window), "huwbbzueO", 0, STARTS },
	{ CALL(dmd_start_together), "Hc", 0, 0 },
	{ CALL(dmd_trigger), "h", 0, FOLLOWS },
	{ CALL(dmd_wait), "ht", 0, FOLLOWS },
	{ CALL(dmd_get_fd), "h", 0, 0 },
	{ CALL(dmd_stop), "h", 0, STARTS | BREAKS },
	{ CALL(dmd_queue), "sEcO", 0, FOLLOWS | GROWS },
	{ CALL(dmd_feed_queue), "h", 0, FOLLOWS | GROWS },
	{ CALL(dmd_pause), "hut", 0, FOLLOWS },
	{ CALL(dmd_resume), "h", 0, FOLLOWS },
	{ CALL(dmd_stop_at), "hut", 0, STARTS },
	{ CALL(dmd_get_times), "huqr", sizeof(struct dmd_time), 0 },
	{ CALL(dmd_wait_exposure), "hqut", 0, FOLLOWS },
	{ CALL(dmd_get_exposure_fd), "h", 0, 0 },
	{ CALL(dmd_set_dead_man), "hq", 0, 0 },
	{ CALL(dmd_renew), "h", 0, FOLLOWS },
	{ CALL(dmd_end_light), "D", 0, 0 },
	{ CALL(dmd_rearm), "D", 0, 0 },
	{ CALL(dmd_stream_begin), "hSO", 0, STARTS | BREAKS },
	{ CALL(dmd_stream_window), "hWb", 0, FOLLOWS },
	{ CALL(dmd_stream_push), "hbzuEct", 0, FOLLOWS | STREAMS },
	{ CALL(dmd_stream_deepen), "hut", 0, FOLLOWS | STREAMS },
	{ CALL(dmd_stream_flush), "ht", 0, FOLLOWS | STREAMS },
	{ CALL(dmd_stream_finish), "ht", 0, FOLLOWS | STREAMS | GROWS },
	{ CALL(dmd_find_mode), "huuq", sizeof(struct dmd_mode), 0 },
	{ CALL(dmd_video_new), "hM", 0, 0 },
	{ CALL(dmd_video_show), "su", 0, STARTS },
	{ CALL(dmd_use_picture_mode), "hx", 0, 0 },
	{ CALL(dmd_get_balance), "h", sizeof(struct dmd_balance), 0 },
	{ CALL(dmd_shares_for_white), "Buu", 3 * sizeof(u32), 0 },
	{ CALL(dmd_use_shares), "hR", 0, 0 },
	{ CALL(dmd_now), "h", 0, 0 },
	{ CALL(dmd_sleep), "htu", 0, 0 },
	{ CALL(dmd_sim_trigger), "hqqqq", 0, 0 },
	{ CALL(dmd_sim_level), "hiq", 0, 0 },
	{ CALL(dmd_sim_count), "h", 2 * sizeof(u64), 0 },
	{ CALL(dmd_sim_exposures), "hqr", sizeof(struct dmd_sim_exposure), 0 },
	{ CALL(dmd_sim_light), "hqur", sizeof(float), 0 },
	{ CALL(dmd_sim_get_surroundings), "h", sizeof(struct dmd_sim_surroundings), 0 },
	{ CALL(dmd_sim_set_surroundings), "hU", 0, 0 },
	{}
};
