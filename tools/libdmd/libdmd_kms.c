// SPDX-License-Identifier: GPL-2.0-only
/* One DMD's KMS objects. A commit names only what has changed. */
#include <fcntl.h>
#include <strings.h>
#include <sys/mman.h>
#include <unistd.h>
#include <xf86drm.h>

#include "libdmd.h"

#define BUSY_TRIES	5000
#define BUSY_NAP_US	200

static const char *const property_names[DMD_PROPERTIES] = {
	"CRTC_ID",
	"ACTIVE", "MODE_ID", DRM_DMD_SEQUENCE_PROPERTY, "GAMMA_LUT", "CTM",
	DRM_DMD_TRIGGER_PROPERTY,
	"CRTC_ID", "FB_ID", "rotation",
	"SRC_X", "SRC_Y", "SRC_W", "SRC_H",
	"CRTC_X", "CRTC_Y", "CRTC_W", "CRTC_H",
};

/* The arrays of DRM_IOCTL_MODE_ATOMIC, which may name an object more than once */
struct commit {
	u32 count;
	u32 objects[DMD_PROPERTIES];
	u32 ones[DMD_PROPERTIES];
	u32 properties[DMD_PROPERTIES];
	u64 values[DMD_PROPERTIES];
};

static int card(const struct dmd *dmd)
{
	return dmd->fds[DMD_FD_CARD];
}

static u32 object_of(const struct dmd *dmd, enum dmd_property property)
{
	if (property == DMD_CONNECTOR_CRTC)
		return dmd->connector->connector_id;
	return property < DMD_PLANE_CRTC ? dmd->crtc : dmd->plane;
}

/* Returns the property's ID, or 0 if @object has none of that name. */
static u32 find_property(int fd, u32 object, const char *name, u64 *value)
{
	drmModeObjectProperties *list = drmModeObjectGetProperties(fd, object, DRM_MODE_OBJECT_ANY);
	u32 id = 0;

	for (u32 i = 0; list && !id && i < list->count_props; i++) {
		drmModePropertyRes *property = drmModeGetProperty(fd, list->props[i]);

		if (property && !strcmp(property->name, name)) {
			id = list->props[i];
			*value = list->prop_values[i];
		}
		drmModeFreeProperty(property);
	}
	drmModeFreeObjectProperties(list);
	return id;
}

static drmModeConnector *find_connector(const struct dmd *dmd, const drmModeRes *resources)
{
	for (int i = 0; i < resources->count_connectors; i++) {
		drmModeConnector *connector;
		char name[32];

		connector = drmModeGetConnector(card(dmd), resources->connectors[i]);
		if (!connector)
			continue;
		snprintf(name, sizeof(name), "LVDS-%u", connector->connector_type_id);
		if (!strcmp(name, dmd->device.connector) && connector->count_encoders)
			return connector;
		drmModeFreeConnector(connector);
	}
	return NULL;
}

static u32 find_primary_plane(int fd, u32 crtc_mask)
{
	drmModePlaneRes *planes = drmModeGetPlaneResources(fd);
	u32 id = 0;

	for (u32 i = 0; planes && !id && i < planes->count_planes; i++) {
		drmModePlane *plane = drmModeGetPlane(fd, planes->planes[i]);
		u64 type;

		if (plane && plane->possible_crtcs & crtc_mask &&
		    find_property(fd, plane->plane_id, "type", &type) &&
		    type == DRM_PLANE_TYPE_PRIMARY)
			id = plane->plane_id;
		drmModeFreePlane(plane);
	}
	drmModeFreePlaneResources(planes);
	return id;
}

static int find_objects(struct dmd *dmd)
{
	drmModeRes *resources = drmModeGetResources(card(dmd));
	drmModeEncoder *encoder = NULL;

	if (!resources)
		return dmd_fail_errno("%s", dmd->device.card);
	dmd->connector = find_connector(dmd, resources);
	if (dmd->connector)
		encoder = drmModeGetEncoder(card(dmd), dmd->connector->encoders[0]);
	if (encoder && encoder->possible_crtcs) {
		dmd->crtc = resources->crtcs[ffs(encoder->possible_crtcs) - 1];
		dmd->plane = find_primary_plane(card(dmd), encoder->possible_crtcs);
	}
	drmModeFreeEncoder(encoder);
	drmModeFreeResources(resources);
	if (!dmd->plane)
		return dmd_fail(-ENODEV, "%s has no connector %s with a CRTC and a plane",
				dmd->device.card, dmd->device.connector);
	return 0;
}

