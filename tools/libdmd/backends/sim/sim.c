// SPDX-License-Identifier: GPL-2.0-only
/* The back end for simulated DMDs: see Documentation/simulator.rst. */
#include <strings.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "head.h"

static struct dmd_sim_head *enter(const struct dmd *dmd)
{
	return dmd_sim_enter(dmd_sim_head_of(dmd));
}

static int get_head_of(const struct dmd_device *device, struct dmd_sim_head **head)
{
	return dmd_sim_get_head(device->name + strlen(dmd_sim_backend.prefix), head);
}

static int sim_find(const char *name, const char *connector, struct dmd_device *devices,
		    size_t room)
{
	struct dmd_sim_head *head;
	int ret = dmd_sim_get_head(name, &head);

	if (ret)
		return ret;
	if (connector && strcasecmp(connector, head->device.connector))
		ret = dmd_fail(-ENODEV, "%s is on %s, and not on %.64s", head->device.name,
			       head->device.connector, connector);
	else if (room)
		*devices = head->device;
	dmd_sim_put_head(head);
	return ret ?: 1;
}

static int sim_get_display(const struct dmd_device *device, struct dmd_display *display)
{
	struct dmd_sim_head *head;
	int ret = get_head_of(device, &head);

	if (ret)
		return ret;
	dmd_sim_enter(head);
	memcpy(display->card, head->device.card, DMD_NAME_SIZE);
	memcpy(display->connector, head->device.connector, DMD_NAME_SIZE);
	if (head->owner)
		strscpy(display->program, "this program", DMD_NAME_SIZE);
	display->flags = (head->powered ? DMD_DISPLAY_MODE | DMD_DISPLAY_ON : 0) |
			 (head->owner ? DMD_DISPLAY_MASTER : 0);
	dmd_sim_leave(head);
	dmd_sim_put_head(head);
	return 0;
}

static int sim_end_light(const struct dmd_device *device)
{
	struct dmd_sim_head *head;
	int ret = get_head_of(device, &head);

	if (ret)
		return ret;
	dmd_sim_board_interrupt(dmd_sim_enter(head)->board, false);
	dmd_sim_leave(head);
	dmd_sim_put_head(head);
	return 0;
}

static int open_monitor_on(struct dmd_sim_monitor *sim, const char *name)
{
	int ret = dmd_sim_get_head(name, &sim->head);

	sim->monitor = (struct dmd_monitor) { &dmd_sim_backend, ret ? 0 : sim->head->instance };
	return ret;
}

static int sim_open_monitor(struct dmd_monitor *monitor, const struct dmd_device *device)
{
	return open_monitor_on((struct dmd_sim_monitor *)monitor,
			       device->name + strlen(dmd_sim_backend.prefix));
}

static void sim_close_monitor(struct dmd_monitor *monitor)
{
	struct dmd_sim_head *head = ((struct dmd_sim_monitor *)monitor)->head;

	if (head)
		dmd_sim_put_head(head);
}

static int sim_transfer(const struct dmd_monitor *monitor, const char *name, bool write, void *data,
			size_t size)
{
	struct dmd_sim_head *head = dmd_sim_enter(((const struct dmd_sim_monitor *)monitor)->head);
	int ret = dmd_sim_transfer(head, name, write, data, size);

	dmd_sim_leave(head);
	return ret;
}

static int claim(struct dmd *dmd)
{
	struct dmd_sim_head *head;
	int ret = 0;

	dmd->event_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	dmd->exposure_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	if (dmd->event_fd < 0 || dmd->exposure_fd < 0)
		return dmd_fail_errno("cannot poll %s", dmd->device.connector);

	head = enter(dmd);
	if (head->owner)
		ret = dmd_fail_busy(DMD_CAUSE_DMD_BUSY,
				    "this program (process %d) has %s open already: %s", getpid(),
				    dmd->device.name, "use that handle, or close it first");
	else
		head->owner = dmd;
	dmd_sim_leave(head);
	return ret;
}

