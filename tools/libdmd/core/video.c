// SPDX-License-Identifier: GPL-2.0-only
/* The modes, and one frame of video in any of them. */
#include <strings.h>

#include "play.h"
#include "set.h"
#include "video.h"

#define DEFAULT_HZ	60
/* Lets 60 mean 59.94 Hz */
#define HZ_TOLERANCE	0.5
#define SIGNALS		(DMD_VIDEO_NO_SIGNAL | DMD_VIDEO_PULSE | DMD_VIDEO_STEREO)

static const char *const picture_names[DMD_PICTURE_MODES] = DMD_PICTURE_NAMES;

int dmd_get_mode(const struct dmd *dmd, unsigned int index, struct dmd_mode *mode)
{
	if (index >= dmd->num_modes)
		return dmd_fail(-EINVAL, "there is no mode %u; the DMD has %u", index,
				dmd->num_modes);
	*mode = dmd->modes[index];
	return 0;
}

int dmd_find_mode(const struct dmd *dmd, uint32_t width, uint32_t height, double hz,
		  struct dmd_mode *mode)
{
	char list[400] = "", rate[32] = "";
	double best_miss = -1;
	size_t used = 0;

	if (!(hz == 0 || (hz >= 0.001 && hz <= 1e9)))
		return dmd_fail(-EINVAL, "the rate is %g Hz; it must be from 0.001 to 1e9", hz);
	if (!dmd->modes) {
		*mode = (struct dmd_mode) {
			.frame_ns = 1e9 / (hz ?: DEFAULT_HZ) + 0.5,
			.width = width ?: dmd->target.array.columns,
			.height = height ?: dmd->target.array.rows,
		};
		return 0;
	}

	for (u32 i = 0; i < dmd->num_modes; i++) {
		struct dmd_mode it = dmd->modes[i];
		double miss = hz ? __builtin_fabs(1e9 / it.frame_ns - hz) : 0;

		if (used < sizeof(list))
			used += snprintf(list + used, sizeof(list) - used, " %ux%u@%.5g", it.width,
					 it.height, 1e9 / it.frame_ns);
		if ((width && it.width != width) || (height && it.height != height))
			continue;
		if (miss <= HZ_TOLERANCE && (best_miss < 0 || miss < best_miss)) {
			*mode = it;
			best_miss = miss;
		}
	}

	if (best_miss >= 0)
		return 0;
	if (!used)
		return dmd_fail(-EINVAL, "the DMD has no mode; dmesg tells why each was rejected");
	if (hz)
		snprintf(rate, sizeof(rate), "@%g", hz);
	return dmd_fail(-EINVAL, "the DMD has no mode %ux%u%s; it has:%s", width, height, rate,
			list);
}

int dmd_use_picture_mode(struct dmd *dmd, const char *name)
{
	u32 picture = name ? 0 : dmd->caps.picture_mode;

	while (name && strcasecmp(name, picture_names[picture]))
		if (++picture == DMD_PICTURE_MODES)
			return dmd_fail(-EINVAL, "the picture mode must be smooth, full or bright");
	if (dmd_has_controller(&dmd->device))
		return dmd_fail_controller(&dmd->device, "gives Linux no choice of picture mode");
	if (picture == DMD_PICTURE_BRIGHT && dmd_light_is_monochrome(&dmd->target.light))
		return dmd_fail(-EOPNOTSUPP, "this light is monochrome, and has no bright mode");
	if (picture == DMD_PICTURE_BRIGHT && !dmd->target.optics.sources_together)
		return dmd_fail(-EOPNOTSUPP, "%s has no bright mode: %s %s", dmd->device.connector,
				"that needs a supply that can run red, green and blue at once,",
				"and the device tree lacks dmd-drm,sources-together");

	dmd->picture = picture;
	dmd->picture_chosen = true;
	return 0;
}