static int read_properties(struct dmd *dmd)
{
	drmModePropertyBlobRes *blob = NULL;
	u64 value;

	for (int i = 0; i < DMD_PROPERTIES; i++) {
		dmd->properties[i] = find_property(card(dmd), object_of(dmd, i), property_names[i],
						   &value);
		/* Release 1.0.0 lacks these two. */
		if (!dmd->properties[i] && i != DMD_CRTC_CTM && i != DMD_CRTC_TRIGGER)
			return dmd_fail(-EOPNOTSUPP, "%s has no property %s", dmd->device.connector,
					property_names[i]);
	}

	if (find_property(card(dmd), dmd->crtc, DRM_DMD_CAPS_PROPERTY, &value))
		blob = drmModeGetPropertyBlob(card(dmd), value);
	if (blob && blob->length >= sizeof(dmd->caps))
		memcpy(&dmd->caps, blob->data, sizeof(dmd->caps));
	drmModeFreePropertyBlob(blob);
	if (dmd_target_from_caps(&dmd->target, &dmd->caps))
		return dmd_fail(-EOPNOTSUPP, "%s has no %s property that this library can use",
				dmd->device.connector, DRM_DMD_CAPS_PROPERTY);
	return 0;
}

static int open_card(struct dmd *dmd)
{
	char path[sizeof(DRM_DIR_NAME) + DMD_NAME_SIZE];

	snprintf(path, sizeof(path), DRM_DIR_NAME "/%s", dmd->device.card);
	dmd->fds[DMD_FD_CARD] = open(path, O_RDWR | O_CLOEXEC | O_NONBLOCK);
	if (card(dmd) < 0 && errno == EACCES)
		return dmd_fail(-EACCES, "may not open %s; join its group, usually 'video'", path);
	if (card(dmd) < 0 || drmSetClientCap(card(dmd), DRM_CLIENT_CAP_ATOMIC, 1))
		return dmd_fail_errno("%s", path);
	return 0;
}

/* A program that shares the card is master for as long as a power-up, at most. */
static int become_master(struct dmd *dmd, unsigned int patience_ms, bool may_reopen)
{
	u64 deadline_ns = dmd_now_ns() + (u64)patience_ms * NSEC_PER_MSEC;
	int ret;

	while (drmSetMaster(card(dmd))) {
		bool never_was = errno == EACCES;

		if (errno == ENODEV)
			return dmd_fail_gone(dmd);
		if (dmd_now_ns() >= deadline_ns)
			return dmd_fail_busy(DMD_CAUSE_CARD_BUSY, "another program controls %s: %s",
					     dmd->device.card,
					     "stop the compositor, or let both programs share the card");
		usleep(may_reopen ? 100 * BUSY_NAP_US : BUSY_NAP_US);
		/* Without privilege, a file can be master only if it was when opened. */
		if (never_was && may_reopen) {
			close(card(dmd));
			ret = open_card(dmd);
			if (ret)
				return ret;
		}
	}
	return 0;
}

int dmd_kms_open(struct dmd *dmd)
{
	int ret = open_card(dmd);

	if (!ret && !(dmd->flags & DMD_OPEN_LOOK))
		ret = become_master(dmd, DMD_PATIENCE_MS, true);
	/* Only a master's question makes the kernel list the modes. */
	ret = ret ?: find_objects(dmd);
	/* The first to open a card is made master, even if it only looks. */
	if (!ret && dmd->flags)
		drmDropMaster(card(dmd));
	return ret ?: read_properties(dmd);
}

/* While this handle was not master, another may have put something else on the plane. */
static bool still_shown(const struct dmd *dmd)
{
	struct drm_mode_get_plane plane = { .plane_id = dmd->plane };

	return !drmIoctl(card(dmd), DRM_IOCTL_MODE_GETPLANE, &plane) &&
	       plane.fb_id == dmd->shown->framebuffer;
}

int dmd_kms_acquire(struct dmd *dmd, unsigned int patience_ms)
{
	int ret;

	if (!(dmd->flags & DMD_OPEN_SHARED))
		return 0;
	ret = become_master(dmd, patience_ms, false);
	if (dmd->shown && !still_shown(dmd))
		dmd->shown = NULL;
	return ret;
}

void dmd_kms_release(struct dmd *dmd)
{
	if (dmd->flags & DMD_OPEN_SHARED)
		drmDropMaster(card(dmd));
}

