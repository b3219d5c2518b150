// SPDX-License-Identifier: GPL-2.0-only
/* The card: one DMD's KMS objects, and being DRM master. */
#include <fcntl.h>
#include <poll.h>
#include <time.h>
#include <unistd.h>

#include <linux/bits.h>

#include "kms.h"

/* A master counts as stopped if it is found so twice in a row, this far apart. */
#define MASTER_LOOK_NS	(50 * NSEC_PER_MSEC)

static const char *const property_names[DMD_PROPERTIES] = {
	"CRTC_ID", DRM_DMD_SIGNAL_PROPERTY, DRM_DMD_PICTURE_PROPERTY,
	DRM_DMD_RED_SHARE_PROPERTY, DRM_DMD_BLUE_SHARE_PROPERTY,
	"ACTIVE", "MODE_ID", DRM_DMD_SEQUENCE_PROPERTY, "GAMMA_LUT", "CTM",
	DRM_DMD_TRIGGER_PROPERTY, DRM_DMD_PAUSE_PROPERTY, DRM_DMD_CLAIM_PROPERTY,
	DRM_DMD_KEEP_PROPERTY,
	"CRTC_ID", "FB_ID", "rotation",
	"SRC_X", "SRC_Y", "SRC_W", "SRC_H",
	"CRTC_X", "CRTC_Y", "CRTC_W", "CRTC_H",
};

u32 dmd_kms_object_of(const struct dmd_kms *kms, enum dmd_property property)
{
	if (property < DMD_CRTC_ACTIVE)
		return kms->connector->connector_id;
	return property < DMD_PLANE_CRTC ? kms->crtc : kms->plane;
}

u32 dmd_kms_find_property(int fd, u32 object, const char *name, u64 *value)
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

static bool has_name(const drmModeConnector *connector, const char *name)
{
	char own[DMD_NAME_SIZE];

	snprintf(own, sizeof(own), "%s-%u",
		 drmModeGetConnectorTypeName(connector->connector_type) ?: "",
		 connector->connector_type_id);
	return !strcmp(own, name);
}

drmModeConnector *dmd_kms_find_connector(int fd, const char *name, bool probe)
{
	drmModeRes *resources = drmModeGetResources(fd);
	drmModeConnector *found = NULL;

	for (int i = 0; resources && !found && i < resources->count_connectors; i++) {
		drmModeConnector *it = drmModeGetConnectorCurrent(fd, resources->connectors[i]);

		if (it && has_name(it, name))
			found = probe ? drmModeGetConnector(fd, it->connector_id) :
					drmModeGetConnectorCurrent(fd, it->connector_id);
		drmModeFreeConnector(it);
	}
	drmModeFreeResources(resources);
	return found;
}

static u32 find_primary_plane(int fd, u32 crtc, u32 crtc_mask)
{
	drmModePlaneRes *planes = drmModeGetPlaneResources(fd);
	u32 id = 0;

	for (u32 i = 0; planes && !id && i < planes->count_planes; i++) {
		drmModePlane *plane = drmModeGetPlane(fd, planes->planes[i]);
		u64 type;

		if (plane && plane->possible_crtcs & crtc_mask &&
		    (!plane->crtc_id || plane->crtc_id == crtc) &&
		    dmd_kms_find_property(fd, plane->plane_id, "type", &type) &&
		    type == DRM_PLANE_TYPE_PRIMARY)
			id = plane->plane_id;
		drmModeFreePlane(plane);
	}
	drmModeFreePlaneResources(planes);
	return id;
}

/* An SoC's card may offer several CRTCs. This is the connector's present one, or a free one. */
static void find_crtc(struct dmd_kms *kms, const drmModeRes *resources)
{
	u32 possible = drmModeConnectorGetPossibleCrtcs(kms->card, kms->connector);
	u64 present = 0;

	dmd_kms_find_property(kms->card, kms->connector->connector_id, "CRTC_ID", &present);
	for (int i = 0; !kms->plane && i < resources->count_crtcs; i++) {
		u64 mode = 0;

		kms->crtc = resources->crtcs[i];
		dmd_kms_find_property(kms->card, kms->crtc, "MODE_ID", &mode);
		/* With only one, a mode may have been set since the connector was asked. */
		if (present ? kms->crtc == present :
			      possible & BIT(i) && (!mode || possible == BIT(i)))
			kms->plane = find_primary_plane(kms->card, kms->crtc, BIT(i));
	}
}

static int find_objects(struct dmd_kms *kms)
{
	drmModeRes *resources = drmModeGetResources(kms->card);

	if (!resources)
		return dmd_fail_errno("%s", kms->dmd.device.card);
	kms->connector = dmd_kms_find_connector(kms->card, kms->dmd.device.connector, true);
	if (kms->connector)
		find_crtc(kms, resources);
	drmModeFreeResources(resources);
	if (!kms->plane)
		return dmd_fail(-ENODEV, "%s has no connector %s with a CRTC and a plane",
				kms->dmd.device.card, kms->dmd.device.connector);
	return 0;
}

