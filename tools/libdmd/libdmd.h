/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What the library's own files share. Each calls only those above it:
 * error, find, kms, set, plan, status, play, stream, video, handle.
 */
#ifndef LIBDMD_H
#define LIBDMD_H

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <xf86drmMode.h>

#include <linux/kernel.h>
#include <linux/time64.h>

#include <drm/dmd_drm.h>

#include "dmd_private.h"

#define DMD_PLAY_FLIPS		(DMD_PLAY_FLIP_X | DMD_PLAY_FLIP_Y)

/* By object: the connector's, the CRTC's, the plane's */
enum dmd_property {
	DMD_CONNECTOR_CRTC,
	DMD_CRTC_ACTIVE, DMD_CRTC_MODE, DMD_CRTC_SEQUENCE, DMD_CRTC_GAMMA, DMD_CRTC_CTM,
	DMD_CRTC_TRIGGER,
	DMD_PLANE_CRTC, DMD_PLANE_FB, DMD_PLANE_ROTATION,
	DMD_PLANE_SRC_X, DMD_PLANE_SRC_Y, DMD_PLANE_SRC_W, DMD_PLANE_SRC_H,
	DMD_PLANE_X, DMD_PLANE_Y, DMD_PLANE_W, DMD_PLANE_H,
	DMD_PROPERTIES
};

/* A handle's descriptors, each -1 unless open. Reading one of the last three rearms DMD_FD_POLL. */
enum dmd_fd {
	DMD_FD_CARD, DMD_FD_HWMON, DMD_FD_CONNECTOR, DMD_FD_POLL,
	DMD_FD_FAULT, DMD_FD_STATE, DMD_FD_QUEUED,
	DMD_FDS
};

enum dmd_activity { DMD_IDLE, DMD_STOPPED, DMD_SHOWING, DMD_PLAYING, DMD_STREAMING, DMD_VIDEO };

/**
 * struct dmd_set - a dumb buffer
 * @dmd: its handle
 * @next: in the handle's list
 * @shape: with the rows filled in; for video, the depth is 0
 * @mode: in which it is shown
 * @fourcc: of its pixels
 * @bits: of each
 * @handle: the buffer's
 * @framebuffer: of its first frame, or 0 until one is needed
 * @pixels: the mapping
 * @pitch: bytes from row to row
 * @size: of the mapping
 * @changed: since it was last uploaded
 * @freed: by its user; it goes once it has left the plane
 */
struct dmd_set {
	struct dmd *dmd;
	struct dmd_set *next;
	struct dmd_shape shape;
	const drmModeModeInfo *mode;
	u32 fourcc;
	u32 bits;
	u32 handle;
	u32 framebuffer;
	u8 *pixels;
	size_t pitch;
	size_t size;
	bool changed;
	bool freed;
};

/* What one commit shows. Without @sequence it is video. With @background, it returns at once. */
struct dmd_scene {
	struct dmd_set *set;
	const struct drm_dmd_sequence *sequence;
	u32 flags;
	bool upload;
	bool background;
};

/**
 * struct dmd_stream_count - what the latest stream has done
 * @sent: entries given to the driver
 * @before_last: those of them before the last batch
 * @before_previous: and before the one before that
 * @last_id: the last batch's blob
 * @span_ns: how long they take, with the gaps
 * @gaps: by the clock, for a driver that does not count them
 */
struct dmd_stream_count {
	u64 sent;
	u64 before_last;
	u64 before_previous;
	u64 span_ns;
	u32 gaps;
	u32 last_id;
};

/**
 * struct dmd - a handle
 * @next: in the process's list
 * @device: its names
 * @flags: DMD_OPEN_*
 * @forked: this is a child's copy
 * @caps: from the driver, or as it would give them
 * @target: the same, for the compiler
 * @planned: for dmd_planned_program()
 * @planned_sequence: for dmd_planned_sequence()
 * @fds: by enum dmd_fd
 * @connector: NULL if there is no device
 * @crtc: ID
 * @plane: ID
 * @properties: IDs; 0 for those that an older driver lacks
 * @sets: all that exist
 * @scratch: for dmd_show_pixels()
 * @shown: what is on the plane; NULL while the CRTC is not known to be on
 * @shown_rows: how many of its rows are in the store
 * @shown_flips: and how
 * @shown_id: the blob that plays it
 * @uploads: commits in the background whose event has not been read
 * @may_recover: a fault that is latched now is no news, so a commit may try to clear it
 * @activity: what was last asked for
 * @stopped: the counts when that was stopped
 * @stream: NULL unless one is open
 * @streamed: see there
 */
struct dmd {
	struct dmd *next;
	struct dmd_device device;
	u32 flags;
	bool forked;
	struct drm_dmd_caps caps;
	struct dmd_target target;
	struct dmd_program planned;
	struct drm_dmd_sequence *planned_sequence;
	int fds[DMD_FDS];
	drmModeConnector *connector;
	u32 crtc;
	u32 plane;
	u32 properties[DMD_PROPERTIES];
	struct dmd_set *sets;
	struct dmd_set *scratch;
	struct dmd_set *shown;
	u32 shown_rows;
	u32 shown_flips;
	u32 shown_id;
	u32 uploads;
	bool may_recover;
	enum dmd_activity activity;
	struct dmd_status stopped;
	struct dmd_stream *stream;
	struct dmd_stream_count streamed;
};

static inline size_t dmd_sequence_size(size_t entries)
{
	return sizeof(struct drm_dmd_sequence) + entries * sizeof(struct drm_dmd_entry);
}

static inline u64 dmd_mode_frame_ns(const drmModeModeInfo *mode)
{
	return (u64)mode->htotal * mode->vtotal * NSEC_PER_MSEC / mode->clock;
}

