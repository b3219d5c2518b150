// SPDX-License-Identifier: GPL-2.0-only
/* What is written to the card, and so needs no DRM master. */
#include <unistd.h>

#include "kms.h"

static int send_message(int card, u32 crtc, u32 type, u64 value)
{
	const struct drm_dmd_message message = { .type = type, .crtc_id = crtc, .value = value };

	return pwrite(card, &message, sizeof(message), 0) < 0 ? -errno : 0;
}

int dmd_kms_tell(struct dmd *dmd, u32 type, u64 value)
{
	return send_message(to_kms(dmd)->card, to_kms(dmd)->crtc, type, value);
}

static int fail_old(const struct dmd_device *device)
{
	return dmd_fail(-EOPNOTSUPP, "the driver of %s is too old to end another program's light",
			device->name);
}

/* A controller's card is another driver's, which takes no message. */
static int stop_supervisor(struct dmd_monitor *monitor, const struct dmd_device *device)
{
	int ret = dmd_monitor_write(monitor, "supervisor/stop", "1", 1);

	if (ret == -EACCES)
		return dmd_fail(ret, "%s is behind a display controller, so stopping it needs %s",
				device->name, "the right to write to supervisor/stop, as root has");
	return ret == -ENOENT ? fail_old(device) : ret;
}

static int stop_card(const struct dmd_monitor *monitor, const struct dmd_device *device)
{
	u32 crtc = strtoul(dmd_monitor_text(monitor, "connector/crtc_id").text, NULL, 10);
	int ret, card;

	if (!crtc)
		return fail_old(device);
	card = dmd_kms_open_node(device);
	if (card < 0)
		return card;

	/* If there was no master, opening has made one. */
	drmDropMaster(card);
	ret = send_message(card, crtc, DRM_DMD_MESSAGE_STOP, 0);
	close(card);
	return ret ? dmd_fail(ret, "cannot stop %s: %s", device->connector, strerror(-ret)) : 0;
}

int dmd_kms_end_light(const struct dmd_device *device)
{
	struct dmd_sysfs sysfs = { .monitor.backend = &dmd_kms_backend };
	int ret = dmd_sysfs_open(&sysfs.monitor, device);

	/* With neither a controller nor a card, nothing can have lit it. */
	if (!ret && dmd_has_controller(device))
		ret = stop_supervisor(&sysfs.monitor, device);
	else if (!ret && *device->card)
		ret = stop_card(&sysfs.monitor, device);
	dmd_sysfs_close(&sysfs.monitor);
	return ret;
}