static void sim_close(struct dmd *dmd)
{
	struct dmd_sim_head *head = enter(dmd);

	if (head->owner == dmd) {
		dmd_sim_power_off(head);
		head->owner = NULL;
		head->events = 0;
		head->dead_man = 0;
	}
	dmd_sim_leave(head);
	dmd_sim_put_head(head);
	if (dmd->event_fd >= 0)
		close(dmd->event_fd);
	if (dmd->exposure_fd >= 0)
		close(dmd->exposure_fd);
}

static int sim_open_video(const char *name, const char *output, u32 flags, struct dmd **out)
{
	struct dmd_sim *sim = calloc(1, sizeof(*sim));
	const struct dmd_sim_facts *facts;
	struct dmd *dmd;
	int ret = sim ? open_monitor_on(&sim->monitor, name) :
			dmd_fail(-ENOMEM, "there is no memory for a handle");

	if (ret) {
		free(sim);
		return ret;
	}

	dmd = &sim->dmd;
	facts = dmd_sim_board_facts(sim->monitor.head->board);
	*dmd = (struct dmd) {
		.backend = &dmd_sim_backend, .device = sim->monitor.head->device, .flags = flags,
		.target = facts->target, .modes = facts->modes, .num_modes = facts->num_modes,
		.monitor = &sim->monitor.monitor, .exposure_fd = -1, .event_fd = -1,
		.may_recover = true,
	};
	dmd_target_to_caps(&dmd->target, facts->part, &dmd->caps);
	dmd->caps.flags |= DRM_DMD_CAP_PIECES | DRM_DMD_CAP_NO_RESUME | DRM_DMD_CAP_NO_RUN |
			   DRM_DMD_CAP_NUMBERED | DRM_DMD_CAP_MESSAGES | DRM_DMD_CAP_ENTRY_DEPTH;

	if (output && strcasecmp(output, dmd->device.connector))
		ret = dmd_fail(-EINVAL, "%s is on the serializer's %s, and not on %.64s",
			       dmd->device.name, dmd->device.connector, output);
	else if (!(flags & DMD_OPEN_LOOK))
		ret = claim(dmd);
	if (ret)
		dmd_close(dmd);
	else
		*out = dmd;
	return ret;
}

static int sim_open(const char *name, u32 flags, struct dmd **dmd)
{
	return sim_open_video(name, NULL, flags, dmd);
}

static int sim_check(const struct dmd *dmd)
{
	if (dmd_sim_head_of(dmd)->forked)
		return dmd_fail(-EPERM, "%s belongs to its opener, not to a child process",
				dmd->device.connector);
	return 0;
}

static void sim_free_set(struct dmd_set *set)
{
	struct dmd_sim_head *head = enter(set->dmd);

	dmd_sim_set_release(&head->store, set);
	dmd_sim_leave(head);
}

/* No other program can reach the card. */
static int sim_acquire(struct dmd *dmd, unsigned int timeout_ms)
{
	return 0;
}

static void sim_release(struct dmd *dmd)
{
}

static int sim_commit(struct dmd *dmd, const struct dmd_scene *scene)
{
	return dmd_sim_commit_together(scene, 1);
}

static int sim_pause(struct dmd *dmd, u32 value)
{
	struct dmd_sim_head *head = enter(dmd);

	dmd_sim_player_pause(&head->player, value == DRM_DMD_PAUSE_RESUME ? 0 : value);
	if (head->player.stage == DMD_SIM_LEAVING)
		dmd_sim_pass(head, head->player.due, true);
	dmd_sim_leave(head);
	return 0;
}

static int sim_tell(struct dmd *dmd, u32 type, u64 value)
{
	struct dmd_sim_head *head = enter(dmd);

	if (type == DRM_DMD_MESSAGE_DEAD_MAN) {
		head->dead_man = dmd_sim_ticks(value);
		head->renewed = head->player.now;
	} else if (type == DRM_DMD_MESSAGE_TRIGGER) {
		dmd_sim_player_trigger(&head->player);
	} else if (type == DRM_DMD_MESSAGE_STOP) {
		dmd_sim_board_interrupt(head->board, false);
	} else {
		dmd_sim_player_wish(&head->player, value, type == DRM_DMD_MESSAGE_WAKE_ENDED);
	}
	dmd_sim_leave(head);
	return 0;
}

