// SPDX-License-Identifier: GPL-2.0-only
/* The back end for real DMDs: opening, closing, forks and events. */
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <strings.h>
#include <sys/epoll.h>
#include <sys/file.h>
#include <unistd.h>

#include "kms.h"

/* The lock keeps fork() from seeing a handle half open. */
static struct dmd_kms *handles;
static bool watches_forks;
static pthread_mutex_t handles_lock = PTHREAD_MUTEX_INITIALIZER;

static void close_files(struct dmd_kms *kms)
{
	dmd_sysfs_close(kms->dmd.monitor);
	close(kms->card);
	close(kms->dmd.event_fd);
	close(kms->dmd.exposure_fd);
	for (size_t i = 0; i < ARRAY_SIZE(kms->watched); i++)
		close(kms->watched[i]);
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
	for (struct dmd_kms *kms = handles; kms; kms = kms->next) {
		close_files(kms);
		kms->forked = true;
		kms->dmd.shown = NULL;
	}
	handles = NULL;
	unlock_handles();
}

static int kms_check(const struct dmd *dmd)
{
	if (to_kms(dmd)->forked)
		return dmd_fail(-EPERM, "%s belongs to its opener, not to a child process",
				dmd->device.connector);
	return 0;
}

/* Reading from the start also rearms poll(). */
static struct dmd_text kms_watch(struct dmd *dmd, enum dmd_watched which)
{
	struct dmd_text value = {};

	if (pread(to_kms(dmd)->watched[which], value.text, sizeof(value.text) - 1, 0) > 0)
		*strchrnul(value.text, '\n') = '\0';
	return value;
}

static int kms_sleep(struct dmd *dmd, u64 ns, enum dmd_wake wake)
{
	const struct pollfd sources[] = {
		[DMD_WAKE_ON_TIME] = { .fd = -1 },
		[DMD_WAKE_ON_FAULT] = { to_kms(dmd)->watched[DMD_WATCH_FAULT], .events = POLLPRI },
		[DMD_WAKE_ON_EVENT] = { dmd->event_fd, .events = POLLIN },
		[DMD_WAKE_ON_EXPOSURE] = { dmd->exposure_fd, .events = POLLIN },
	};
	/* Files that go with their driver wake nobody who has just begun to wait. */
	struct timespec timeout = { .tv_nsec = min_t(u64, ns, NSEC_PER_SEC / 2) };
	struct pollfd source = sources[wake];

	if (ppoll(&source, 1, &timeout, NULL) < 0)
		return dmd_fail_errno("while waiting for %s", dmd->device.connector);
	return 0;
}

static int add_source(struct dmd *dmd, int epoll, int fd, u32 events)
{
	struct epoll_event event = { .events = events };

	if (epoll_ctl(epoll, EPOLL_CTL_ADD, fd, &event))
		return dmd_fail_errno("cannot poll %s", dmd->device.connector);
	return 0;
}

static int claim(struct dmd_kms *kms)
{
	static const char *const names[] = {
		"supervisor/fault", "sequence/state", "sequence/queued", "sequence/exposures",
	};
	struct dmd *dmd = &kms->dmd;
	size_t watched = dmd_has_controller(&dmd->device) ? 1 : ARRAY_SIZE(names);
	int ret;

	/*
	 * On a shared card, being DRM master keeps no second program off this DMD. The
	 * connector's folder goes with the card, so a dead handle's lock is in nobody's way.
	 * Release 1.1.0 locks the supervisor's folder, which outlasts the card.
	 */
	if ((flock(kms->sysfs.connector, LOCK_EX | LOCK_NB) ||
	     flock(kms->sysfs.hwmon, LOCK_SH | LOCK_NB)) && errno == EWOULDBLOCK)
		return dmd_kms_fail_dmd_busy(kms);

	dmd->event_fd = epoll_create1(EPOLL_CLOEXEC);
	dmd->exposure_fd = epoll_create1(EPOLL_CLOEXEC);
	if (dmd->event_fd < 0 || dmd->exposure_fd < 0)
		return dmd_fail_errno("cannot poll %s", dmd->device.connector);
	for (size_t i = 0; i < watched; i++) {
		ret = dmd_sysfs_open_file(dmd->monitor, names[i], O_RDONLY);
		if (ret < 0)
			return ret;
		kms->watched[i] = ret;
		kms_watch(dmd, i);
		ret = add_source(dmd, i == DMD_WATCH_EXPOSURES ? dmd->exposure_fd : dmd->event_fd,
				 kms->watched[i], EPOLLPRI);
		if (ret)
			return ret;
	}
	ret = dmd_kms_open_card(kms);
	if (!ret)
		ret = dmd_kms_claim(kms);
	if (ret)
		return ret;
	dmd_kms_release(dmd);
	return add_source(dmd, dmd->event_fd, kms->card, EPOLLIN);
}

