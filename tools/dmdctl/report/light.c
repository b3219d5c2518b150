// SPDX-License-Identifier: GPL-2.0-only
/* A table of the exposures, and an image of each that is linear in light, with 16 bits. */
#include <dirent.h>
#include <errno.h>
#include <png.h>
#include <sys/stat.h>

#include "light.h"

#define MAX_IMAGES	10000
#define TABLE		"exposures.csv"

struct saved_light {
	const char *folder;
	FILE *table;
	u64 next;
};

struct saved_light *light_open(const char *folder)
{
	struct saved_light *saved = xcalloc(1, sizeof(*saved));
	DIR *dir = mkdir(folder, 0777) && errno != EEXIST ? NULL : opendir(folder);
	const struct dirent *entry;

	if (!dir)
		die_errno("%s", folder);
	while ((entry = readdir(dir)))
		if (strcmp(entry->d_name, ".") && strcmp(entry->d_name, ".."))
			die("%s is not empty; give a new folder for the light", folder);
	closedir(dir);
	saved->folder = folder;
	return saved;
}

static FILE *create(const struct saved_light *saved, const char *name)
{
	char *path = path_join(saved->folder, name);
	FILE *file = fopen(path, "wbxe");

	if (!file)
		die_errno("%s", path);
	free(path);
	return file;
}

/* A frame of video has three colours, and a pattern one. */
static void write_image(FILE *file, struct dmd *dmd, const struct dmd_sim_exposure *exposure)
{
	static const u32 colours[] = { DMD_LIGHT_RED, DMD_LIGHT_GREEN, DMD_LIGHT_BLUE };
	png_image png = { .version = PNG_IMAGE_VERSION, .flags = PNG_IMAGE_FLAG_FAST };
	size_t planes = exposure->flags & DMD_SIM_VIDEO ? ARRAY_SIZE(colours) : 1, mirrors;
	struct dmd_info info;
	float *light;
	u16 *pixels;

	dmd_get_info(dmd, &info);
	png.width = info.columns;
	png.height = info.rows;
	png.format = planes > 1 ? PNG_FORMAT_LINEAR_RGB : PNG_FORMAT_LINEAR_Y;
	mirrors = (size_t)info.columns * info.rows;
	light = xcalloc(mirrors, sizeof(*light));
	pixels = xcalloc(mirrors * planes, sizeof(*pixels));
	for (size_t plane = 0; plane < planes; plane++) {
		must(dmd_sim_light(dmd, exposure->index, planes > 1 ? colours[plane] : 0, light,
				   mirrors));
		for (size_t i = 0; i < mirrors; i++)
			pixels[i * planes + plane] = min(light[i], 1.0f) * UINT16_MAX + 0.5f;
	}
	if (!png_image_write_to_stdio(&png, file, 0, pixels, 0, NULL))
		die("cannot save the light: %s", png.message);
	free(pixels);
	free(light);
}

static void save_exposure(struct saved_light *saved, struct dmd *dmd,
			  const struct dmd_sim_exposure *it)
{
	char name[32] = "";

	if (it->index < MAX_IMAGES) {
		FILE *file;

		snprintf(name, sizeof(name), "%04llu.png", (u64)it->index);
		file = create(saved, name);
		write_image(file, dmd, it);
		if (fclose(file))
			die_errno("%s/%s", saved->folder, name);
	} else if (it->index == MAX_IMAGES) {
		warnx("only the first %u exposures get an image; %s has them all", MAX_IMAGES,
		      TABLE);
	}

	fprintf(saved->table, "%s,%llu,%llu,%llu,%llu,%u,%s%s%s,%s,", name, (u64)it->number,
		(u64)it->start_ns, (u64)it->end_ns, (u64)it->lit_ns, it->level,
		it->channels & DMD_LIGHT_RED ? "r" : "", it->channels & DMD_LIGHT_GREEN ? "g" : "",
		it->channels & DMD_LIGHT_BLUE ? "b" : "", it->flags & DMD_SIM_CUT ? "no" : "yes");
	if (it->flags & DMD_SIM_PULSE)
		fprintf(saved->table, "%llu,%llu\n", (u64)it->pulse_ns, (u64)it->pulse_width_ns);
	else
		fputs(",\n", saved->table);
}

void light_save(struct saved_light *saved, struct dmd *dmd, bool last)
{
	struct dmd_sim_exposure exposure;

	if (!saved->table) {
		saved->table = create(saved, TABLE);
		fputs("image,exposure,start_ns,end_ns,lit_ns,level,channel,whole,", saved->table);
		fputs("pulse_ns,pulse_width_ns\n", saved->table);
	}
	for (; must(dmd_sim_exposures(dmd, saved->next, &exposure, 1)); saved->next++) {
		if (exposure.flags & DMD_SIM_OPEN && !last)
			return;
		save_exposure(saved, dmd, &exposure);
	}
	if (!last)
		return;
	if (ferror(saved->table) | fclose(saved->table))
		die_errno("%s/%s", saved->folder, TABLE);
	free(saved);
}
