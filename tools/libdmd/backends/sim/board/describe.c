// SPDX-License-Identifier: GPL-2.0-only
/* Writes the description of a board, real or simulated, which probe.c reads. */
#include <dirent.h>
#include <limits.h>

#include <linux/dmd/colours.h>

#include "core/handle.h"
#include "tree.h"

static int load_property(struct device_node *property, const char *path)
{
	FILE *file = fopen(path, "rbe");
	char bytes[256];
	size_t count;
	int ret = 0;

	if (!file)
		return dmd_fail_errno("cannot read %s", path);
	while (!ret && (count = fread(bytes, 1, sizeof(bytes), file)))
		ret = dmd_tree_append(property, bytes, count);
	fclose(file);
	return ret;
}

/* The serializer's node has the modes, and nothing refers to this one. */
static int is_wanted(const struct dirent *entry)
{
	static const char *const others[] = {
		".", "..", "name", "phandle", "port", "ports", "display-timings",
	};

	for (size_t i = 0; i < ARRAY_SIZE(others); i++)
		if (!strcmp(entry->d_name, others[i]))
			return false;
	return true;
}

static int load_node(struct device_node *node, const char *folder)
{
	struct dirent **entries;
	int count = scandir(folder, &entries, is_wanted, alphasort), ret = 0;

	if (count < 0)
		return dmd_fail_errno("cannot read %s", folder);
	for (int i = 0; i < count && !ret; i++) {
		bool is_node = entries[i]->d_type == DT_DIR;
		struct device_node *child = dmd_tree_add(node, entries[i]->d_name, is_node);
		char path[PATH_MAX];

		snprintf(path, sizeof(path), "%s/%s", folder, entries[i]->d_name);
		ret = !child ? -ENOMEM : (is_node ? load_node : load_property)(child, path);
	}
	while (count--)
		free(entries[count]);
	free(entries);
	return ret;
}

/* The live tree has every overlay, and anybody may read it. */
static int print_real_node(struct dmd_page *to, const struct dmd *dmd)
{
	struct device_node node = { .name = "dmd", .is_node = true };
	char path[2 * DMD_NAME_SIZE];
	int ret;

	snprintf(path, sizeof(path), "/sys/class/hwmon/%s/device/of_node", dmd->device.hwmon);
	ret = load_node(&node, path);
	if (!ret)
		dmd_tree_print(to, &node, 0);
	dmd_tree_free(node.children);
	return ret;
}

static int print_simulated_node(struct dmd_page *to, const struct dmd *dmd)
{
	const size_t room = 4 * DMD_TREE_MAX_BYTES;
	char *text = malloc(room);
	int size = text ? dmd_monitor_read(dmd->monitor, "sim/node", text, room) :
			  dmd_fail(-ENOMEM, "there is no memory for a description");

	if (size > 0)
		dmd_put(to, "%.*s", size, text);
	free(text);
	return min(size, 0);
}

static void print_calibration(struct dmd_page *to, const struct dmd *dmd)
{
	struct dmd_colours colours;
	struct dmd_balance it;

	if (dmd_get_balance(dmd, &it) || strcmp(it.calibration, "applied"))
		return;

	/* The white that is reported is that of the present shares. */
	memcpy(colours.xy_ppm, it.primaries_ppm, sizeof(it.primaries_ppm));
	memcpy(colours.xy_ppm + 2 * DMD_PRIMARIES, it.white_ppm, sizeof(it.white_ppm));
	dmd_colours_white(&colours, it.shares_ppm, it.default_shares_ppm, it.white_ppm);

	dmd_put(to, "\tcalibrated-shares-ppm = <%u %u %u>;\n\tcalibrated-colours-ppm = <",
		it.default_shares_ppm[0], it.default_shares_ppm[1], it.default_shares_ppm[2]);
	for (size_t i = 0; i < ARRAY_SIZE(it.primaries_ppm); i++)
		dmd_put(to, "%u ", it.primaries_ppm[i]);
	dmd_put(to, "%u %u>;\n", it.white_ppm[0], it.white_ppm[1]);
}

static void print_serializer(struct dmd_page *to, const struct dmd *dmd)
{
	struct dmd_text version = dmd_monitor_text(dmd->monitor, "serializer/interface_version");
	const struct drm_dmd_caps *caps = &dmd->caps;
	const char *minor = strchr(version.text, '.');

	dmd_put(to, "\nserializer {\n\tinterface-version = <1 %d>;\n",
		minor ? atoi(minor + 1) : !!(caps->flags & DRM_DMD_CAP_HOLD));
	dmd_put(to, "\ttick-hz = <%u>;\n\tdclk-khz = <%u>;\n", caps->tick_hz, caps->dclk_khz);
	dmd_put(to, "\tmax-slots = <%u>;\n\tstore-bytes = <%llu>;\n", caps->max_slots,
		(u64)caps->store_bytes);
	print_calibration(to, dmd);
	dmd_put(to, "\t/* Width, height and a frame's nanoseconds. The first is preferred. */\n");
	for (u32 i = 0; i < dmd->num_modes; i++)
		dmd_put(to, "\t%s<%u %u %llu>%c\n", i ? "\t" : "modes = ", dmd->modes[i].width,
			dmd->modes[i].height, (u64)dmd->modes[i].frame_ns,
			i + 1 < dmd->num_modes ? ',' : ';');
	dmd_put(to, "};\n");
}

static void print_surroundings(struct dmd_page *to, const struct dmd_sim_surroundings *it)
{
	dmd_put(to, "\nsurroundings {\n\tambient-millicelsius = <%s%d%s>;\n",
		it->ambient_mc < 0 ? "(" : "", it->ambient_mc, it->ambient_mc < 0 ? ")" : "");
	dmd_put(to, "\t/* With 0, the ceramic stays at that temperature in any light. */\n");
	dmd_put(to, "\tcooler-millicelsius-per-watt = <%u>;\n\tcooler-ms = <%u>;\n",
		it->cooler_mc_per_w, it->cooler_ms);
	dmd_put(to, "\twear-ppm = <%u>;\n};\n", it->wear_ppm);
}

static int print_board(struct dmd_page *to, struct dmd *dmd)
{
	struct dmd_text sensor = dmd_monitor_text(dmd->monitor, "temp2_input");
	struct dmd_sim_surroundings surroundings;
	bool simulated = !dmd_sim_get_surroundings(dmd, &surroundings);
	int ret;

	dmd_put(to, "/* A board with a %s. Open \"sim:\" and this file's path to simulate it. */\n",
		dmd->caps.part);
	ret = simulated ? print_simulated_node(to, dmd) : print_real_node(to, dmd);
	if (ret)
		return ret;
	print_serializer(to, dmd);

	if (!simulated) {
		/* A sensor that runs from the logic rail has no reading while that is off. */
		surroundings.ambient_mc = *sensor.text ? atoi(sensor.text) : 25000;
		surroundings.wear_ppm =
			atoi(dmd_monitor_text(dmd->monitor, "supervisor/worst_duty_ppm").text);
	}
	print_surroundings(to, &surroundings);
	return 0;
}

int dmd_describe(struct dmd *dmd, char **text)
{
	int ret = dmd->backend->check(dmd);
	struct dmd_page page = {};

	*text = NULL;
	if (ret)
		return ret;
	if (dmd_has_controller(&dmd->device))
		return dmd_fail_controller(&dmd->device, "cannot be simulated");
	ret = print_board(&page, dmd) ?: page.error;
	if (ret)
		free(page.text);
	else
		*text = page.text;
	return ret;
}