/* The values of "panel orientation", which DRM's headers keep to the kernel */
enum { PANEL_NORMAL, PANEL_UPSIDE_DOWN };

/* Another driver's card needs to have only what every atomic one has. */
static void read_controller_properties(struct dmd_kms *kms)
{
	struct dmd *dmd = &kms->dmd;
	u64 value;

	for (int i = 0; i < DMD_PROPERTIES; i++)
		kms->properties[i] = dmd_kms_find_property(kms->card, dmd_kms_object_of(kms, i),
							   property_names[i], &value);

	value = PANEL_NORMAL;
	dmd_kms_find_property(kms->card, kms->connector->connector_id, "panel orientation", &value);
	kms->mounting = value == PANEL_UPSIDE_DOWN ? DMD_PLAY_FLIPS : 0;

	strscpy(dmd->caps.part, dmd->device.part, sizeof(dmd->caps.part));
	dmd->caps.columns = atoi(dmd_monitor_text(dmd->monitor, "supervisor/columns").text);
	dmd->caps.rows = atoi(dmd_monitor_text(dmd->monitor, "supervisor/rows").text);
}

static bool is_in_every_release(enum dmd_property property)
{
	return property == DMD_CONNECTOR_CRTC || property >= DMD_PLANE_CRTC ||
	       (property >= DMD_CRTC_ACTIVE && property <= DMD_CRTC_GAMMA);
}

static int read_properties(struct dmd_kms *kms)
{
	drmModePropertyBlobRes *blob = NULL;
	u64 value;

	for (int i = 0; i < DMD_PROPERTIES; i++) {
		kms->properties[i] = dmd_kms_find_property(kms->card, dmd_kms_object_of(kms, i),
							   property_names[i], &value);
		if (!kms->properties[i] && is_in_every_release(i))
			return dmd_fail(-EOPNOTSUPP, "%s has no property %s",
					kms->dmd.device.connector, property_names[i]);
	}

	if (dmd_kms_find_property(kms->card, kms->crtc, DRM_DMD_CAPS_PROPERTY, &value))
		blob = drmModeGetPropertyBlob(kms->card, value);
	/* Earlier drivers know no wheel. */
	if (blob && blob->length >= offsetof(struct drm_dmd_caps, wheel))
		memcpy(&kms->dmd.caps, blob->data,
		       min_t(size_t, blob->length, sizeof(kms->dmd.caps)));
	drmModeFreePropertyBlob(blob);
	if (dmd_target_from_caps(&kms->dmd.target, &kms->dmd.caps))
		return dmd_fail(-EOPNOTSUPP, "%s has no %s property that this library can use",
				kms->dmd.device.connector, DRM_DMD_CAPS_PROPERTY);
	return 0;
}

bool dmd_kms_is_for_patterns_only(const struct dmd_kms *kms)
{
	u64 value = 0;

	dmd_kms_find_property(kms->card, kms->connector->connector_id, "non-desktop", &value);
	return value;
}

static int read_modes(struct dmd_kms *kms)
{
	struct dmd *dmd = &kms->dmd;

	dmd->num_modes = kms->connector->count_modes;
	dmd->modes = calloc(dmd->num_modes + 1, sizeof(*dmd->modes));
	if (!dmd->modes)
		return dmd_fail(-ENOMEM, "there is no memory for the modes");
	for (u32 i = 0; i < dmd->num_modes; i++) {
		const drmModeModeInfo *info = &kms->connector->modes[i];

		dmd->modes[i] = (struct dmd_mode) {
			.frame_ns = (u64)info->htotal * info->vtotal * NSEC_PER_MSEC / info->clock,
			.width = info->hdisplay,
			.height = info->vdisplay,
			.flags = info->type & DRM_MODE_TYPE_PREFERRED ? DMD_MODE_PREFERRED : 0,
		};
		if (dmd->caps.rows &&
		    info->vdisplay / dmd->caps.rows > info->hdisplay / dmd->caps.columns)
			dmd->modes[i].flags |= DMD_MODE_PAIR;
	}
	return 0;
}

int dmd_kms_open_node(const struct dmd_device *device)
{
	char path[sizeof(DRM_DIR_NAME) + DMD_NAME_SIZE];
	int fd;

	snprintf(path, sizeof(path), DRM_DIR_NAME "/%s", device->card);
	fd = open(path, O_RDWR | O_CLOEXEC | O_NONBLOCK);
	if (fd < 0 && errno == EACCES)
		return dmd_fail(-EACCES, "may not open %s; join its group, usually 'video'", path);
	return fd < 0 ? dmd_fail_errno("%s", path) : fd;
}