static int sim_trigger(struct dmd *dmd)
{
	return sim_tell(dmd, DRM_DMD_MESSAGE_TRIGGER, 0);
}

static void sim_off(struct dmd *dmd)
{
	struct dmd_sim_head *head = enter(dmd);

	dmd_sim_power_off(head);
	dmd_sim_leave(head);
	dmd->shown = NULL;
}

static struct dmd_text sim_watch(struct dmd *dmd, enum dmd_watched which)
{
	static const char *const names[] = {
		"supervisor/fault", "sequence/state", "sequence/queued", "sequence/exposures",
	};
	struct dmd_sim_head *head = enter(dmd);
	struct dmd_text value = {};

	dmd_sim_transfer(head, names[which], false, value.text, sizeof(value.text) - 1);
	*strchrnul(value.text, '\n') = '\0';
	dmd_sim_set_events(head, head->events & ~BIT(which));
	dmd_sim_leave(head);
	return value;
}

/* An upload takes no time. */
static bool sim_is_uploading(struct dmd *dmd)
{
	return false;
}

static int sim_read_times(struct dmd *dmd, u64 index, struct dmd_time *times, size_t count)
{
	struct dmd_sim_head *head = enter(dmd);

	dmd_sim_read_times(head, index, times, count);
	dmd_sim_leave(head);
	return 0;
}

static u64 sim_now_ns(const struct dmd *dmd)
{
	struct dmd_sim_head *head = enter(dmd);
	u64 now = head->player.now;

	dmd_sim_leave(head);
	return now * DMD_SIM_TICK_NS;
}

static int sim_sleep(struct dmd *dmd, u64 ns, enum dmd_wake wake)
{
	struct dmd_sim_head *head = enter(dmd);
	int ret = dmd_sim_await(head, head->player.now + dmd_sim_ticks(ns), false, wake);

	/* Each event ends one sleep, or else time could not pass until a call had looked at it. */
	if (wake == DMD_WAKE_ON_EVENT)
		dmd_sim_set_events(head, head->events & BIT(DMD_WATCH_EXPOSURES));
	else if (wake == DMD_WAKE_ON_EXPOSURE)
		dmd_sim_set_events(head, head->events & ~BIT(DMD_WATCH_EXPOSURES));
	dmd_sim_leave(head);
	return ret;
}

static int sim_wait(struct dmd *dmd, u64 deadline_ns, enum dmd_wake wake)
{
	struct dmd_sim_head *head = enter(dmd);
	int ret = dmd_sim_await(head, dmd_sim_ticks(deadline_ns), true, wake);

	dmd_sim_leave(head);
	return ret;
}

const struct dmd_backend dmd_sim_backend = {
	.prefix = "sim:",
	.simulated = true,
	.find = sim_find,
	.get_display = sim_get_display,
	.end_light = sim_end_light,
	.monitor_size = sizeof(struct dmd_sim_monitor),
	.open_monitor = sim_open_monitor,
	.close_monitor = sim_close_monitor,
	.transfer = sim_transfer,
	.open = sim_open,
	.open_video = sim_open_video,
	.close = sim_close,
	.check = sim_check,
	.new_set = dmd_sim_new_set,
	.free_set = sim_free_set,
	.acquire = sim_acquire,
	.release = sim_release,
	.commit = sim_commit,
	.commit_together = dmd_sim_commit_together,
	.trigger = sim_trigger,
	.pause = sim_pause,
	.tell = sim_tell,
	.off = sim_off,
	.watch = sim_watch,
	.is_uploading = sim_is_uploading,
	.read_times = sim_read_times,
	.now_ns = sim_now_ns,
	.sleep = sim_sleep,
	.wait = sim_wait,
};
