// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: the DMD's EDID
 *
 * Compositors take a display's name and colours from its EDID. A DMD has none to read, so
 * one is made from the device tree: an EDID 1.4 block, and then DisplayID 1.3 blocks that
 * list every mode, however large or fast. It only describes. The connector's modes never
 * come from it, since it rounds their clocks.
 */

#include <linux/ctype.h>
#include <linux/dmd/compat.h>
#include <linux/dmd/panel.h>
#include <linux/dmd/supervisor.h>
#include <linux/slab.h>

#include <drm/drm_connector.h>
#include <drm/drm_edid.h>
#include <drm/drm_modes.h>

#include "panel-ti-dmd.h"

/* The Linux Foundation's ID, as in the kernel's other EDIDs. TI's is for TI to use. */
#define DMD_EDID_VENDOR		"LNX"
#define DMD_EDID_MODEL_YEAR	2025
#define DMD_EDID_MAX_EXTENSIONS	254
#define DMD_EDID_TEXT_LENGTH	13

#define DMD_DID_VERSION		0x13
#define DMD_DID_STANDALONE	3
#define DMD_DID_TAG_PRODUCT	0x00
#define DMD_DID_TAG_PARAMETERS	0x01
#define DMD_DID_TAG_TIMINGS	0x03
#define DMD_DID_TAG_INTERFACE	0x0f
#define DMD_DID_TIMING_BYTES	20
/* The first block has other things to say too. */
#define DMD_DID_FIRST_TIMINGS	3
#define DMD_DID_LATER_TIMINGS	5

/* A DisplayID section, as an extension block */
struct dmd_did_block {
	u8 tag;
	u8 version;
	u8 length;
	u8 product_type;
	u8 extensions;
	u8 data[121];
	u8 section_checksum;
	u8 checksum;
};

static_assert(sizeof(struct dmd_did_block) == EDID_LENGTH);

struct dmd_edid_axis {
	u32 active, front, sync, blank;
	bool positive;
};

struct dmd_edid_timing {
	u32 clock_10khz;
	struct dmd_edid_axis h, v;
};

/* What both kinds of block say */
struct dmd_edid_facts {
	const char *name;
	u16 product;
	u32 bpc;
	u32 width_mm, height_mm;
	u8 gamma;
	const struct drm_display_mode *preferred;
	unsigned int num_modes;
};

static u8 dmd_edid_checksum(const u8 *bytes, size_t count)
{
	u8 sum = 0;

	while (count--)
		sum -= *bytes++;

	return sum;
}

static struct dmd_edid_axis dmd_edid_axis(int active, int start, int end, int total, bool positive)
{
	struct dmd_edid_axis axis = {
		.active = active,
		.front = clamp(start - active, 1, 1 << 15),
		.sync = max(end - start, 1),
		.positive = positive,
	};

	axis.blank = axis.front + axis.sync + max(total - end, 1);

	return axis;
}

/* A serializer needs no porches, but an EDID does. They are added without changing the rate. */
static struct dmd_edid_timing dmd_edid_timing(const struct drm_display_mode *mode)
{
	struct dmd_edid_timing t = {
		.h = dmd_edid_axis(mode->hdisplay, mode->hsync_start, mode->hsync_end, mode->htotal,
				   mode->flags & DRM_MODE_FLAG_PHSYNC),
		.v = dmd_edid_axis(mode->vdisplay, mode->vsync_start, mode->vsync_end, mode->vtotal,
				   mode->flags & DRM_MODE_FLAG_PVSYNC),
	};
	u64 pixels = (u64)(t.h.active + t.h.blank) * (t.v.active + t.v.blank);

	t.clock_10khz = DIV64_U64_ROUND_CLOSEST(pixels * mode->clock,
						10ULL * mode->htotal * mode->vtotal);

	return t;
}

/* Whether the fields of the first block can hold it. Parsers take under 10 MHz for garbage. */
static bool dmd_edid_fits(const struct drm_display_mode *mode)
{
	struct dmd_edid_timing t = dmd_edid_timing(mode);

	return t.clock_10khz >= 1000 && t.clock_10khz <= U16_MAX &&
	       (t.h.active | t.h.blank | t.v.active | t.v.blank) < BIT(12) &&
	       (t.h.front | t.h.sync) < BIT(10) && (t.v.front | t.v.sync) < BIT(6);
}

