/* SPDX-License-Identifier: GPL-2.0-only */
/* What the test programs share: finding the heads, buffers and atomic requests. */
#ifndef TEST_KMS_H
#define TEST_KMS_H

#include <err.h>
#include <linux/types.h>
#include <stdbool.h>
#include <stddef.h>

#include <drm_fourcc.h>
#include <xf86drm.h>
#include <xf86drmMode.h>

#define KMS_MAX_HEADS	4

/* Ends the program if @call, which sets errno, returns non-zero. */
#define kms_must(call)	((call) ? err(1, "%s:%d: %s", __FILE__, __LINE__, #call) : (void)0)

struct kms_head {
	int fd;
	unsigned int pipe;
	__u32 connector, crtc, plane;
	drmModeModeInfo *modes;
	int num_modes;
	drmModeModeInfo mode;	/* the preferred one, until kms_add_mode() */
	char sysfs[64];		/* the connector's folder */
};

struct kms {
	int fd;
	unsigned int num_heads;
	struct kms_head heads[KMS_MAX_HEADS];
};

struct kms_buffer {
	int fd;
	__u32 handle, fb;
	__u32 width, height, pitch, offset;
	size_t size;
	__u8 *map;
};

struct kms_event {
	unsigned int sequence;
	__u64 time_ns;
};

/* These end the program on failure, unless they return an int (0 or -errno). */
void kms_open(struct kms *kms);
__u32 kms_property(int fd, __u32 object, const char *name, __u64 *value);
__u32 kms_blob(int fd, const void *data, size_t size);

void kms_buffer_create(int fd, struct kms_buffer *buffer, size_t size);
void kms_buffer_import(int fd, struct kms_buffer *buffer, size_t size);
int kms_buffer_add_fb(struct kms_buffer *buffer, __u32 format, __u32 width, __u32 height,
		      __u32 pitch, __u32 offset);
void kms_buffer_destroy(struct kms_buffer *buffer);

void kms_add(drmModeAtomicReq *req, int fd, __u32 object, const char *name, __u64 value);
/* A NULL @mode switches the head off, plane and all. */
void kms_add_mode(drmModeAtomicReq *req, struct kms_head *head, const drmModeModeInfo *mode);
void kms_add_plane(drmModeAtomicReq *req, struct kms_head *head, __u32 fb, int x, int y);
/* Frees @req, and the blobs that kms_blob() has made for it. */
int kms_commit(int fd, drmModeAtomicReq *req, __u32 flags);
int kms_wait_flip(int fd, int timeout_ms, struct kms_event *event);

__u64 kms_now_ns(void);

#endif
