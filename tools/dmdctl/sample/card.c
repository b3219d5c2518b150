// SPDX-License-Identifier: GPL-2.0-only
/* Reads a scene from KMS. No call here probes a connector, or changes what a card shows. */
#include <fcntl.h>
#include <limits.h>
#include <linux/dma-buf.h>
#include <setjmp.h>
#include <signal.h>
#include <sys/mman.h>
#include <unistd.h>
#include <xf86drm.h>
#include <xf86drmMode.h>

#include "card.h"

#define MAX_PROPERTIES		64
#define LEGACY_GAMMA_SIZE	256

/**
 * struct property - one of a KMS object's
 * @name: its name
 * @value: its value
 * @choice: the name of that value, if it has one
 */
struct property {
	char name[DRM_PROP_NAME_LEN];
	u64 value;
	char choice[DRM_PROP_NAME_LEN];
};

/* Ends with a property that has no name. */
struct object {
	struct property properties[MAX_PROPERTIES + 1];
};

static void read_object(int card, u32 id, struct object *object)
{
	drmModeObjectProperties *all = drmModeObjectGetProperties(card, id, DRM_MODE_OBJECT_ANY);
	struct property *next = object->properties;

	*object = (struct object) {};
	for (u32 i = 0; all && i < min_t(u32, all->count_props, MAX_PROPERTIES); i++) {
		drmModePropertyRes *about = drmModeGetProperty(card, all->props[i]);

		if (!about)
			continue;
		memcpy(next->name, about->name, sizeof(next->name));
		next->value = all->prop_values[i];
		for (int k = 0; k < about->count_enums; k++)
			if (about->enums[k].value == next->value)
				memcpy(next->choice, about->enums[k].name, sizeof(next->choice));
		next++;
		drmModeFreeProperty(about);
	}
	drmModeFreeObjectProperties(all);
}

static const struct property *find(const struct object *object, const char *name)
{
	const struct property *it = object->properties;

	while (*it->name && strcmp(it->name, name))
		it++;
	return it;
}

static u64 value_or(const struct object *object, const char *name, u64 otherwise)
{
	return *find(object, name)->name ? find(object, name)->value : otherwise;
}

static u64 value(const struct object *object, const char *name)
{
	return find(object, name)->value;
}

static bool is_set_to(const struct object *object, const char *name, const char *choice)
{
	return !strcmp(find(object, name)->choice, choice);
}

static bool read_connector(int card, const char *name, struct object *object)
{
	drmModeRes *all = drmModeGetResources(card);
	bool found = false;

	for (int i = 0; all && !found && i < all->count_connectors; i++) {
		drmModeConnector *it = drmModeGetConnectorCurrent(card, all->connectors[i]);
		char text[64];

		if (!it)
			continue;
		snprintf(text, sizeof(text), "%s-%u",
			 drmModeGetConnectorTypeName(it->connector_type) ?: "",
			 it->connector_type_id);
		found = !strcmp(text, name);
		/* With the cable out, a CRTC may run on, but the DMD has no picture. */
		if (found && it->connection != DRM_MODE_DISCONNECTED)
			read_object(card, it->connector_id, object);
		drmModeFreeConnector(it);
	}
	drmModeFreeResources(all);
	return found;
}

/* Leaves *@data NULL for blob 0. It fails if a commit has freed the blob meanwhile. */
static bool read_blob(int card, u32 id, size_t item_size, void **data, size_t *count)
{
	drmModePropertyBlobRes *blob = id ? drmModeGetPropertyBlob(card, id) : NULL;

	*count = blob ? blob->length / item_size : 0;
	*data = *count ? memcpy(xcalloc(*count, item_size), blob->data, *count * item_size) : NULL;
	drmModeFreePropertyBlob(blob);
	return !id || *count;
}

static bool read_curve(int card, u32 id, struct curve *curve)
{
	void *points;
	bool ok = read_blob(card, id, sizeof(*curve->points), &points, &curve->count);

	curve->points = points;
	return ok;
}