int dmd_kms_map(struct dmd_set *set, u32 row_bytes, u32 rows)
{
	/* Asked for in bytes, since dumb buffers round a pixel up to one. */
	struct drm_mode_create_dumb create = { .width = row_bytes, .height = rows, .bpp = 8 };
	struct drm_mode_map_dumb map = {};
	u64 bytes = (u64)row_bytes * rows;
	int fd = card(set->dmd), ret;

	if (drmIoctl(fd, DRM_IOCTL_MODE_CREATE_DUMB, &create))
		return dmd_fail_errno("cannot make a buffer of %llu bytes", bytes);

	map.handle = create.handle;
	set->handle = create.handle;
	set->pitch = create.pitch;
	set->size = set->pitch * rows;
	set->pixels = drmIoctl(fd, DRM_IOCTL_MODE_MAP_DUMB, &map) ? MAP_FAILED :
		      mmap(NULL, set->size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, map.offset);
	/* A child's mapping would keep the card open, and so the light on. */
	if (set->pixels != MAP_FAILED && !madvise(set->pixels, set->size, MADV_DONTFORK))
		return 0;

	ret = dmd_fail_errno("cannot map a buffer of %llu bytes", bytes);
	dmd_kms_unmap(set);
	return ret;
}

static void remove_framebuffer(struct dmd_set *set)
{
	if (set->framebuffer)
		drmModeRmFB(card(set->dmd), set->framebuffer);
	set->framebuffer = 0;
}

void dmd_kms_unmap(struct dmd_set *set)
{
	struct drm_mode_destroy_dumb destroy = { .handle = set->handle };

	if (set->dmd->forked)
		return;
	if (set->pixels != MAP_FAILED)
		munmap(set->pixels, set->size);
	remove_framebuffer(set);
	drmIoctl(card(set->dmd), DRM_IOCTL_MODE_DESTROY_DUMB, &destroy);
}

static int add_framebuffer(struct dmd_set *set)
{
	u32 handles[4] = { set->handle }, pitches[4] = { set->pitch }, offsets[4] = {};

	if (!set->framebuffer &&
	    drmModeAddFB2(card(set->dmd), set->mode->hdisplay, set->mode->vdisplay, set->fourcc,
			  handles, pitches, offsets, &set->framebuffer, 0))
		return dmd_fail_errno("cannot make a framebuffer");
	return 0;
}

static int make_blob(const struct dmd *dmd, const void *data, size_t size, u32 *id)
{
	if (drmModeCreatePropertyBlob(card(dmd), data, size, id))
		return dmd_fail_errno("cannot pass %zu bytes to the driver", size);
	return 0;
}

static void put(const struct dmd *dmd, struct commit *commit, enum dmd_property property, u64 value)
{
	if (!dmd->properties[property])
		return;
	commit->objects[commit->count] = object_of(dmd, property);
	commit->ones[commit->count] = 1;
	commit->properties[commit->count] = dmd->properties[property];
	commit->values[commit->count++] = value;
}

/* With a @mode_blob of 0, this is off. */
static void put_mode(const struct dmd *dmd, struct commit *commit, u32 mode_blob, u32 width,
		     u32 height)
{
	static const enum dmd_property outlive_programs[] = {
		DMD_CRTC_GAMMA, DMD_CRTC_CTM, DMD_PLANE_SRC_X, DMD_PLANE_SRC_Y, DMD_PLANE_X,
		DMD_PLANE_Y,
	};

	put(dmd, commit, DMD_CONNECTOR_CRTC, mode_blob ? dmd->crtc : 0);
	put(dmd, commit, DMD_CRTC_ACTIVE, !!mode_blob);
	put(dmd, commit, DMD_CRTC_MODE, mode_blob);
	put(dmd, commit, DMD_PLANE_CRTC, mode_blob ? dmd->crtc : 0);
	put(dmd, commit, DMD_PLANE_SRC_W, width << 16);
	put(dmd, commit, DMD_PLANE_SRC_H, height << 16);
	put(dmd, commit, DMD_PLANE_W, width);
	put(dmd, commit, DMD_PLANE_H, height);
	for (size_t i = 0; i < ARRAY_SIZE(outlive_programs); i++)
		put(dmd, commit, outlive_programs[i], 0);
}

