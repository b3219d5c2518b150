// SPDX-License-Identifier: GPL-2.0-only
/* A set's dumb buffer and framebuffer. */
#include <drm_fourcc.h>
#include <sys/mman.h>
#include <unistd.h>

#include "kms.h"

int dmd_kms_new_set(const struct dmd_set *model, u32 row_bytes, u32 rows, struct dmd_set **out)
{
	bool copied = dmd_has_controller(&model->dmd->device);
	/* Dumb buffers round a pixel up to a byte, and some drivers' take only 32 bits. */
	u32 unit = copied ? 4 : 1;
	struct drm_mode_create_dumb create = {
		.width = row_bytes / unit, .height = rows, .bpp = 8 * unit,
	};
	int fd = to_kms(model->dmd)->card, ret;
	struct drm_mode_map_dumb map = {};
	u64 bytes = (u64)row_bytes * rows;
	void *pixels = MAP_FAILED;
	struct dmd_buffer *buffer;

	/* The kernel would find that out only after it had emptied all of its caches. */
	if (bytes / sysconf(_SC_PAGESIZE) > (u64)sysconf(_SC_PHYS_PAGES))
		return dmd_fail(-ENOMEM, "a buffer of %llu bytes is more than all memory", bytes);
	buffer = malloc(sizeof(*buffer));
	if (!buffer)
		return dmd_fail(-ENOMEM, "there is no memory for a set");
	if (drmIoctl(fd, DRM_IOCTL_MODE_CREATE_DUMB, &create)) {
		ret = dmd_fail_errno("cannot make a buffer of %llu bytes", bytes);
		free(buffer);
		return ret;
	}

	*buffer = (struct dmd_buffer) {
		.set = *model, .size = (size_t)create.pitch * rows, .handle = create.handle,
	};
	map.handle = create.handle;
	if (!drmIoctl(fd, DRM_IOCTL_MODE_MAP_DUMB, &map))
		pixels = mmap(NULL, buffer->size, PROT_READ | PROT_WRITE, MAP_SHARED, fd,
			      map.offset);
	buffer->mapping = pixels;
	buffer->set.pixels = copied ? calloc(rows, create.pitch) : pixels;
	buffer->set.pitch = create.pitch;
	/* A child's mapping would keep the card open, and so the light on. */
	if (pixels == MAP_FAILED || !buffer->set.pixels ||
	    madvise(pixels, buffer->size, MADV_DONTFORK)) {
		ret = dmd_fail_errno("cannot map a buffer of %llu bytes", bytes);
		dmd_kms_free_set(&buffer->set);
		return ret;
	}
	*out = &buffer->set;
	return 0;
}

void dmd_kms_free_set(struct dmd_set *set)
{
	struct drm_mode_destroy_dumb destroy = { .handle = to_buffer(set)->handle };

	if (!to_kms(set->dmd)->forked) {
		if (to_buffer(set)->mapping != MAP_FAILED)
			munmap(to_buffer(set)->mapping, to_buffer(set)->size);
		dmd_kms_remove_framebuffer(set);
		drmIoctl(to_kms(set->dmd)->card, DRM_IOCTL_MODE_DESTROY_DUMB, &destroy);
	}
	if (set->pixels != to_buffer(set)->mapping)
		free(set->pixels);
	free(set);
}

void dmd_kms_copy_frame(struct dmd_set *set, u32 flips)
{
	u32 width = set->mode->width, height = set->mode->height;

	for (u32 y = 0; y < height; y++) {
		u32 row = flips & DMD_PLAY_FLIP_Y ? height - 1 - y : y;
		const u32 *from = (const u32 *)(set->pixels + row * set->pitch);
		u32 *to = (u32 *)(to_buffer(set)->mapping + y * set->pitch);

		for (u32 x = 0; x < width; x++)
			to[x] = from[flips & DMD_PLAY_FLIP_X ? width - 1 - x : x];
	}
}

int dmd_kms_add_framebuffer(struct dmd_set *set)
{
	static const u32 fourccs[] = {
		[DMD_FORMAT_XRGB8888] = DRM_FORMAT_XRGB8888,
		[DMD_FORMAT_RGB565] = DRM_FORMAT_RGB565,
		[DMD_FORMAT_R8] = DRM_FORMAT_R8,
		/* Linux has had DRM_FORMAT_R1 since 6.1, and libdrm only since later. */
		[DMD_FORMAT_R1] = fourcc_code('R', '1', ' ', ' '),
	};
	struct dmd_buffer *buffer = to_buffer(set);
	u32 handles[4] = { buffer->handle }, pitches[4] = { set->pitch }, offsets[4] = {};

	if (!buffer->framebuffer &&
	    drmModeAddFB2(to_kms(set->dmd)->card, set->mode->width, set->mode->height,
			  fourccs[dmd_shape_format(&set->shape)], handles, pitches, offsets,
			  &buffer->framebuffer, 0))
		return dmd_fail_errno("cannot make a framebuffer");
	return 0;
}

void dmd_kms_remove_framebuffer(struct dmd_set *set)
{
	if (to_buffer(set)->framebuffer)
		drmModeRmFB(to_kms(set->dmd)->card, to_buffer(set)->framebuffer);
	to_buffer(set)->framebuffer = 0;
}