int dmd_video_compile(const struct dmd *dmd, const struct dmd_mode *mode, u32 signal, bool draft,
		      struct dmd_program *program)
{
	struct dmd_video_mode video = {
		.width = mode->width,
		.height = mode->height,
		.frame_ns = mode->frame_ns,
		.signal = signal,
		.draft = draft,
		.picture = dmd->picture_chosen ? dmd->picture : dmd->caps.picture_mode,
	};
	int ret;

	if (dmd_has_controller(&dmd->device))
		return dmd_fail_controller(&dmd->device, "times its mirrors itself");
	memcpy(video.colour_share_ppm, dmd->shares_ppm, sizeof(dmd->shares_ppm));
	ret = dmd_compile_video(&dmd->target, &video, program);
	if (ret)
		return dmd_fail(ret, "the %s cannot show %ux%u@%.5g%s: %s", dmd->caps.part,
				mode->width, mode->height, 1e9 / mode->frame_ns,
				signal == DRM_DMD_SIGNAL_STEREO ? " in stereo" : "", program->why);
	return 0;
}

int dmd_video_new(struct dmd *dmd, const struct dmd_mode *mode, struct dmd_set **frame)
{
	struct dmd_set model = { .dmd = dmd, .shape = { .count = 1, .rows = mode->height } };
	int ret = dmd_check_driving(dmd);

	*frame = NULL;
	if (ret)
		return ret;
	for (u32 i = 0; i < dmd->num_modes; i++) {
		model.mode = &dmd->modes[i];
		if (model.mode->width == mode->width && model.mode->height == mode->height &&
		    model.mode->frame_ns == mode->frame_ns)
			return dmd_set_add(&model, 4 * mode->width, mode->height, frame);
	}
	return dmd_fail(-EINVAL, "%ux%u with a frame of %s is none of the DMD's modes", mode->width,
			mode->height, dmd_format_time(mode->frame_ns).text);
}

/* The driver can only refuse, so this compiles the mode to learn the reason. */
static int check_scene(const struct dmd *dmd, const struct dmd_scene *scene)
{
	struct dmd_program program;
	int ret = dmd_video_compile(dmd, scene->set->mode, scene->signal, true, &program);

	if (!ret)
		dmd_program_release(&program);
	return ret;
}

static int choose_signal(struct dmd *dmd, struct dmd_scene *scene)
{
	u32 asked = scene->flags & SIGNALS;

	scene->signal = dmd->caps.frame_signal;
	if (asked & (asked - 1))
		return dmd_fail(-EINVAL, "the flags name more than one frame signal");

	if (asked == DMD_VIDEO_STEREO)
		scene->signal = DRM_DMD_SIGNAL_STEREO;
	else if (asked)
		scene->signal = asked & DMD_VIDEO_PULSE ? DRM_DMD_SIGNAL_PULSE :
							  DRM_DMD_SIGNAL_NONE;
	if (scene->signal == dmd->caps.frame_signal)
		return 0;
	if (dmd_has_controller(&dmd->device))
		return dmd_fail_controller(&dmd->device, "gives Linux no trigger output");
	return check_scene(dmd, scene);
}

int dmd_video_show(struct dmd_set *frame, uint32_t flags)
{
	struct dmd_scene scene = { .set = frame, .flags = flags, .upload = true };
	int ret;

	if (frame->shape.depth)
		return dmd_fail(-EINVAL, "a set of patterns is no frame of video");
	ret = dmd_check_driving(frame->dmd);
	if (ret)
		return ret;
	if (dmd_check_known("video", flags & ~(DMD_PLAY_FLIPS | DMD_PLAY_TEST_ONLY | SIGNALS),
			    NULL, 0))
		return -EINVAL;
	ret = choose_signal(frame->dmd, &scene);
	if (ret)
		return ret;
	ret = dmd_present(frame->dmd, scene, DMD_VIDEO);
	if ((ret == -EINVAL || ret == -E2BIG) && !dmd_has_controller(&frame->dmd->device))
		return check_scene(frame->dmd, &scene) ?: ret;
	return ret;
}