/* Such a table has eight bits in the top of each word, and zeros below them at first. */
static void read_legacy_gamma(int card, u32 crtc, struct curve *curve)
{
	u16 red[LEGACY_GAMMA_SIZE], green[LEGACY_GAMMA_SIZE], blue[LEGACY_GAMMA_SIZE];

	if (drmModeCrtcGetGamma(card, crtc, LEGACY_GAMMA_SIZE, red, green, blue))
		return;
	curve->count = LEGACY_GAMMA_SIZE;
	curve->points = xcalloc(curve->count, sizeof(*curve->points));
	for (size_t i = 0; i < curve->count; i++)
		curve->points[i] = (struct drm_color_lut) {
			.red = (red[i] >> 8) * 257,
			.green = (green[i] >> 8) * 257,
			.blue = (blue[i] >> 8) * 257,
		};
}

static bool read_crtc(int card, u32 id, struct scene *scene)
{
	drmModeCrtc *crtc = drmModeGetCrtc(card, id);
	struct object object;
	void *matrix;
	size_t count;

	if (!crtc)
		return false;
	scene->size[0] = crtc->mode.hdisplay;
	scene->size[1] = crtc->mode.vdisplay;
	drmModeFreeCrtc(crtc);

	read_object(card, id, &object);
	if (!value(&object, "ACTIVE") ||
	    !read_blob(card, value(&object, "CTM"), sizeof(*scene->matrix), &matrix, &count))
		return false;
	scene->matrix = matrix;
	if (!*find(&object, "GAMMA_LUT")->name && !*find(&object, "DEGAMMA_LUT")->name) {
		read_legacy_gamma(card, id, &scene->gamma);
		return true;
	}
	return read_curve(card, value(&object, "DEGAMMA_LUT"), &scene->degamma) &&
	       read_curve(card, value(&object, "GAMMA_LUT"), &scene->gamma);
}

/* The handles last until the card is closed. */
static bool read_layer(int card, const struct object *plane, struct layer *layer)
{
	drmModeFB2 *fb = drmModeGetFB2(card, value(plane, "FB_ID"));

	if (!fb)
		return false;
	*layer = (struct layer) {
		.place = { value(plane, "CRTC_X"), value(plane, "CRTC_Y") },
		.size = { value(plane, "CRTC_W"), value(plane, "CRTC_H") },
		.source = { value(plane, "SRC_X"), value(plane, "SRC_Y") },
		.source_size = { value(plane, "SRC_W"), value(plane, "SRC_H") },
		.rotation = value(plane, "rotation"),
		.zpos = value_or(plane, "zpos", is_set_to(plane, "type", "Primary") ? -1 :
				 is_set_to(plane, "type", "Cursor") ? INT_MAX : 0),
		.faded = value_or(plane, "alpha", UINT16_MAX) != UINT16_MAX,
		.coverage = is_set_to(plane, "pixel blend mode", "Coverage"),
		.full_range = is_set_to(plane, "COLOR_RANGE", "YCbCr full range"),
		.format = fb->pixel_format,
		.modifier = fb->flags & DRM_MODE_FB_MODIFIERS ? fb->modifier :
								DRM_FORMAT_MOD_LINEAR,
		.width = fb->width,
		.height = fb->height,
	};
	if (is_set_to(plane, "COLOR_ENCODING", "ITU-R BT.709 YCbCr"))
		layer->encoding = ENCODING_BT709;
	if (is_set_to(plane, "COLOR_ENCODING", "ITU-R BT.2020 YCbCr"))
		layer->encoding = ENCODING_BT2020;
	memcpy(layer->handles, fb->handles, sizeof(layer->handles));
	memcpy(layer->offsets, fb->offsets, sizeof(layer->offsets));
	memcpy(layer->pitches, fb->pitches, sizeof(layer->pitches));
	drmModeFreeFB2(fb);
	return true;
}