/* The first block must have one timing. Where no mode fits, it is the array's size at 60 Hz. */
static struct dmd_edid_timing dmd_edid_first_timing(const struct dmd_panel *dmd,
						    const struct dmd_edid_facts *facts)
{
	const struct dmd_part *part = dmd_supervisor_part(dmd->supervisor);
	const struct drm_display_mode *mode;
	struct dmd_edid_timing t = {
		.h = { .active = part->array.columns, .front = 8, .sync = 32, .blank = 80 },
		.v = { .active = part->array.rows, .front = 3, .sync = 6, .blank = 20 },
	};

	if (dmd_edid_fits(facts->preferred))
		return dmd_edid_timing(facts->preferred);

	for (mode = dmd->modes; mode < dmd->modes + dmd->num_modes; mode++)
		if (mode->status == MODE_OK && dmd_edid_fits(mode))
			return dmd_edid_timing(mode);

	t.clock_10khz = (t.h.active + t.h.blank) * (t.v.active + t.v.blank) * 60 / 10000;

	return t;
}

static void dmd_edid_put_timing(struct detailed_timing *to, struct dmd_edid_timing t,
				const struct dmd_edid_facts *facts)
{
	to->pixel_clock = cpu_to_le16(t.clock_10khz);
	to->data.pixel_data = (struct detailed_pixel_timing) {
		.hactive_lo = t.h.active,
		.hblank_lo = t.h.blank,
		.hactive_hblank_hi = t.h.active >> 8 << 4 | t.h.blank >> 8,
		.vactive_lo = t.v.active,
		.vblank_lo = t.v.blank,
		.vactive_vblank_hi = t.v.active >> 8 << 4 | t.v.blank >> 8,
		.hsync_offset_lo = t.h.front,
		.hsync_pulse_width_lo = t.h.sync,
		.vsync_offset_pulse_width_lo = t.v.front << 4 | (t.v.sync & 0xf),
		.hsync_vsync_offset_pulse_width_hi = t.h.front >> 8 << 6 | t.h.sync >> 8 << 4 |
						     t.v.front >> 4 << 2 | t.v.sync >> 4,
		.width_mm_lo = facts->width_mm,
		.height_mm_lo = facts->height_mm,
		.width_height_mm_hi = facts->width_mm >> 8 << 4 | facts->height_mm >> 8,
		.misc = DRM_EDID_PT_SEPARATE_SYNC |
			(t.h.positive ? DRM_EDID_PT_HSYNC_POSITIVE : 0) |
			(t.v.positive ? DRM_EDID_PT_VSYNC_POSITIVE : 0),
	};
}

/* Of a long text the end is kept, since that is where two devices' names differ. */
static void dmd_edid_put_text(struct detailed_timing *to, u8 type, const char *text)
{
	u8 *field = to->data.other_data.data.str.str;
	size_t length = min_t(size_t, strlen(text), DMD_EDID_TEXT_LENGTH);

	to->data.other_data.type = type;
	memset(field, ' ', DMD_EDID_TEXT_LENGTH);
	memcpy(field, text + strlen(text) - length, length);
	if (length < DMD_EDID_TEXT_LENGTH)
		field[length] = '\n';
}

static u32 dmd_edid_coordinate(u32 ppm)
{
	return min_t(u32, DIV_ROUND_CLOSEST(ppm * 1024, DMD_PPM), 1023);
}

/* Each coordinate has ten bits. The low two of all eight come first. */
static void dmd_edid_put_colours(struct edid *edid, const struct dmd_colours *colours)
{
	u8 *bytes = (u8 *)edid + offsetof(struct edid, red_green_lo);
	bool srgb = true;

	for (unsigned int i = 0; i < ARRAY_SIZE(colours->xy_ppm); i++) {
		u32 value = dmd_edid_coordinate(colours->xy_ppm[i]);

		bytes[i / 4] |= (value & 3) << (6 - i % 4 * 2);
		bytes[2 + i] = value >> 2;
		srgb &= value == dmd_edid_coordinate(dmd_srgb.xy_ppm[i]);
	}

	if (srgb)
		edid->features |= DRM_EDID_FEATURE_STANDARD_COLOR;
}

