/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIBDMD_HANDLE_H
#define LIBDMD_HANDLE_H

#include <stdatomic.h>

#include <dmd_compiler.h>

#include "backend.h"

#define DMD_PLAY_FLIPS		(DMD_PLAY_FLIP_X | DMD_PLAY_FLIP_Y)
/* A program that shares the card controls it for as long as a power-up, at most. */
#define DMD_ACQUIRE_TIMEOUT_MS	2000

enum dmd_activity { DMD_IDLE, DMD_STOPPED, DMD_SHOWING, DMD_PLAYING, DMD_STREAMING, DMD_VIDEO };

/* What the latest stream has done */
struct dmd_stream_count {
	u64 sent;		/* entries given to the driver */
	u64 before_last;	/* those of them before the last batch */
	u64 before_previous;	/* and before the one before that */
	u64 span_ns;		/* how long they take, with the gaps */
	u32 gaps;		/* by the clock, for a driver that does not count them */
	u32 last_id;		/* the last batch's dmd.shown_id */
};

/* One dmd_play(), dmd_show() or stream */
struct dmd_run_record {
	u64 number;		/* the driver's for it, or 0 if it has none */
	u64 asked;		/* exposures, or 0 if it has no end */
	bool strict;		/* DMD_PLAY_STRICT */
	bool endless;		/* a part of it has no end, so @asked stays 0 */
	bool open;		/* a stream that may yet send more */
	bool waits;
	bool waits_for_pin;
	bool drops_early;
	bool timed_holds;	/* as in struct dmd_scene */
	struct dmd_dose seen;	/* what the driver last said of it */
};

/* For dmd_take_warning() */
struct dmd_warnings {
	char text[512];
	bool pending;		/* @text has not been taken */
	bool suspended;		/* a suspend has ended patterns, and nobody has been told */
	bool failure_seen;	/* that of the last commit needs no further warning */
	u64 pulse_end_ns;	/* when a pulse stops following its held light, or 0 */
};

/* What waits for dmd_start_together(), unless @sequence is NULL. Its set is dmd.shown. */
struct dmd_cue {
	struct drm_dmd_sequence *sequence;
	struct dmd_program program;
	struct dmd_scene scene;
	enum dmd_activity activity;
};

static inline void dmd_cue_drop(struct dmd_cue *cue)
{
	dmd_program_release(&cue->program);
	free(cue->sequence);
	*cue = (struct dmd_cue) {};
}

struct dmd {
	const struct dmd_backend *backend;
	struct dmd_device device;
	u32 flags;			/* DMD_OPEN_* */
	struct drm_dmd_caps caps;	/* from the driver, or as it would give them */
	struct dmd_target target;	/* the same, for the compiler */
	struct dmd_mode *modes;		/* NULL if any will do that the compiler accepts */
	u32 num_modes;
	struct dmd_monitor *monitor;
	int exposure_fd;		/* for dmd_get_exposure_fd() */
	int event_fd;			/* for dmd_get_fd() */
	bool picture_chosen;		/* by dmd_use_picture_mode(), which has set the next */
	enum dmd_picture_mode picture;
	u32 shares_ppm[DMD_COLOURS];	/* from dmd_use_shares(), or else 0 */

	/* The last plan, if it succeeded */
	struct dmd_program planned;
	struct drm_dmd_sequence *planned_sequence;

	struct dmd_set *sets;		/* all that exist */
	struct dmd_set *scratch;	/* for dmd_show_pixels() */
	struct dmd_set *shown;		/* NULL while the DMD is not known to be on */
	u32 shown_rows;			/* how many of its rows are in the store */
	u32 shown_flips;		/* and how */
	u32 shown_id;			/* "sequence/id" while it plays */

	u64 dead_man_ns;		/* from dmd_set_dead_man() */
	u64 lease_ns;			/* from dmd_set_lease() */
	/* For dmd_extend_lease()'s thread: the first again, and when a call last renewed it */
	atomic_uint dead_man_ms, renewed_ms;
	bool may_recover;		/* a latched fault is known, so a commit may clear it */
	enum dmd_activity activity;	/* what was last asked for */
	struct dmd_status stopped;	/* the counts when that was stopped */
	struct dmd_cue cue;
	bool stands_by;			/* a cue's dark sequence is still waiting */
	struct dmd_stream *stream;	/* NULL unless one is open */
	struct dmd_queued *queue;	/* what waits to be given to the driver, in order */
	u32 pause;			/* the DMD_AT_* that the driver has, or 0 */
	struct dmd_stream_count streamed;
	struct dmd_warnings warnings;
	struct dmd_run_record run;
	struct dmd_run_record previous_run;
};

/* Whether @dmd has a device, and may drive it */
static inline int dmd_check_driving(const struct dmd *dmd)
{
	int ret = dmd->backend->check(dmd);

	if (!ret && dmd->flags & DMD_OPEN_LOOK)
		return dmd_fail(-EPERM, "%s was opened for looking only", dmd->device.connector);
	return ret;
}

/* Then the card is another driver's, and there is no serializer, store or sequence. */
static inline bool dmd_has_controller(const struct dmd_device *device)
{
	return !strcmp(device->wiring, "controller");
}

static inline int dmd_fail_controller(const struct dmd_device *device, const char *what)
{
	return dmd_fail(-EOPNOTSUPP, "%s is behind a display controller, which %s", device->name,
			what);
}

/* For @what release 1.0.0 cannot do */
static inline int dmd_fail_old(const struct dmd *dmd, const char *what)
{
	return dmd_fail(-EOPNOTSUPP, "this %s cannot %s, which needs driver and serializer 1.1",
			dmd->caps.part, what);
}

static inline int dmd_fail_gone(const struct dmd *dmd)
{
	return dmd_fail(-ENODEV, "%s is dark: its driver has gone", dmd->device.connector);
}

#endif