static void put_plane(const struct dmd *dmd, struct commit *commit, u32 framebuffer, u32 flags)
{
	put(dmd, commit, DMD_PLANE_FB, framebuffer);
	put(dmd, commit, DMD_PLANE_ROTATION, DRM_MODE_ROTATE_0 |
	    (flags & DMD_PLAY_FLIP_X ? DRM_MODE_REFLECT_X : 0) |
	    (flags & DMD_PLAY_FLIP_Y ? DRM_MODE_REFLECT_Y : 0));
}

static int submit(const struct dmd *dmd, struct commit *commit, u32 flags)
{
	struct drm_mode_atomic atomic = {
		.flags = flags,
		.count_objs = commit->count,
		.objs_ptr = (uintptr_t)commit->objects,
		.count_props_ptr = (uintptr_t)commit->ones,
		.props_ptr = (uintptr_t)commit->properties,
		.prop_values_ptr = (uintptr_t)commit->values,
	};
	unsigned int tries = flags & DRM_MODE_ATOMIC_NONBLOCK ? BUSY_TRIES : 1;

	/* The commit before sends its event a moment before it has finished. */
	while (drmIoctl(card(dmd), DRM_IOCTL_MODE_ATOMIC, &atomic)) {
		if (errno != EBUSY || !--tries)
			return errno;
		usleep(BUSY_NAP_US);
	}
	return 0;
}

int dmd_kms_commit(struct dmd *dmd, const struct dmd_scene *scene, int *refusal)
{
	const struct drm_dmd_sequence *sequence = scene->sequence;
	struct dmd_set *set = scene->set;
	bool modeset = !dmd->shown || dmd->shown->mode != set->mode;
	bool test = scene->flags & DMD_PLAY_TEST_ONLY;
	u32 flips = scene->flags & DMD_PLAY_FLIPS;
	bool upload = scene->upload || dmd->shown != set || dmd->shown_flips != flips;
	u32 flags = (modeset ? DRM_MODE_ATOMIC_ALLOW_MODESET : 0) |
		    (test ? DRM_MODE_ATOMIC_TEST_ONLY : 0) |
		    (scene->background ? DRM_MODE_ATOMIC_NONBLOCK | DRM_MODE_PAGE_FLIP_EVENT : 0);
	u32 mode_blob = 0, sequence_blob = 0;
	struct commit commit = {};
	int ret = add_framebuffer(set);

	if (!ret && modeset)
		ret = make_blob(dmd, set->mode, sizeof(*set->mode), &mode_blob);
	if (!ret && sequence)
		ret = make_blob(dmd, sequence, dmd_sequence_size(sequence->num_entries),
				&sequence_blob);

	if (modeset)
		put_mode(dmd, &commit, mode_blob, set->mode->hdisplay, set->mode->vdisplay);
	if (upload)
		put_plane(dmd, &commit, set->framebuffer, flips);
	put(dmd, &commit, DMD_CRTC_SEQUENCE, sequence_blob);
	*refusal = ret ? 0 : submit(dmd, &commit, flags);
	if (mode_blob)
		drmModeDestroyPropertyBlob(card(dmd), mode_blob);
	if (sequence_blob)
		drmModeDestroyPropertyBlob(card(dmd), sequence_blob);
	if (ret || *refusal || test)
		return ret;

	dmd->shown = set;
	dmd->shown_flips = flips;
	dmd->shown_rows = sequence ? sequence->strip_rows : 0;
	dmd->shown_id = sequence_blob;
	dmd->uploads += scene->background;
	set->changed &= !upload;
	return 0;
}

bool dmd_kms_is_uploading(struct dmd *dmd)
{
	struct drm_event_vblank event;

	while (dmd->uploads && read(card(dmd), &event, sizeof(event)) == sizeof(event))
		dmd->uploads--;
	return dmd->uploads;
}

int dmd_kms_trigger(struct dmd *dmd)
{
	struct commit commit = {};

	put(dmd, &commit, DMD_CRTC_TRIGGER, 1);
	if (submit(dmd, &commit, 0))
		return dmd_fail_errno("the driver refuses to trigger %s", dmd->device.connector);
	return 0;
}

void dmd_kms_off(struct dmd *dmd)
{
	struct commit commit = {};

	put_mode(dmd, &commit, 0, 0, 0);
	put_plane(dmd, &commit, 0, 0);
	put(dmd, &commit, DMD_CRTC_SEQUENCE, 0);
	/* Removing the framebuffer darkens the DMD too, and needs no master. */
	if (submit(dmd, &commit, DRM_MODE_ATOMIC_ALLOW_MODESET) && dmd->shown)
		remove_framebuffer(dmd->shown);
	dmd->shown = NULL;
}