static void dmd_edid_fill_base(struct edid *edid, const struct dmd_panel *dmd,
			       const struct dmd_edid_facts *facts)
{
	u16 vendor = 0;

	for (const char *letter = DMD_EDID_VENDOR; *letter; letter++)
		vendor = vendor << 5 | (*letter - 'A' + 1);

	memset(edid->header + 1, 0xff, sizeof(edid->header) - 2);
	put_unaligned_be16(vendor, edid->mfg_id);
	put_unaligned_le16(facts->product, edid->prod_code);
	edid->mfg_week = 0xff; /* the year is the model's */
	edid->mfg_year = DMD_EDID_MODEL_YEAR - 1990;
	edid->version = 1;
	edid->revision = 4;
	edid->input = DRM_EDID_INPUT_DIGITAL | (facts->bpc - 4) / 2 << 4;
	edid->width_cm = DIV_ROUND_CLOSEST(facts->width_mm, 10);
	edid->height_cm = DIV_ROUND_CLOSEST(facts->height_mm, 10);
	edid->gamma = facts->gamma;
	if (dmd_edid_fits(facts->preferred))
		edid->features = DRM_EDID_FEATURE_PREFERRED_TIMING;
	dmd_edid_put_colours(edid, &dmd->colours);
	memset(edid->standard_timings, 1, sizeof(edid->standard_timings)); /* unused */

	dmd_edid_put_timing(&edid->detailed_timings[0], dmd_edid_first_timing(dmd, facts), facts);
	dmd_edid_put_text(&edid->detailed_timings[1], EDID_DETAIL_MONITOR_NAME, facts->name);
	dmd_edid_put_text(&edid->detailed_timings[2], EDID_DETAIL_MONITOR_SERIAL,
			  dev_name(dmd->base.dev));
	edid->detailed_timings[3].data.other_data.type = 0x10; /* unused */
}

/* Appends a data block, and returns its payload. */
static u8 *dmd_did_add(struct dmd_did_block *block, u8 tag, u8 length)
{
	u8 *header = block->data + block->length;

	header[0] = tag;
	header[2] = length;
	block->length += 3 + length;

	return header + 3;
}

/* DisplayID requires these of every display. The vendor and the name are in the first block. */
static void dmd_did_describe(struct dmd_did_block *block, const struct dmd_edid_facts *facts)
{
	const struct drm_display_mode *mode = facts->preferred;
	u32 long_side = max(mode->hdisplay, mode->vdisplay);
	u32 short_side = min(mode->hdisplay, mode->vdisplay);
	u8 *data;

	block->product_type = DMD_DID_STANDALONE;

	data = dmd_did_add(block, DMD_DID_TAG_PRODUCT, 12);
	put_unaligned_le16(facts->product, data + 3);
	data[9] = 0xff;
	data[10] = DMD_EDID_MODEL_YEAR - 2000;

	data = dmd_did_add(block, DMD_DID_TAG_PARAMETERS, 12);
	put_unaligned_le16(facts->width_mm * 10, data);
	put_unaligned_le16(facts->height_mm * 10, data + 2);
	put_unaligned_le16(mode->hdisplay, data + 4);
	put_unaligned_le16(mode->vdisplay, data + 6);
	data[9] = facts->gamma;
	data[10] = DIV_ROUND_CLOSEST(long_side * 100, short_side) - 100;
	data[11] = (facts->bpc - 1) << 4 | (facts->bpc - 1);

	data = dmd_did_add(block, DMD_DID_TAG_INTERFACE, 10);
	data[0] = 0xb1; /* one link of a proprietary digital interface */
	data[2] = BIT((facts->bpc - 6) / 2);
}

static void dmd_did_put_axis(u8 *data, struct dmd_edid_axis axis)
{
	put_unaligned_le16(axis.active - 1, data);
	put_unaligned_le16(axis.blank - 1, data + 2);
	put_unaligned_le16((axis.front - 1) | axis.positive << 15, data + 4);
	put_unaligned_le16(axis.sync - 1, data + 6);
}

static void dmd_did_put_timing(u8 *data, const struct drm_display_mode *mode, bool preferred)
{
	struct dmd_edid_timing t = dmd_edid_timing(mode);

	put_unaligned_le24(t.clock_10khz - 1, data);
	data[3] = preferred << 7 | 8; /* 8 leaves the aspect ratio unsaid */
	dmd_did_put_axis(data + 4, t.h);
	dmd_did_put_axis(data + 12, t.v);
}

