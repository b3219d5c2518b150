/* SPDX-License-Identifier: GPL-2.0-only */
/* What the core asks of a back end. It reaches no device, file or clock in any other way. */
#ifndef LIBDMD_BACKEND_H
#define LIBDMD_BACKEND_H

#include <drm/dmd_drm.h>

#include "error.h"

/* What one commit shows. Without @sequence it is video. With @background, it returns at once. */
struct dmd_scene {
	struct dmd_set *set;
	const struct drm_dmd_sequence *sequence;
	u32 flags;
	u32 signal;		/* for video, DRM_DMD_SIGNAL_* */
	bool upload;
	bool background;
	bool timed_holds;	/* a stream has held entries whose time was given */
};

/* "supervisor/fault", "sequence/state", "sequence/queued" and "sequence/exposures" */
enum dmd_watched { DMD_WATCH_FAULT, DMD_WATCH_STATE, DMD_WATCH_QUEUED, DMD_WATCH_EXPOSURES };

/* An event is a change in one of the first three, or the end of an upload. */
enum dmd_wake { DMD_WAKE_ON_TIME, DMD_WAKE_ON_FAULT, DMD_WAKE_ON_EVENT, DMD_WAKE_ON_EXPOSURE };

/* A back end's own monitors, handles and sets each begin with the core's structure. */
struct dmd_monitor {
	const struct dmd_backend *backend;
	u64 instance;
};

/* Each operation that fails returns dmd_fail()'s result. */
struct dmd_backend {
	/* The names of its DMDs begin with this, which the operations do not see. */
	const char *prefix;
	bool simulated;

	/* As dmd_find(). A back end with no devices has neither this nor monitors. */
	int (*find)(const char *name, const char *connector, struct dmd_device *devices,
		    size_t room);
	/* As dmd_get_display(), which has zeroed @display */
	int (*get_display)(const struct dmd_device *device, struct dmd_display *display);
	/* As dmd_end_light() */
	int (*end_light)(const struct dmd_device *device);

	/* The core gives a monitor so many bytes, and closes it even if opening has failed. */
	size_t monitor_size;
	int (*open_monitor)(struct dmd_monitor *monitor, const struct dmd_device *device);
	void (*close_monitor)(struct dmd_monitor *monitor);
	/* Reads or writes an attribute, and returns how many bytes it has moved. */
	int (*transfer)(const struct dmd_monitor *monitor, const char *name, bool write, void *data,
			size_t size);

	/* Takes a handle from malloc(), and fills in its fields up to @event_fd. */
	int (*open)(const char *name, u32 flags, struct dmd **dmd);
	/* As dmd_open_video(); optional. */
	int (*open_video)(const char *name, const char *output, u32 flags, struct dmd **dmd);
	/* Frees all but the handle itself; optional. */
	void (*close)(struct dmd *dmd);
	/* Whether the handle has a device. If it never has, none of the rest is called. */
	int (*check)(const struct dmd *dmd);

	/* Makes a copy of @model with zeroed memory for at least that many bytes and rows. */
	int (*new_set)(const struct dmd_set *model, u32 row_bytes, u32 rows, struct dmd_set **set);
	void (*free_set)(struct dmd_set *set);

	/*
	 * Keeps others off the DMD until release, or until a commit that is no test, or off, has
	 * been accepted. It clears dmd.shown if one has replaced that.
	 */
	int (*acquire)(struct dmd *dmd, unsigned int timeout_ms);
	void (*release)(struct dmd *dmd);
	/* These three need acquire. Unless it is a test, a commit sets dmd.shown_id. */
	int (*commit)(struct dmd *dmd, const struct dmd_scene *scene);
	/* One commit for heads of one card, the first of which has been acquired */
	int (*commit_together)(const struct dmd_scene *scenes, size_t count);
	int (*trigger)(struct dmd *dmd);
	/* So does this, which takes a DRM_DMD_PAUSE_*. */
	int (*pause)(struct dmd *dmd, u32 value);
	/* Sends a DRM_DMD_MESSAGE_* without acquire. A failure leaves dmd_error() alone. */
	int (*tell)(struct dmd *dmd, u32 type, u64 value);
	/* Powers down, which clears a fault and dmd.shown. It works even if acquire failed. */
	void (*off)(struct dmd *dmd);

	/* These two take their events off dmd.event_fd. The text is empty if the DMD has gone. */
	struct dmd_text (*watch)(struct dmd *dmd, enum dmd_watched which);
	bool (*is_uploading)(struct dmd *dmd);

	/* Reads exactly @count records of "sequence/times", from number @index on. */
	int (*read_times)(struct dmd *dmd, u64 index, struct dmd_time *times, size_t count);

	/* The clock by which the DMD plays. A sleep may end early, and fails on a signal. */
	u64 (*now_ns)(const struct dmd *dmd);
	int (*sleep)(struct dmd *dmd, u64 ns, enum dmd_wake wake);
	/*
	 * Optional, for a back end that misses no event: stands for all the sleeps and renewals
	 * until @wake or the deadline. With none, which is U64_MAX, it may find that it has no end.
	 */
	int (*wait)(struct dmd *dmd, u64 deadline_ns, enum dmd_wake wake);
};

extern const struct dmd_backend dmd_kms_backend, dmd_part_backend, dmd_sim_backend;

#endif
