// SPDX-License-Identifier: GPL-2.0-only
/*
 * The least that plays patterns, on libdrm alone: stripes 1, 2, 4 and 8 mirrors
 * wide, 1,000 a second for one second, each with a pulse for a camera. It uses
 * the card's first DMD.
 *
 *   cc -D_FILE_OFFSET_BITS=64 stripes.c -o stripes $(pkg-config --cflags --libs libdrm)
 *   ./stripes [/dev/dri/card0]
 */
#include <drm/dmd_drm.h>
#include <drm_fourcc.h>
#include <err.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>
#include <xf86drm.h>
#include <xf86drmMode.h>

#define PATTERNS	4

static int fd;
static drmModeAtomicReq *request;

static __u32 find_property(__u32 object, const char *name, __u64 *value)
{
	drmModeObjectProperties *list = drmModeObjectGetProperties(fd, object, DRM_MODE_OBJECT_ANY);

	for (__u32 i = 0; list && i < list->count_props; i++) {
		if (!strcmp(drmModeGetProperty(fd, list->props[i])->name, name)) {
			*value = list->prop_values[i];
			return list->props[i];
		}
	}
	errx(1, "no property %s: is this card a DMD's?", name);
}

static void set(__u32 object, const char *name, __u64 value)
{
	__u64 old;

	drmModeAtomicAddProperty(request, object, find_property(object, name, &old), value);
}

static __u32 make_blob(const void *data, size_t size)
{
	__u32 id;

	if (drmModeCreatePropertyBlob(fd, data, size, &id))
		err(1, "blob");
	return id;
}

/* The framebuffer is the first pattern; the others follow it in the same buffer. */
static __u32 make_strip(__u32 columns, __u32 rows)
{
	static const unsigned char stripes[PATTERNS][2] = {
		{ 0xaa, 0xaa }, { 0xcc, 0xcc }, { 0xf0, 0xf0 }, { 0xff, 0x00 },
	};
	struct drm_mode_create_dumb dumb = {
		.width = columns / 8, .height = rows * PATTERNS, .bpp = 8,
	};
	struct drm_mode_map_dumb map = {};
	__u32 handles[4] = {}, pitches[4] = {}, offsets[4] = {}, id;
	unsigned char *bits;

	if (drmIoctl(fd, DRM_IOCTL_MODE_CREATE_DUMB, &dumb))
		err(1, "buffer");
	map.handle = dumb.handle;
	drmIoctl(fd, DRM_IOCTL_MODE_MAP_DUMB, &map);
	bits = mmap(NULL, dumb.size, PROT_WRITE, MAP_SHARED, fd, map.offset);
	if (bits == MAP_FAILED)
		err(1, "mmap");

	for (__u32 y = 0; y < dumb.height; y++)
		for (__u32 x = 0; x < dumb.width; x++)
			bits[y * dumb.pitch + x] = stripes[y / rows][x % 2];

	handles[0] = dumb.handle;
	pitches[0] = dumb.pitch;
	/* Older versions of libdrm have no name for DRM_FORMAT_R1. */
	if (drmModeAddFB2(fd, columns, rows, fourcc_code('R', '1', ' ', ' '), handles, pitches,
			  offsets, &id, 0))
		err(1, "framebuffer");
	return id;
}

static __u32 make_sequence(__u32 rows)
{
	size_t size = sizeof(struct drm_dmd_sequence) + PATTERNS * sizeof(struct drm_dmd_entry);
	struct drm_dmd_sequence *sequence = calloc(1, size);

	sequence->version = DRM_DMD_VERSION;
	sequence->num_entries = PATTERNS;
	sequence->depth = 1;
	sequence->strip_rows = rows * PATTERNS;
	sequence->repeat = 1000 / PATTERNS;
	for (int i = 0; i < PATTERNS; i++)
		sequence->entries[i] = (struct drm_dmd_entry) {
			.pattern = i,
			.exposure_ns = 500000,
			.dark_ns = 500000,
			.channels = DRM_DMD_CHANNEL_ALL,
			.level = DRM_DMD_LEVEL_FULL,
			.flags = DRM_DMD_ENTRY_TRIGGER_OUT,
		};
	return make_blob(sequence, size);
}

int main(int argc, char **argv)
{
	const char *path = argc > 1 ? argv[1] : "/dev/dri/card0";
	const struct drm_dmd_caps *caps;
	drmModeConnector *connector;
	drmModeModeInfo *mode;
	__u32 crtc, plane;
	__u64 caps_id;

	fd = open(path, O_RDWR);
	if (fd < 0 || drmSetClientCap(fd, DRM_CLIENT_CAP_ATOMIC, 1))
		err(1, "%s", path);
	connector = drmModeGetConnector(fd, drmModeGetResources(fd)->connectors[0]);
	crtc = drmModeGetResources(fd)->crtcs[0];
	plane = drmModeGetPlaneResources(fd)->planes[0];
	find_property(crtc, DRM_DMD_CAPS_PROPERTY, &caps_id);
	caps = drmModeGetPropertyBlob(fd, caps_id)->data;

	/* Patterns need a mode of the array's own size. */
	for (mode = connector->modes; mode->hdisplay != caps->columns; mode++)
		if (mode == connector->modes + connector->count_modes - 1)
			errx(1, "no mode of %ux%u", caps->columns, caps->rows);

	request = drmModeAtomicAlloc();
	set(connector->connector_id, "CRTC_ID", crtc);
	set(crtc, "ACTIVE", 1);
	set(crtc, "MODE_ID", make_blob(mode, sizeof(*mode)));
	set(crtc, DRM_DMD_SEQUENCE_PROPERTY, make_sequence(caps->rows));
	set(plane, "CRTC_ID", crtc);
	set(plane, "FB_ID", make_strip(caps->columns, caps->rows));
	set(plane, "SRC_W", caps->columns << 16);
	set(plane, "SRC_H", caps->rows << 16);
	set(plane, "CRTC_W", caps->columns);
	set(plane, "CRTC_H", caps->rows);
	if (drmModeAtomicCommit(fd, request, DRM_MODE_ATOMIC_ALLOW_MODESET, NULL))
		err(1, "commit");

	/* Exiting frees all of the above, and turns the DMD off. */
	sleep(2);
	return 0;
}
