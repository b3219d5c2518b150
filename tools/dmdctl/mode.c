// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>
#include <regex.h>
#include <stdio.h>

#include "mode.h"
#include "options.h"

/* Lets "60" mean 59.94 Hz */
#define HZ_TOLERANCE	0.5
#define NUMBER		"[1-9][0-9]{0,4}"

struct mode_request mode_from_option(void)
{
	const char *text = option_text(OPT_MODE);
	struct mode_request request = {};
	regmatch_t parts[5];
	regex_t form;

	if (!text)
		return request;
	if (regcomp(&form, "^(" NUMBER ")x(" NUMBER ")(@(" NUMBER "(\\.[0-9]+)?)( ?Hz)?)?$",
		    REG_EXTENDED | REG_ICASE) ||
	    regexec(&form, text, ARRAY_SIZE(parts), parts, 0))
		die_usage("--mode is '%s'; it must be like 1920x1200 or 1920x1200@60", text);
	regfree(&form);

	request.width = atoi(text + parts[1].rm_so);
	request.height = atoi(text + parts[2].rm_so);
	request.hz = parts[4].rm_so < 0 ? 0 : atof(text + parts[4].rm_so);
	return request;
}

u64 mode_frame_ns(const drmModeModeInfo *mode)
{
	return (u64)mode->htotal * mode->vtotal * 1000000 / mode->clock;
}

double mode_hz(const drmModeModeInfo *mode)
{
	return 1e9 / mode_frame_ns(mode);
}

const drmModeModeInfo *mode_choose(const drmModeConnector *connector,
				   const struct mode_request *request)
{
	const drmModeModeInfo *best = NULL;
	double best_miss = INFINITY;
	char list[512] = "";
	size_t used = 0;

	/* The kernel lists the preferred mode first. */
	for (int i = 0; i < connector->count_modes; i++) {
		const drmModeModeInfo *mode = &connector->modes[i];
		double miss = request->hz ? fabs(mode_hz(mode) - request->hz) : 0;

		if (used < sizeof(list))
			used += snprintf(list + used, sizeof(list) - used, " %ux%u@%.5g",
					 mode->hdisplay, mode->vdisplay, mode_hz(mode));
		if (request->width &&
		    (mode->hdisplay != request->width || mode->vdisplay != request->height))
			continue;
		if (miss <= HZ_TOLERANCE && miss < best_miss) {
			best = mode;
			best_miss = miss;
		}
	}

	if (!used)
		die("the DMD has no mode; dmesg tells why each was rejected");
	if (!best && option_text(OPT_MODE))
		die("the DMD has no mode %s; it has:%s", option_text(OPT_MODE), list);
	if (!best)
		die("the DMD has no mode of %ux%u; it has:%s", request->width, request->height,
		    list);
	return best;
}