static void dmd_did_fill(struct dmd_did_block *blocks, unsigned int count,
			 const struct dmd_panel *dmd, const struct dmd_edid_facts *facts)
{
	const struct drm_display_mode *mode = dmd->modes;
	unsigned int left = facts->num_modes;

	dmd_did_describe(blocks, facts);
	blocks->extensions = count - 1;

	for (unsigned int i = 0; i < count; i++) {
		unsigned int room = i ? DMD_DID_LATER_TIMINGS : DMD_DID_FIRST_TIMINGS;
		unsigned int timings = min(left, room);
		struct dmd_did_block *block = &blocks[i];
		u8 *data = dmd_did_add(block, DMD_DID_TAG_TIMINGS, timings * DMD_DID_TIMING_BYTES);

		for (left -= timings; timings--; mode++, data += DMD_DID_TIMING_BYTES) {
			while (mode->status != MODE_OK)
				mode++;
			dmd_did_put_timing(data, mode, mode == facts->preferred);
		}

		block->tag = DISPLAYID_EXT;
		block->version = DMD_DID_VERSION;
		/* The rest is filler, without which libdisplay-info 0.2 reports a failure. */
		block->length = sizeof(block->data);
		block->section_checksum = dmd_edid_checksum((u8 *)block + 1, EDID_LENGTH - 3);
		block->checksum = dmd_edid_checksum((u8 *)block, EDID_LENGTH - 1);
	}
}

static struct dmd_edid_facts dmd_edid_gather(const struct dmd_panel *dmd, unsigned int bpc)
{
	const struct drm_display_mode *mode = dmd->modes;
	struct dmd_edid_facts facts = {
		.name = dmd_supervisor_part(dmd->supervisor)->name,
		.gamma = dmd->colours.gamma_hundredths - 100,
		.bpc = bpc,
	};

	for (const char *c = facts.name; *c; c++)
		if (isdigit(*c))
			facts.product = facts.product * 10 + *c - '0';

	/* A size that the first block cannot give in centimetres is left unsaid, as 0. */
	if (min(mode->width_mm, mode->height_mm) >= 100 &&
	    max(mode->width_mm, mode->height_mm) <= 2550) {
		facts.width_mm = mode->width_mm;
		facts.height_mm = mode->height_mm;
	}

	for (; mode < dmd->modes + dmd->num_modes; mode++) {
		if (mode->status != MODE_OK)
			continue;
		if (!facts.num_modes++ || mode->type & DRM_MODE_TYPE_PREFERRED)
			facts.preferred = mode;
	}

	return facts;
}

static struct edid *dmd_edid_create(const struct dmd_panel *dmd, unsigned int bpc)
{
	struct dmd_edid_facts facts = dmd_edid_gather(dmd, bpc);
	unsigned int extensions = DIV_ROUND_UP(facts.num_modes + DMD_DID_LATER_TIMINGS -
					       DMD_DID_FIRST_TIMINGS, DMD_DID_LATER_TIMINGS);
	struct edid *edid;

	if (!facts.num_modes)
		return NULL;

	extensions = min_t(unsigned int, extensions, DMD_EDID_MAX_EXTENSIONS);
	edid = kcalloc(1 + extensions, EDID_LENGTH, GFP_KERNEL);
	if (!edid)
		return NULL;

	dmd_edid_fill_base(edid, dmd, &facts);
	edid->extensions = extensions;
	edid->checksum = dmd_edid_checksum((u8 *)edid, EDID_LENGTH - 1);
	dmd_did_fill((struct dmd_did_block *)(edid + 1), extensions, dmd, &facts);

	return edid;
}

/* This resets most of @connector's display_info, but keeps whether it is for the desktop. */
void dmd_panel_update_edid(const struct dmd_panel *dmd, struct drm_connector *connector,
			   unsigned int bpc)
{
	bool non_desktop = connector->display_info.non_desktop;
	struct edid *edid = dmd_edid_create(dmd, bpc);

	/* In Linux 6.1, drm_edid_connector_update() would add the EDID's modes as well. */
	drm_connector_update_edid_property(connector, edid);
	kfree(edid);

	connector->display_info.non_desktop = non_desktop;
	drm_object_property_set_value(&connector->base,
				      connector->dev->mode_config.non_desktop_property,
				      non_desktop);
}