static int choose_device(const char *name, struct dmd_device *device)
{
	int count = dmd_sysfs_find(name, NULL, device, 1);

	if (count < 0)
		return count;
	if (!count)
		return dmd_fail(-ENODEV, "found no DMD; are the modules loaded? %s",
				"dmesg tells why a probe failed");
	if (!*device->connector && !dmd_has_controller(device))
		return dmd_fail(-ENODEV, "%s has no connector; is dmd-drm loaded? %s", device->name,
				"dmesg tells why a probe failed");
	return 0;
}

static void kms_close(struct dmd *dmd)
{
	struct dmd_kms *kms = to_kms(dmd), **at = &handles;

	lock_handles();
	/* A child has already closed and unlisted its copies. */
	if (!kms->forked) {
		while (*at != kms)
			at = &(*at)->next;
		*at = kms->next;
		close_files(kms);
	}
	unlock_handles();

	drmModeFreeConnector(kms->connector);
	free(dmd->modes);
}

static int open_device(const struct dmd_device *device, u32 flags, struct dmd **out)
{
	struct dmd_kms model = {
		.dmd = { &dmd_kms_backend, *device, flags, .exposure_fd = -1, .event_fd = -1,
			 .may_recover = true },
		.card = -1,
		.watched = { -1, -1, -1, -1 },
	};
	struct dmd_kms *kms;
	int ret;

	lock_handles();
	if (!watches_forks)
		watches_forks = !pthread_atfork(lock_handles, unlock_handles, disown_handles);
	kms = watches_forks ? malloc(sizeof(*kms)) : NULL;
	if (!kms) {
		unlock_handles();
		return dmd_fail(-ENOMEM, "there is no memory for a handle");
	}
	*kms = model;
	kms->dmd.monitor = &kms->sysfs.monitor;
	kms->next = handles;
	handles = kms;
	ret = dmd_sysfs_open(kms->dmd.monitor, &kms->dmd.device);
	if (!ret)
		ret = flags & DMD_OPEN_LOOK ? dmd_kms_open_card(kms) : claim(kms);
	unlock_handles();

	if (ret)
		dmd_close(&kms->dmd);
	else
		*out = &kms->dmd;
	return ret;
}

static int kms_open(const char *name, u32 flags, struct dmd **out)
{
	struct dmd_device device;
	int ret = choose_device(name, &device);

	if (!ret && dmd_has_controller(&device))
		return dmd_fail_controller(&device, "takes no patterns, but only video");
	return ret ?: open_device(&device, flags, out);
}

static int kms_open_video(const char *name, const char *output, u32 flags, struct dmd **out)
{
	struct dmd_device device;
	int ret = choose_device(name, &device);

	if (!ret && dmd_has_controller(&device))
		ret = dmd_sysfs_find_output(&device, output, true);
	else if (!ret && output && strcasecmp(output, device.connector))
		return dmd_fail(-EINVAL, "%s is on the serializer's %s, and not on %.64s",
				device.name, device.connector, output);
	return ret ?: open_device(&device, flags, out);
}

const struct dmd_backend dmd_kms_backend = {
	.prefix = "",
	.find = dmd_sysfs_find,
	.get_display = dmd_kms_get_display,
	.end_light = dmd_kms_end_light,
	.monitor_size = sizeof(struct dmd_sysfs),
	.open_monitor = dmd_sysfs_open,
	.close_monitor = dmd_sysfs_close,
	.transfer = dmd_sysfs_transfer,
	.open = kms_open,
	.open_video = kms_open_video,
	.close = kms_close,
	.check = kms_check,
	.new_set = dmd_kms_new_set,
	.free_set = dmd_kms_free_set,
	.acquire = dmd_kms_acquire,
	.release = dmd_kms_release,
	.commit = dmd_kms_commit,
	.commit_together = dmd_kms_commit_together,
	.trigger = dmd_kms_trigger,
	.pause = dmd_kms_pause,
	.tell = dmd_kms_tell,
	.off = dmd_kms_off,
	.watch = kms_watch,
	.is_uploading = dmd_kms_is_uploading,
	.read_times = dmd_kms_read_times,
	.now_ns = dmd_kms_now_ns,
	.sleep = kms_sleep,
};
