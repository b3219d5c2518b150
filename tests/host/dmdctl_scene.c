// SPDX-License-Identifier: GPL-2.0-only
/*
 * Builds a scene from NAME=VALUE arguments, and prints its duty cycles as bytes. With an
 * obstacle it prints that number instead, and fails. Each "layer" begins another.
 */
#include "sample/scene.h"

static void *load(const char *path, size_t *size)
{
	FILE *file = fopen(path, "rb");
	void *data;

	if (!file || fseek(file, 0, SEEK_END))
		die_errno("%s", path);
	*size = ftell(file);
	rewind(file);
	data = xcalloc(*size + sizeof(u32), 1);
	if (!fread(data, *size, 1, file))
		die_errno("%s", path);
	fclose(file);
	return data;
}

static void load_curve(const char *path, struct curve *curve)
{
	curve->points = load(path, &curve->count);
	curve->count /= sizeof(*curve->points);
}

static bool set_layer(struct layer *layer, const char *text)
{
	char path[256];
	u32 plane, pitch, encoding;
	size_t size;

	if (sscanf(text, "plane=%u,%u,%255s", &plane, &pitch, path) == 3) {
		layer->pitches[plane] = pitch;
		layer->pixels[plane] = load(path, &size);
	} else if (sscanf(text, "encoding=%u", &encoding) == 1) {
		layer->encoding = encoding;
	} else if (!strcmp(text, "faded")) {
		layer->faded = true;
	} else if (!strcmp(text, "coverage")) {
		layer->coverage = true;
	} else if (!strcmp(text, "full")) {
		layer->full_range = true;
	} else {
		return sscanf(text, "format=%4c", (char *)&layer->format) == 1 ||
		       sscanf(text, "modifier=%llu", &layer->modifier) == 1 ||
		       sscanf(text, "rotation=%u", &layer->rotation) == 1 ||
		       sscanf(text, "buffer=%u,%u", &layer->width, &layer->height) == 2 ||
		       sscanf(text, "zpos=%lld", &layer->zpos) == 1 ||
		       sscanf(text, "place=%d,%d,%u,%u", &layer->place[0], &layer->place[1],
			      &layer->size[0], &layer->size[1]) == 4 ||
		       sscanf(text, "source=%u,%u,%u,%u", &layer->source[0], &layer->source[1],
			      &layer->source_size[0], &layer->source_size[1]) == 4;
	}
	return true;
}

static bool set(struct scene *scene, struct controller *controller, const char *text)
{
	char path[256];
	size_t size;

	if (!strcmp(text, "layer"))
		scene->layers[scene->count++] = (struct layer) { .width = 4096, .height = 4096 };
	else if (sscanf(text, "degamma=%255s", path) == 1)
		load_curve(path, &scene->degamma);
	else if (sscanf(text, "table=%255s", path) == 1)
		load_curve(path, &scene->gamma);
	else if (sscanf(text, "matrix=%255s", path) == 1)
		scene->matrix = load(path, &size);
	else
		return sscanf(text, "mode=%u,%u", &scene->size[0], &scene->size[1]) == 2 ||
		       sscanf(text, "array=%u,%u", &controller->mirrors[0],
			      &controller->mirrors[1]) == 2 ||
		       sscanf(text, "shares=%u,%u,%u", &controller->percent[0],
			      &controller->percent[1], &controller->percent[2]) == 3 ||
		       sscanf(text, "gamma=%lf", &controller->gamma) == 1 ||
		       (scene->count && set_layer(&scene->layers[scene->count - 1], text));
	return true;
}

int main(int count, char **arguments)
{
	struct controller controller = {};
	struct scene scene = {};
	enum obstacle obstacle;
	struct layer *layer;
	size_t mirrors;
	u8 *duty;

	for (int i = 1; i < count; i++)
		if (!set(&scene, &controller, arguments[i]))
			die_usage("%s is no setting", arguments[i]);

	obstacle = scene_choose(&scene, &controller, &layer);
	if (obstacle) {
		printf("%d", obstacle);
		return EXIT_FAILURE;
	}
	mirrors = controller.mirrors[0] * controller.mirrors[1];
	duty = xcalloc(mirrors, 1);
	scene_duty(&scene, layer, &controller, duty);
	scene_release(&scene);
	return !fwrite(duty, mirrors, 1, stdout);
}