static bool read_layers(int card, u32 crtc, struct scene *scene)
{
	drmModePlaneRes *all = drmModeGetPlaneResources(card);
	bool ok = all;

	for (u32 i = 0; ok && i < all->count_planes; i++) {
		struct object plane;

		read_object(card, all->planes[i], &plane);
		if (value(&plane, "CRTC_ID") == crtc)
			ok = scene->count < SCENE_MAX_LAYERS &&
			     read_layer(card, &plane, &scene->layers[scene->count++]);
	}
	drmModeFreePlaneResources(all);
	return ok;
}

enum obstacle card_read_scene(int card, const char *name, struct scene *scene)
{
	struct object connector = {};
	u32 crtc;

	if (drmSetClientCap(card, DRM_CLIENT_CAP_ATOMIC, 1))
		return OBSTACLE_PROTECTED;
	if (!read_connector(card, name, &connector))
		return OBSTACLE_NO_CONNECTOR;

	crtc = value(&connector, "CRTC_ID");
	if (!read_crtc(card, crtc, scene) || !read_layers(card, crtc, scene))
		return OBSTACLE_NO_PICTURE;
	if (value(&connector, "left margin") || value(&connector, "right margin") ||
	    value(&connector, "top margin") || value(&connector, "bottom margin"))
		return OBSTACLE_SHAPE;
	return OBSTACLE_NONE;
}

static sigjmp_buf bus_error;

static void leave_copy(int signal)
{
	siglongjmp(bus_error, 1);
}

/* Some memory can be mapped, and refuses only when it is touched. */
static bool copy(void *to, const void *from, size_t size)
{
	struct sigaction catching = { .sa_handler = leave_copy }, before;

	sigaction(SIGBUS, &catching, &before);
	if (sigsetjmp(bus_error, 1)) {
		sigaction(SIGBUS, &before, NULL);
		return false;
	}
	memcpy(to, from, size);
	sigaction(SIGBUS, &before, NULL);
	return true;
}

static bool sync_buffer(int buffer, u64 when)
{
	struct dma_buf_sync sync = { .flags = when | DMA_BUF_SYNC_READ };

	return !drmIoctl(buffer, DMA_BUF_IOCTL_SYNC, &sync);
}

/* The last row need not have its padding. */
static bool read_plane(int buffer, struct layer *layer, int plane, size_t rows)
{
	size_t bytes = rows * layer->pitches[plane], offset = layer->offsets[plane];
	off_t size = lseek(buffer, 0, SEEK_END);
	u8 *map = size > 0 && (size_t)size > offset ?
		  mmap(NULL, size, PROT_READ, MAP_SHARED, buffer, 0) : MAP_FAILED;
	bool ok;

	if (map == MAP_FAILED)
		return false;
	layer->pixels[plane] = xcalloc(bytes + sizeof(u32), 1);
	ok = sync_buffer(buffer, DMA_BUF_SYNC_START);
	if (ok) {
		ok = copy(layer->pixels[plane], map + offset, min(bytes, (size_t)size - offset));
		sync_buffer(buffer, DMA_BUF_SYNC_END);
	}
	munmap(map, size);
	return ok;
}

/* Memory for display is often uncached, and is then quick to read only in long runs. */
enum obstacle card_read_pixels(int card, struct layer *layer)
{
	const struct component *components = pixel_format_find(layer->format)->components;

	for (const struct component *it = components; it < components + 3; it++) {
		int buffer;
		bool ok;

		if (layer->pixels[it->plane])
			continue;
		if (drmPrimeHandleToFD(card, layer->handles[it->plane], DRM_CLOEXEC, &buffer))
			return OBSTACLE_PROTECTED;
		ok = read_plane(buffer, layer, it->plane,
				DIV_ROUND_UP(layer->height, BIT(it->halved[1])));
		close(buffer);
		if (!ok)
			return OBSTACLE_PROTECTED;
	}
	return OBSTACLE_NONE;
}
