/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIBDMD_KMS_H
#define LIBDMD_KMS_H

#include <xf86drm.h>
#include <xf86drmMode.h>

#include "core/request.h"

#define DMD_BUSY_NAP_US		200

/* By object: the connector's, the CRTC's, the plane's */
enum dmd_property {
	DMD_CONNECTOR_CRTC, DMD_CONNECTOR_SIGNAL, DMD_CONNECTOR_PICTURE,
	DMD_CONNECTOR_RED_SHARE, DMD_CONNECTOR_BLUE_SHARE,
	DMD_CRTC_ACTIVE, DMD_CRTC_MODE, DMD_CRTC_SEQUENCE, DMD_CRTC_GAMMA, DMD_CRTC_CTM,
	DMD_CRTC_TRIGGER, DMD_CRTC_PAUSE, DMD_CRTC_CLAIM, DMD_CRTC_KEEP,
	DMD_PLANE_CRTC, DMD_PLANE_FB, DMD_PLANE_ROTATION,
	DMD_PLANE_SRC_X, DMD_PLANE_SRC_Y, DMD_PLANE_SRC_W, DMD_PLANE_SRC_H,
	DMD_PLANE_X, DMD_PLANE_Y, DMD_PLANE_W, DMD_PLANE_H,
	DMD_PROPERTIES
};

/* A monitor. An open folder stays with its device, whereas its name may pass to another. */
struct dmd_sysfs {
	struct dmd_monitor monitor;
	int hwmon;
	int connector;
	int backlight;
};

/* A handle. Each descriptor is -1 unless it is open. */
struct dmd_kms {
	struct dmd dmd;
	struct dmd_kms *next;		/* in the process's list */
	bool forked;			/* this is a child's copy */
	struct dmd_sysfs sysfs;
	int card;
	int watched[DMD_WATCH_EXPOSURES + 1];
	drmModeConnector *connector;	/* its modes are in the order of dmd.modes */
	u32 crtc;
	u32 plane;
	u32 properties[DMD_PROPERTIES];	/* IDs; 0 for those that the driver lacks */
	u32 mounting;			/* DMD_PLAY_FLIP_* that another driver leaves to clients */
	u32 uploads;			/* commits in the background whose event is unread */
};

/* A set is a dumb buffer. */
struct dmd_buffer {
	struct dmd_set set;
	u8 *mapping;			/* the set's pixels or, behind a controller, their copy */
	size_t size;			/* of the mapping */
	u32 handle;
	u32 framebuffer;		/* of its first frame, or 0 until one is needed */
};

/* The program that has a card or a DMD, as far as this one may know it */
struct dmd_master {
	char name[48];			/* such as ", weston (process 412)", or empty */
	bool stopped;
};

#define to_sysfs(monitor)	((struct dmd_sysfs *)(monitor))
#define to_kms(handle)		((struct dmd_kms *)(handle))
#define to_buffer(set)		((struct dmd_buffer *)(set))

/* sysfs.c and find.c */
int dmd_sysfs_open(struct dmd_monitor *monitor, const struct dmd_device *device);
void dmd_sysfs_close(struct dmd_monitor *monitor);
int dmd_sysfs_open_file(const struct dmd_monitor *monitor, const char *name, int flags);
int dmd_sysfs_transfer(const struct dmd_monitor *monitor, const char *name, bool write, void *data,
		       size_t size);
int dmd_sysfs_find(const char *name, const char *connector, struct dmd_device *devices,
		   size_t room);
/* @text is left empty if the file cannot be read. */
void dmd_sysfs_read_text(int folder, const char *path, char *text, size_t size);

/* output.c and display.c */
bool dmd_sysfs_has_port(const struct dmd_sysfs *sysfs);
/* Fills in the card and the connector. Without @probe it opens no card. */
int dmd_sysfs_find_output(struct dmd_device *device, const char *wanted, bool probe);
int dmd_kms_get_display(const struct dmd_device *device, struct dmd_display *display);

/* master.c */
struct dmd_master dmd_kms_find_master(const struct dmd_sysfs *sysfs);
int dmd_kms_fail_dmd_busy(const struct dmd_kms *kms);

/* card.c */
/* Returns a descriptor for @device's card. */
int dmd_kms_open_node(const struct dmd_device *device);
/* With @probe, a master's question makes the kernel list the modes anew. */
drmModeConnector *dmd_kms_find_connector(int fd, const char *name, bool probe);
/* Returns the property's ID, or 0 if @object has none of that name. */
u32 dmd_kms_find_property(int fd, u32 object, const char *name, u64 *value);
int dmd_kms_open_card(struct dmd_kms *kms);
u32 dmd_kms_object_of(const struct dmd_kms *kms, enum dmd_property property);
bool dmd_kms_is_for_patterns_only(const struct dmd_kms *kms);
u64 dmd_kms_now_ns(const struct dmd *dmd);
int dmd_kms_acquire(struct dmd *dmd, unsigned int timeout_ms);
void dmd_kms_release(struct dmd *dmd);
bool dmd_kms_is_uploading(struct dmd *dmd);
void dmd_kms_await_uploads(struct dmd_kms *kms);

/* buffer.c */
int dmd_kms_new_set(const struct dmd_set *model, u32 row_bytes, u32 rows, struct dmd_set **set);
void dmd_kms_free_set(struct dmd_set *set);
/* Behind a controller, copies a frame to its dumb buffer. @flips are DMD_PLAY_FLIP_*. */
void dmd_kms_copy_frame(struct dmd_set *set, u32 flips);
int dmd_kms_add_framebuffer(struct dmd_set *set);
void dmd_kms_remove_framebuffer(struct dmd_set *set);

/* times.c */
int dmd_kms_read_times(struct dmd *dmd, u64 index, struct dmd_time *times, size_t count);

/* message.c */
int dmd_kms_tell(struct dmd *dmd, u32 type, u64 value);
int dmd_kms_end_light(const struct dmd_device *device);

/* commit.c */
int dmd_kms_commit(struct dmd *dmd, const struct dmd_scene *scene);
int dmd_kms_commit_together(const struct dmd_scene *scenes, size_t count);
int dmd_kms_trigger(struct dmd *dmd);
int dmd_kms_pause(struct dmd *dmd, u32 value);
int dmd_kms_claim(struct dmd_kms *kms);
void dmd_kms_off(struct dmd *dmd);

#endif
