/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIBDMD_KMS_H
#define LIBDMD_KMS_H

#include <xf86drm.h>
#include <xf86drmMode.h>

#include "core/request.h"

#define DMD_BUSY_NAP_US		200

/* By object: the connector's, the CRTC's, the plane's */
enum dmd_property {
	DMD_CONNECTOR_CRTC,
	DMD_CRTC_ACTIVE, DMD_CRTC_MODE, DMD_CRTC_SEQUENCE, DMD_CRTC_GAMMA, DMD_CRTC_CTM,
	DMD_CRTC_TRIGGER, DMD_CRTC_CLAIM,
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
};

/* A handle. Each descriptor is -1 unless it is open. */
struct dmd_kms {
	struct dmd dmd;
	struct dmd_kms *next;		/* in the process's list */
	bool forked;			/* this is a child's copy */
	struct dmd_sysfs sysfs;
	int card;
	int watched[DMD_WATCH_QUEUED + 1];
	drmModeConnector *connector;	/* its modes are in the order of dmd.modes */
	u32 crtc;
	u32 plane;
	u32 properties[DMD_PROPERTIES];	/* IDs; 0 for those that an older driver lacks */
	u32 uploads;			/* commits in the background whose event is unread */
};

/* A set is a dumb buffer. */
struct dmd_buffer {
	struct dmd_set set;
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

/* master.c */
struct dmd_master dmd_kms_find_master(const struct dmd_kms *kms);
int dmd_kms_fail_dmd_busy(const struct dmd_kms *kms);

/* card.c */
int dmd_kms_open_card(struct dmd_kms *kms);
u32 dmd_kms_object_of(const struct dmd_kms *kms, enum dmd_property property);
bool dmd_kms_is_for_patterns_only(const struct dmd_kms *kms);
u64 dmd_kms_now_ns(const struct dmd *dmd);
int dmd_kms_acquire(struct dmd *dmd, unsigned int timeout_ms);
void dmd_kms_release(struct dmd *dmd);

/* buffer.c */
int dmd_kms_new_set(const struct dmd_set *model, u32 row_bytes, u32 rows, struct dmd_set **set);
void dmd_kms_free_set(struct dmd_set *set);
int dmd_kms_add_framebuffer(struct dmd_set *set);
void dmd_kms_remove_framebuffer(struct dmd_set *set);

/* commit.c */
int dmd_kms_commit(struct dmd *dmd, const struct dmd_scene *scene);
bool dmd_kms_is_uploading(struct dmd *dmd);
int dmd_kms_trigger(struct dmd *dmd);
int dmd_kms_claim(struct dmd_kms *kms);
void dmd_kms_off(struct dmd *dmd);

#endif
