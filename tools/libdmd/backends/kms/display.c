// SPDX-License-Identifier: GPL-2.0-only
/* What KMS is doing with the output that feeds a DMD, seen without disturbing it. */
#include <fcntl.h>
#include <unistd.h>

#include "kms.h"

/* The sign is a bit of its own, and 32 bits are the fraction. */
static double coefficient(u64 value)
{
	return (value >> 63 ? -1.0 : 1.0) * (value << 1 >> 1) / (1ULL << 32);
}

/* NULL if the property is absent or unset, or has fewer than @least bytes */
static drmModePropertyBlobRes *get_blob(int card, u32 crtc, const char *name, size_t least)
{
	drmModePropertyBlobRes *blob = NULL;
	u64 id = 0;

	if (dmd_kms_find_property(card, crtc, name, &id) && id)
		blob = drmModeGetPropertyBlob(card, id);
	if (blob && blob->length >= least)
		return blob;
	drmModeFreePropertyBlob(blob);
	return NULL;
}

static void read_gamma(int card, u32 crtc, struct dmd_display *display)
{
	drmModePropertyBlobRes *blob = get_blob(card, crtc, "GAMMA_LUT",
						sizeof(struct drm_color_lut));
	const struct drm_color_lut *table, *low, *high;
	size_t last;

	if (!blob)
		return;
	table = blob->data;
	last = blob->length / sizeof(*table) - 1;
	low = &table[last / 2];
	high = &table[(last + 1) / 2];
	display->flags |= DMD_DISPLAY_GAMMA;
	display->gamma_white[0] = table[last].red;
	display->gamma_white[1] = table[last].green;
	display->gamma_white[2] = table[last].blue;
	display->gamma_grey[0] = (low->red + high->red) / 2;
	display->gamma_grey[1] = (low->green + high->green) / 2;
	display->gamma_grey[2] = (low->blue + high->blue) / 2;
	drmModeFreePropertyBlob(blob);
}

static void read_matrix(int card, u32 crtc, struct dmd_display *display)
{
	drmModePropertyBlobRes *blob = get_blob(card, crtc, "CTM", sizeof(struct drm_color_ctm));
	struct drm_color_ctm ctm;

	if (!blob)
		return;
	memcpy(&ctm, blob->data, sizeof(ctm));
	drmModeFreePropertyBlob(blob);
	display->flags |= DMD_DISPLAY_MATRIX;
	for (int row = 0; row < 3; row++) {
		double sum = 0;

		for (int column = 0; column < 3; column++)
			sum += coefficient(ctm.matrix[3 * row + column]);
		display->matrix_white[row] = clamp(sum, 0.0, 1.0) * DMD_FULL + 0.5;
	}
}

static void read_colour(const struct dmd_device *output, struct dmd_display *display)
{
	int card = dmd_kms_open_node(output);
	drmModeEncoder *encoder = NULL;
	drmModeConnector *connector;

	if (card < 0) {
		display->flags |= DMD_DISPLAY_UNREAD;
		return;
	}
	/* If there was no master, opening has made one. */
	if (drmDropMaster(card))
		display->flags |= DMD_DISPLAY_MASTER;

	connector = dmd_kms_find_connector(card, output->connector, false);
	if (connector)
		encoder = drmModeGetEncoder(card, connector->encoder_id);
	if (encoder) {
		read_gamma(card, encoder->crtc_id, display);
		read_matrix(card, encoder->crtc_id, display);
	}
	drmModeFreeEncoder(encoder);
	drmModeFreeConnector(connector);
	close(card);
}

static bool read_three(const char *text, const char *name, u32 *values)
{
	text = strstr(text, name);
	return text && sscanf(text, "%*s %u %u %u", values, values + 1, values + 2) == 3;
}

/* False on another driver's card, and with an older dmd-drm. */
static bool read_colour_file(const struct dmd_sysfs *sysfs, struct dmd_display *display)
{
	char text[256];

	if (faccessat(sysfs->connector, "colour", R_OK, 0))
		return false;
	dmd_sysfs_read_text(sysfs->connector, "colour", text, sizeof(text));
	if (read_three(text, "gamma_white", display->gamma_white) &&
	    read_three(text, "gamma_grey", display->gamma_grey))
		display->flags |= DMD_DISPLAY_GAMMA;
	if (read_three(text, "matrix_white", display->matrix_white))
		display->flags |= DMD_DISPLAY_MATRIX;

	/* The master may be a process that /proc hides from this user. */
	dmd_sysfs_read_text(sysfs->connector, "../device/master_pid", text, sizeof(text));
	if (atoi(text))
		display->flags |= DMD_DISPLAY_MASTER;
	return true;
}

static bool connector_says(const struct dmd_sysfs *sysfs, const char *name, const char *line)
{
	char text[16];

	dmd_sysfs_read_text(sysfs->connector, name, text, sizeof(text));
	return !strcmp(text, line);
}

static void read_output(const struct dmd_sysfs *sysfs, const struct dmd_device *output,
			struct dmd_display *display)
{
	struct dmd_master master = dmd_kms_find_master(sysfs);

	strscpy(display->card, output->card, DMD_NAME_SIZE);
	strscpy(display->connector, output->connector, DMD_NAME_SIZE);
	if (*master.name) {
		display->flags |= DMD_DISPLAY_MASTER;
		strscpy(display->program, master.name + strlen(", "), DMD_NAME_SIZE);
	}

	if (!connector_says(sysfs, "enabled", "enabled\n"))
		return;
	display->flags |= DMD_DISPLAY_MODE;
	if (!connector_says(sysfs, "dpms", "On\n"))
		return;
	display->flags |= DMD_DISPLAY_ON;

	/* Closing a card may restore the console, whose commit must not light a dark DMD. */
	if (!strcmp(dmd_monitor_text(&sysfs->monitor, "supervisor/state").text, "lit") &&
	    !read_colour_file(sysfs, display))
		read_colour(output, display);
}

int dmd_kms_get_display(const struct dmd_device *device, struct dmd_display *display)
{
	bool controller = dmd_has_controller(device);
	struct dmd_device output = *device;
	struct dmd_sysfs sysfs;
	int ret;

	/* An output that is not known is no error. */
	if (controller)
		dmd_sysfs_find_output(&output, NULL, false);
	ret = dmd_sysfs_open(&sysfs.monitor, &output);
	if (!ret && controller && !dmd_sysfs_has_port(&sysfs))
		display->flags |= DMD_DISPLAY_CABLE;
	if (!ret && *output.card)
		read_output(&sysfs, &output, display);
	dmd_sysfs_close(&sysfs.monitor);
	return ret;
}
