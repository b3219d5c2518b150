// SPDX-License-Identifier: GPL-2.0-only
/* Opening and closing. */
#include <fcntl.h>
#include <pthread.h>
#include <strings.h>
#include <sys/epoll.h>
#include <sys/file.h>
#include <unistd.h>

#include "libdmd.h"

/* The handles that have a device. The lock keeps fork() from seeing one half open. */
static struct dmd *handles;
static bool watches_forks;
static pthread_mutex_t handles_lock = PTHREAD_MUTEX_INITIALIZER;

static void close_files(struct dmd *dmd)
{
	for (int i = 0; i < DMD_FDS; i++) {
		if (dmd->fds[i] >= 0)
			close(dmd->fds[i]);
		dmd->fds[i] = -1;
	}
}

static void lock_handles(void)
{
	pthread_mutex_lock(&handles_lock);
}

static void unlock_handles(void)
{
	pthread_mutex_unlock(&handles_lock);
}

/* The kernel turns the light off when the card's last descriptor closes, so a child keeps none. */
static void disown_handles(void)
{
	for (struct dmd *dmd = handles; dmd; dmd = dmd->next) {
		close_files(dmd);
		dmd->forked = true;
	}
	unlock_handles();
}

static struct dmd *new_handle(void)
{
	struct dmd *dmd = calloc(1, sizeof(*dmd));

	for (int i = 0; dmd && i < DMD_FDS; i++)
		dmd->fds[i] = -1;
	return dmd;
}

static int open_file(struct dmd *dmd, enum dmd_fd which, int dir, const char *path)
{
	dmd->fds[which] = openat(dir, path, O_RDONLY | O_CLOEXEC);
	return dmd->fds[which] < 0 ? dmd_fail_errno("cannot open %s", path) : 0;
}

static int open_folders(struct dmd *dmd)
{
	const struct dmd_device *device = &dmd->device;
	char hwmon[2 * DMD_NAME_SIZE], connector[3 * DMD_NAME_SIZE];

	snprintf(hwmon, sizeof(hwmon), "/sys/class/hwmon/%s", device->hwmon);
	snprintf(connector, sizeof(connector), "/sys/class/drm/%s-%s", device->card,
		 device->connector);
	return open_file(dmd, DMD_FD_HWMON, AT_FDCWD, hwmon) ?:
	       open_file(dmd, DMD_FD_CONNECTOR, AT_FDCWD, connector);
}

static int watch(struct dmd *dmd, enum dmd_fd which, u32 events)
{
	struct epoll_event event = { .events = events };

	if (epoll_ctl(dmd->fds[DMD_FD_POLL], EPOLL_CTL_ADD, dmd->fds[which], &event))
		return dmd_fail_errno("cannot poll %s", dmd->device.connector);
	return 0;
}

static int watch_file(struct dmd *dmd, enum dmd_fd which, enum dmd_fd folder, const char *name)
{
	int ret = open_file(dmd, which, dmd->fds[folder], name);

	if (ret)
		return ret;
	dmd_reread_attribute(dmd->fds[which]);
	return watch(dmd, which, EPOLLPRI);
}

static int claim(struct dmd *dmd)
{
	/* On a shared card, being DRM master keeps no second program off this DMD. */
	if (flock(dmd->fds[DMD_FD_HWMON], LOCK_EX | LOCK_NB) && errno == EWOULDBLOCK)
		return dmd_fail_busy(DMD_CAUSE_DMD_BUSY, "another program is using %s",
				     dmd->device.connector);

	dmd->fds[DMD_FD_POLL] = epoll_create1(EPOLL_CLOEXEC);
	if (dmd->fds[DMD_FD_POLL] < 0)
		return dmd_fail_errno("cannot poll %s", dmd->device.connector);
	return watch_file(dmd, DMD_FD_FAULT, DMD_FD_HWMON, "supervisor/fault") ?:
	       watch_file(dmd, DMD_FD_STATE, DMD_FD_CONNECTOR, "sequence/state") ?:
	       watch_file(dmd, DMD_FD_QUEUED, DMD_FD_CONNECTOR, "sequence/queued") ?:
	       dmd_kms_open(dmd) ?: watch(dmd, DMD_FD_CARD, EPOLLIN);
}

static int choose_device(const char *name, struct dmd_device *device)
{
	int count = dmd_find(name, NULL, device, 1);

	if (count <= 0)
		return count ?: dmd_fail(-ENODEV, "found no DMD; are the modules loaded? %s",
					 "dmesg tells why a probe failed");
	if (!strcmp(device->wiring, "controller"))
		return dmd_fail(-EOPNOTSUPP,
				"%s is behind a display controller, which takes no patterns; %s",
				device->name,
				"for video, use any KMS program on the SoC's own card");
	if (!*device->connector)
		return dmd_fail(-ENODEV, "%s has no connector; is dmd-drm loaded? %s", device->name,
				"dmesg tells why a probe failed");
	return 0;
}