/* libdmd_error.c. The first three set the sentence, and return the error. */
__printf(2, 3) int dmd_fail(int error, const char *format, ...);
__printf(1, 2) int dmd_fail_errno(const char *format, ...);
/* Puts more words before the sentence. */
__printf(2, 3) int dmd_fail_in(int error, const char *format, ...);
/* -EBUSY, for that DMD_CAUSE_* */
__printf(2, 3) int dmd_fail_busy(int cause, const char *format, ...);
/* For @what release 1.0.0 cannot do */
int dmd_fail_old(const struct dmd *dmd, const char *what);
int dmd_fail_gone(const struct dmd *dmd);
int dmd_check_known(const char *what, u32 unknown_flags, const void *reserved, size_t size);
/* Whether @dmd has a device, and with @to_light, whether it may drive it. */
int dmd_check_device(const struct dmd *dmd, bool to_light);
u64 dmd_now_ns(void);

/* libdmd_pixels.c */
u32 dmd_pixel_bits(u32 depth, u32 flags);
int dmd_check_depth(u32 depth);

/* libdmd_find.c */
struct dmd_text dmd_reread_attribute(int fd);

/* libdmd_kms.c */
int dmd_kms_open(struct dmd *dmd);
int dmd_kms_map(struct dmd_set *set, u32 row_bytes, u32 rows);
void dmd_kms_unmap(struct dmd_set *set);
/* Tries for @patience_ms to become master. Each that succeeds needs a dmd_kms_release(). */
int dmd_kms_acquire(struct dmd *dmd, unsigned int patience_ms);
void dmd_kms_release(struct dmd *dmd);
#define DMD_PATIENCE_MS		2000
/* These two need the master. The first leaves the driver's refusal for its caller to word. */
int dmd_kms_commit(struct dmd *dmd, const struct dmd_scene *scene, int *refusal);
int dmd_kms_trigger(struct dmd *dmd);
/* This does not, and cannot fail. */
void dmd_kms_off(struct dmd *dmd);
bool dmd_kms_is_uploading(struct dmd *dmd);

/* libdmd_set.c */
struct dmd_pixel_format {
	enum dmd_format format;
	u32 fourcc;
	u32 bits;
	u32 patterns;
};

struct dmd_pixel_format dmd_shape_format(const struct dmd_shape *shape);
/* Checks @shape, and fills in its rows. */
int dmd_shape_complete(const struct dmd *dmd, struct dmd_shape *shape);
u32 dmd_shape_row_bytes(const struct dmd *dmd, const struct dmd_shape *shape);
/* Bytes of the store for one image */
u64 dmd_shape_store_bytes(const struct dmd *dmd, const struct dmd_shape *shape);
/* Whether one dumb buffer can have that size */
int dmd_check_buffer(u32 row_bytes, u64 rows);
/* Maps and lists a copy of @model. */
int dmd_set_add(const struct dmd_set *model, u32 row_bytes, u64 rows, struct dmd_set **set);
/* Destroys the freed sets that have left the plane. */
void dmd_set_collect(struct dmd *dmd);

/* libdmd_plan.c */
struct dmd_request {
	struct dmd_shape shape;
	const struct dmd_entry *entries;
	size_t count;
	struct dmd_options options;
};

/* Copies the arguments, and checks all but the entries. */
int dmd_request_init(struct dmd_request *request, const struct dmd *dmd,
		     const struct dmd_shape *shape, const struct dmd_entry *entries, size_t count,
		     const struct dmd_options *options);
/* The caller frees @sequence and releases @program, unless this fails. */
int dmd_request_compile(const struct dmd *dmd, const struct dmd_request *request,
			struct drm_dmd_sequence **sequence, struct dmd_program *program);
/* For global reset unless phased is named; 0 if the options are impossible. */
u64 dmd_request_min_period_ns(const struct dmd *dmd, const struct dmd_request *request);
void dmd_plan_of_program(const struct dmd *dmd, struct dmd_plan *plan);

/* libdmd_status.c */
/* -EIO if the supervisor has a fault, -ENODEV if it has gone, or else 0 */
int dmd_check_fault(struct dmd *dmd);
enum { DMD_SEEN_PLAYING, DMD_SEEN_UPLOADING, DMD_SEEN_QUEUED, DMD_SEEN_ENDED };
/* Returns DMD_SEEN_*, or why what was asked for has been cut short. */
int dmd_look(struct dmd *dmd);
u64 dmd_deadline_ns(s64 timeout_ns);
/* Returns 0 on news or at @wake_ns, and -ETIMEDOUT if @deadline_ns had passed already. */
int dmd_sleep(struct dmd *dmd, u64 wake_ns, u64 deadline_ns);

/* libdmd_play.c */
int dmd_present(struct dmd *dmd, const struct dmd_scene *scene, enum dmd_activity activity);

/* libdmd_stream.c */
struct dmd_stream {
	/* Of one image */
	struct dmd_request request;
	/* The one that is being filled, and the other */
	struct dmd_set *set;
	struct dmd_set *spare;
	/* The batch in hand, which has room for @room entries */
	struct drm_dmd_sequence *batch;
	size_t room;
	u32 images;
	u64 pushed;
	u64 batch_ns;
	u64 max_batch_ns;
	/* The last push, compiled; most are like the one before. */
	struct dmd_entry last_entry;
	struct drm_dmd_sequence *last;
	u64 last_ns;
	/* The last batch that was sent: when, and its length until it has been timed */
	u64 sent_ns;
	u64 untimed_ns;
	/* When the last that was timed should begin and end, if nothing waits */
	u64 begin_ns;
	u64 end_ns;
	bool started;
};

/* This only frees it, and so stands with the sets. */
void dmd_stream_drop(struct dmd *dmd);

#endif
