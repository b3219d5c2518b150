// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <unistd.h>

#include "card.h"
#include "sample.h"

#define SAMPLE_FILE	"supervisor/wear_sample"
#define OBSTACLE_FILE	"supervisor/wear_obstacle"

/* A player may remove its framebuffer between two of our questions. */
#define ATTEMPTS	3

/* The supervisor's word for each, and the user's */
static const struct {
	const char *word;
	const char *reason;
} obstacles[] = {
	[OBSTACLE_NO_SAMPLES] = { "no-samples", NULL },
	[OBSTACLE_NO_CONNECTOR] = { "no-connector",
		"its connector is not known; a node with no port needs dmd-drm,connector" },
	[OBSTACLE_NO_MASTER] = { "no-master", "no compositor or player is DRM master of its card" },
	[OBSTACLE_NO_PICTURE] = { "no-picture", "its display is off, or unplugged" },
	[OBSTACLE_TILED] = { "tiled",
		"the framebuffer is tiled or compressed; have the compositor use linear buffers" },
	[OBSTACLE_PROTECTED] = { "protected",
		"the display driver does not let the framebuffer be read" },
	[OBSTACLE_COVERED] = { "covered",
		"planes are blended; have the compositor use only one, even with a cursor" },
	[OBSTACLE_FORMAT] = { "format", "the framebuffer's pixel format is not one that is read" },
	[OBSTACLE_SHAPE] = { "shape", "the mode has margins, or not the shape of the DMD" },
};

bool sample_is_wanted(const struct dmd_monitor *monitor)
{
	return dmd_monitor_has(monitor, SAMPLE_FILE);
}

static bool read_controller(const struct dmd_monitor *monitor, struct controller *controller)
{
	struct dmd_text shares = dmd_monitor_text(monitor, "supervisor/colour_shares");
	u32 *percent = controller->percent;

	controller->mirrors[0] = atoi(dmd_monitor_text(monitor, "supervisor/columns").text);
	controller->mirrors[1] = atoi(dmd_monitor_text(monitor, "supervisor/rows").text);
	controller->gamma = atoi(dmd_monitor_text(monitor, "supervisor/gamma").text) / 100.0;
	return sscanf(shares.text, "%u %u %u", &percent[0], &percent[1], &percent[2]) == 3 &&
	       controller->mirrors[0] && controller->mirrors[1] && controller->gamma;
}

static enum obstacle look(const char *connector, const struct controller *controller, u8 *duty)
{
	struct scene scene = {};
	struct layer *layer = NULL;
	int card, attempts = 0;
	enum obstacle obstacle = card_open(connector, &card);

	if (obstacle)
		return obstacle;
	do {
		scene_release(&scene);
		obstacle = card_read_scene(card, connector, &scene);
	} while (obstacle == OBSTACLE_NO_PICTURE && ++attempts < ATTEMPTS);
	obstacle = obstacle ?: scene_choose(&scene, controller, &layer);
	obstacle = obstacle ?: card_read_pixels(card, layer);
	close(card);

	if (!obstacle)
		scene_duty(&scene, layer, controller, duty);
	scene_release(&scene);
	return obstacle;
}

static int report(struct dmd_monitor *monitor, enum obstacle obstacle)
{
	const char *word = obstacles[obstacle].word;

	return dmd_monitor_write(monitor, OBSTACLE_FILE, word, strlen(word));
}

static double mean_of(const u8 *duty, size_t mirrors)
{
	u64 sum = 0;

	for (size_t i = 0; i < mirrors; i++)
		sum += duty[i];
	return sum / 255.0 / mirrors;
}

bool sample_take(struct dmd_monitor *monitor, const char *name, double *mean)
{
	struct dmd_text connector = dmd_monitor_text(monitor, "supervisor/connector");
	enum obstacle obstacle = OBSTACLE_NO_PICTURE;
	struct controller controller;
	int error = -ENODEV;

	if (read_controller(monitor, &controller)) {
		size_t mirrors = (size_t)controller.mirrors[0] * controller.mirrors[1];
		u8 *duty = xcalloc(mirrors, 1);

		if (strcmp(dmd_monitor_text(monitor, "supervisor/state").text, "off"))
			obstacle = look(connector.text, &controller, duty);
		error = obstacle ? report(monitor, obstacle) :
				   dmd_monitor_write(monitor, SAMPLE_FILE, duty, mirrors);
		if (mean)
			*mean = mean_of(duty, mirrors);
		free(duty);
	}

	if (error)
		warn_once("cannot sample the wear of %s%s: %s", name,
			  error == -EACCES ? ", which only root may" : "", strerror(-error));
	else if (obstacle)
		warn_once("the wear of %s is assumed for now: %s", name,
			  obstacles[obstacle].reason);
	return !error && !obstacle;
}

void sample_stop(struct dmd_monitor *monitor)
{
	report(monitor, OBSTACLE_NO_SAMPLES);
}