int dmd_open(const char *name, uint32_t flags, struct dmd **out)
{
	struct dmd_device device;
	struct dmd *dmd;
	int ret;

	*out = NULL;
	ret = dmd_check_known("opening", flags & ~(DMD_OPEN_SHARED | DMD_OPEN_LOOK), NULL, 0) ?:
	      choose_device(name, &device);
	if (ret)
		return ret;

	lock_handles();
	if (!watches_forks)
		watches_forks = !pthread_atfork(lock_handles, unlock_handles, disown_handles);
	dmd = watches_forks ? new_handle() : NULL;
	if (!dmd) {
		unlock_handles();
		return dmd_fail(-ENOMEM, "there is no memory for a handle");
	}
	dmd->device = device;
	dmd->flags = flags;
	dmd->may_recover = true;
	dmd->next = handles;
	handles = dmd;
	ret = open_folders(dmd) ?: (flags & DMD_OPEN_LOOK ? dmd_kms_open(dmd) : claim(dmd));
	unlock_handles();

	if (ret)
		dmd_close(dmd);
	else
		*out = dmd;
	return ret;
}

const char *dmd_part_name(unsigned int index)
{
	return dmd_part_get(index) ? dmd_part_get(index)->name : NULL;
}

static int fail_unknown_part(const char *name)
{
	char list[256] = "";
	size_t used = 0;

	for (unsigned int i = 0; dmd_part_name(i) && used < sizeof(list); i++)
		used += snprintf(list + used, sizeof(list) - used, " %s", dmd_part_name(i));
	return dmd_fail(-ENODEV, "the part is '%.64s'; it must be one of:%s", name, list);
}

int dmd_get_part_info(const char *name, struct dmd_part_info *info)
{
	const struct dmd_part *part;
	unsigned int index = 0;

	name = name ?: "";
	while ((part = dmd_part_get(index)) && strcasecmp(name, part->name))
		index++;
	if (!part)
		return fail_unknown_part(name);
	*info = (struct dmd_part_info) {
		.absolute_min_mc = part->heat.absolute_min_mc,
		.absolute_max_mc = part->heat.absolute_max_mc,
		.new_max_mc = part->heat.derating_mc[DMD_DERATING_POINTS - 1],
		.worn_max_mc = part->heat.derating_mc[0],
	};
	snprintf(info->name, DMD_NAME_SIZE, "%s", part->name);
	snprintf(info->compatible, DMD_NAME_SIZE, "%s", part->compatible);
	return 0;
}

int dmd_open_part(const char *name, int64_t min_pulse_ns, struct dmd **out)
{
	const struct dmd_part *part;
	unsigned int index = 0;
	struct dmd *dmd;

	*out = NULL;
	name = name ?: "";
	while ((part = dmd_part_get(index)) && strcasecmp(name, part->name))
		index++;
	if (!part)
		return fail_unknown_part(name);
	if (min_pulse_ns > U32_MAX)
		return dmd_fail(-EINVAL, "the shortest pulse is %s; the longest possible is %s",
				dmd_format_time(min_pulse_ns).text, dmd_format_time(U32_MAX).text);

	dmd = new_handle();
	if (!dmd)
		return dmd_fail(-ENOMEM, "there is no memory for a handle");
	dmd->target = dmd_example_target(part);
	if (min_pulse_ns >= 0)
		dmd->target.optics.min_pulse_ns = min_pulse_ns;
	dmd_target_to_caps(&dmd->target, part->name, &dmd->caps);
	snprintf(dmd->device.part, DMD_NAME_SIZE, "%s", part->name);
	*out = dmd;
	return 0;
}

void dmd_close(struct dmd *dmd)
{
	struct dmd **link = &handles;

	if (!dmd)
		return;
	/* If another program is master, there is a way that needs none. */
	if (dmd->shown && !dmd->forked) {
		dmd_kms_acquire(dmd, 0);
		if (dmd->shown)
			dmd_kms_off(dmd);
	}
	dmd->shown = NULL;
	dmd_stream_drop(dmd);
	for (struct dmd_set *set = dmd->sets; set; set = set->next)
		set->freed = true;
	dmd_set_collect(dmd);

	lock_handles();
	while (*link && *link != dmd)
		link = &(*link)->next;
	if (*link)
		*link = dmd->next;
	close_files(dmd);
	unlock_handles();

	drmModeFreeConnector(dmd->connector);
	dmd_program_release(&dmd->planned);
	free(dmd->planned_sequence);
	free(dmd);
}

void dmd_get_info(const struct dmd *dmd, struct dmd_info *info)
{
	const struct drm_dmd_caps *caps = &dmd->caps;

	*info = (struct dmd_info) {
		.device = dmd->device,
		.store_bytes = caps->store_bytes,
		.flags = (caps->flags & DRM_DMD_CAP_HOLD ? DMD_CAN_HOLD : 0) |
			 (caps->flags & DRM_DMD_CAP_SOFTWARE_TRIGGER ? DMD_CAN_TRIGGER : 0) |
			 (caps->group_rows ? DMD_CAN_PHASE : 0) |
			 (caps->flags & DRM_DMD_CAP_ACTUATOR ? DMD_CAN_SHIFT : 0),
		.columns = caps->columns,
		.rows = caps->rows,
		.pitch_nm = caps->pitch_nm,
		.lanes = caps->lanes,
		.dclk_khz = caps->dclk_khz,
		.switching_ns = caps->switching_ns,
		.min_pulse_ns = caps->min_pulse_ns,
		.tick_hz = caps->tick_hz,
		.max_slots = caps->max_slots,
		.num_modes = dmd->connector ? dmd->connector->count_modes : 0,
	};
}