static int open_card(struct dmd_kms *kms)
{
	int fd = dmd_kms_open_node(&kms->dmd.device);

	kms->card = max(fd, -1);
	if (fd >= 0 && drmSetClientCap(fd, DRM_CLIENT_CAP_ATOMIC, 1))
		return dmd_fail_errno("cannot use atomic modesetting on %s", kms->dmd.device.card);
	return min(fd, 0);
}

u64 dmd_kms_now_ns(const struct dmd *dmd)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (u64)now.tv_sec * NSEC_PER_SEC + now.tv_nsec;
}

static int fail_card_busy(const struct dmd_kms *kms)
{
	struct dmd_master master = dmd_kms_find_master(&kms->sysfs);

	return dmd_fail_busy(DMD_CAUSE_CARD_BUSY, "another program controls %s%s: %s",
			     kms->dmd.device.card, master.name, master.stopped ?
			     "it is stopped, so let it continue or end it" :
			     "end that program or compositor, or let both programs share the card");
}

static int become_master(struct dmd_kms *kms, unsigned int timeout_ms, bool may_reopen)
{
	u64 now_ns = dmd_kms_now_ns(&kms->dmd), look_ns = now_ns + MASTER_LOOK_NS;
	u64 deadline_ns = now_ns + (u64)timeout_ms * NSEC_PER_MSEC;
	int ret, stopped = 0;

	while (drmSetMaster(kms->card)) {
		bool never_was = errno == EACCES;

		if (errno == ENODEV)
			return dmd_fail_gone(&kms->dmd);
		now_ns = dmd_kms_now_ns(&kms->dmd);
		if (now_ns >= look_ns) {
			stopped = dmd_kms_find_master(&kms->sysfs).stopped ? stopped + 1 : 0;
			look_ns = now_ns + MASTER_LOOK_NS;
		}
		if (now_ns >= deadline_ns || stopped == 2)
			return fail_card_busy(kms);
		usleep(may_reopen ? 100 * DMD_BUSY_NAP_US : DMD_BUSY_NAP_US);
		/* Without privilege, a file can be master only if it was when opened. */
		if (never_was && may_reopen) {
			close(kms->card);
			ret = open_card(kms);
			if (ret)
				return ret;
		}
	}
	return 0;
}

/* Unless it only looks, the handle is left master. */
int dmd_kms_open_card(struct dmd_kms *kms)
{
	int ret = open_card(kms);

	if (!ret && !(kms->dmd.flags & DMD_OPEN_LOOK))
		ret = become_master(kms, DMD_ACQUIRE_TIMEOUT_MS, true);
	/* Only a master's question makes the kernel list the modes. */
	if (!ret)
		ret = find_objects(kms);
	if (ret)
		return ret;
	/* The first to open a card is made master, even if it only looks. */
	if (kms->dmd.flags & DMD_OPEN_LOOK)
		drmDropMaster(kms->card);
	if (dmd_has_controller(&kms->dmd.device))
		read_controller_properties(kms);
	else
		ret = read_properties(kms);
	if (ret)
		return ret;
	return read_modes(kms);
}

bool dmd_kms_is_uploading(struct dmd *dmd)
{
	struct dmd_kms *kms = to_kms(dmd);
	struct drm_event_vblank event;

	while (kms->uploads && read(kms->card, &event, sizeof(event)) == sizeof(event))
		kms->uploads--;
	return kms->uploads;
}

void dmd_kms_await_uploads(struct dmd_kms *kms)
{
	struct pollfd card = { kms->card, .events = POLLIN };

	/* DRM sends the event of every commit that it has accepted, even if the driver goes. */
	while (dmd_kms_is_uploading(&kms->dmd))
		poll(&card, 1, -1);
}

int dmd_kms_acquire(struct dmd *dmd, unsigned int timeout_ms)
{
	struct drm_mode_get_plane plane = { .plane_id = to_kms(dmd)->plane };
	int ret;

	if (!(dmd->flags & DMD_OPEN_SHARED))
		return 0;
	/* The next commit would wait for them as master, and so hold up the other heads. */
	dmd_kms_await_uploads(to_kms(dmd));
	ret = become_master(to_kms(dmd), timeout_ms, false);
	/* While this handle was not master, another may have put something else on the plane. */
	if (dmd->shown && (drmIoctl(to_kms(dmd)->card, DRM_IOCTL_MODE_GETPLANE, &plane) ||
			   plane.fb_id != to_buffer(dmd->shown)->framebuffer))
		dmd->shown = NULL;
	return ret;
}

void dmd_kms_release(struct dmd *dmd)
{
	if (dmd->flags & DMD_OPEN_SHARED)
		drmDropMaster(to_kms(dmd)->card);
}
