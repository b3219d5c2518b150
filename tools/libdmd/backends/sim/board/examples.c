// SPDX-License-Identifier: GPL-2.0-only
/* The boards of dt-bindings/boards/, as descriptions. A test compares the two. */
#include <strings.h>

#include "private.h"

/* As the connector lists them: the preferred one, then by size, and then by rate */
#define MODES(modes)	"}; serializer { modes = " modes ";"

#define WHITE		"dmd-drm,uv-ppm = <170>; dmd-drm,ir-ppm = <60>;"
#define BLUES		"dmd-drm,blue-ppm = <281000>; dmd-drm,deep-blue-ppm = <32000>;"
#define APERTURE	"dmd-drm,aperture-ppm = <3120>; dmd-drm,aperture-lit-ppm = <250000>;"
#define DIODE		"dmd-drm,sensor-on-die; dmd-drm,die-millicelsius-per-watt = <0>;"
#define WHEEL		"dmd-drm,spoke-degrees = <8>;"					\
			"dmd-drm,index-offset-millidegrees = <20000>;"			\
			"dmd-drm,turns-per-frame = <24 6 1 50 5 2 60 2 1 100 1 1 120 1 1>;\n"

static const char common[] =
	"dmd-drm,ramp-up-us = <2500 2500 2500 2500>;\n"
	"dmd-drm,discharge-us = <25000 25000 25000 25000>;\n"
	"dmd-drm,overfill-ppm = <163000>; dmd-drm,rest-ms = <2000>; dmd-drm,self-recovery;\n"
	"dmd-drm,interlock; dmd-drm,colour-shares-percent = <30 45 25>;\n"
	"dmd-drm,min-pulse-ns = <1000>; dmd-drm,sources-together; dmd-drm,pipelined-flips;";

static const char *const parts[][2] = {
	{ "DLP470TE",
	  "optical-power-microwatt = <31000000>;" WHITE BLUES DIODE
	  "dmd-drm,primaries-ppm = <708000 292000 170000 797000 131000 46000>;\n"
	  "dmd-drm,white-point-ppm = <312700 329000>;\n"
	  "dmd-drm,shift-order = <0 1 3 2>; dmd-drm,shift-lead-ns = <100000>;\n"
	  "dmd-drm,shift-blank-ns = <1000000>; dmd-drm,shift-lit-ns = <200000 200000>;\n"
	  MODES("<3840 2160 16666666>, <3840 2160 20000000>, <3840 2160 41666666>,\n"
		"<1920 1080 4166666>, <1920 1080 8333333>, <1920 1080 16666666>,\n"
		"<1920 1080 20000000>, <1920 1080 41666666>") },
	{ "DLP651LE",
	  "optical-power-microwatt = <45000000>;" WHITE BLUES APERTURE
	  MODES("<1280 800 16666666>, <1280 800 8333333>,\n"
		"<1280 800 20000000>, <1280 800 41666666>") },
	{ "DLP670RE",
	  "optical-power-microwatt = <25000000>; dmd-drm,uv-ppm = <20>; dmd-drm,ir-ppm = <60>;\n"
	  MODES("<1920 1200 16666666>, <1920 1200 20000000>, <1920 1200 41666666>") },
	{ "DLP7000",
	  "optical-power-microwatt = <19340000>; dmd-drm,violet-ppm = <0>;" WHITE
	  MODES("<1024 768 16666666>, <1024 768 8333333>,\n"
		"<1024 768 20000000>, <1024 768 41666666>") },
	{ "DLP800RE",
	  "optical-power-microwatt = <40000000>;" WHITE BLUES APERTURE DIODE
	  MODES("<1920 1200 16666666>, <1920 1200 8333333>,\n"
		"<1920 1200 20000000>, <1920 1200 41666666>") },
	{}
};

/* Of a GPIO, it matters only that the board has it. */
static const char *const lights[][2] = {
	{ "gated", "" },
	{ "constant",
	  "dmd-drm,light = \"constant\"; light-enable-gpios; shutter-gpios; shutter-closed-gpios;\n"
	  "dmd-drm,shutter-open-us = <10000>; dmd-drm,shutter-close-us = <10000>;" },
	{ "wheel",
	  "dmd-drm,light = \"wheel\"; dmd-drm,colour-shares-percent = <35 39 26>; colour-wheel {\n"
	  "dmd-drm,segments = \"red\", \"yellow\", \"green\", \"white\", \"blue\";\n"
	  "dmd-drm,segment-degrees = <100 40 110 30 80>;" WHEEL "};" },
	{ "lamp",
	  "dmd-drm,light = \"lamp\"; light-enable-gpios; lamp-lit-gpios; lamp-fan-gpios;\n"
	  "dmd-drm,lamp-strike-ms = <3000>; dmd-drm,lamp-retry-ms = <15000>;\n"
	  "dmd-drm,lamp-warm-up-ms = <30000>; dmd-drm,lamp-cool-down-ms = <60000>;\n"
	  "optical-power-microwatt = <25000000>; dmd-drm,uv-395-ppm = <50>;\n"
	  "/delete-property/ dmd-drm,uv-ppm; /delete-property/ dmd-drm,blue-ppm;\n"
	  "/delete-property/ dmd-drm,deep-blue-ppm;\n"
	  "dmd-drm,colour-shares-percent = <33 34 33>; colour-wheel {\n"
	  "dmd-drm,segments = \"red\", \"green\", \"blue\";\n"
	  "dmd-drm,segment-degrees = <120 120 120>;" WHEEL "};" },
	{}
};

static const char *look_up(const char *const (*row)[2], const char *name)
{
	while ((*row)[0] && strcasecmp((*row)[0], name))
		row++;
	return (*row)[1];
}

int dmd_sim_example(const char *name, char **text)
{
	const char *comma = strchr(name, ','), *part, *light;
	struct dmd_part_info about;
	struct dmd_info info;
	struct dmd *planner;
	int ret = dmd_open_part(name, -1, &planner);

	if (ret)
		return ret;
	dmd_get_info(planner, &info);
	dmd_close(planner);
	dmd_get_part_info(info.device.part, &about);
	part = look_up(parts, about.name);
	light = look_up(lights, comma ? comma + 1 : "gated");
	if (!part || !light)
		return dmd_fail(-ENODEV, "there is no such example board");

	if (asprintf(text, "dmd { compatible = \"%s\"; %s %s }; dmd { %s };", about.compatible,
		     common, part, light) >= 0)
		return 0;
	*text = NULL;
	return dmd_fail(-ENOMEM, "there is no memory for a description");
}
