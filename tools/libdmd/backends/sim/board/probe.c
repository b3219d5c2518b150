// SPDX-License-Identifier: GPL-2.0-only
/* Reads a description. The DMD's node goes through the driver's own readers, errors and all. */
#include "private.h"

#include <dmd_compiler.h>
#include <dmd_tree.h>
#include <linux/dmd/property.h>
#include <panel-ti-dmd.h>

#include "../input.h"

#define MAX_MODES		64
#define MODE_CELLS		3
#define EXAMPLE_MINOR		2
#define TICK_HZ			(NSEC_PER_SEC / DMD_SIM_TICK_NS)
#define ROOM_MC			25000
#define MAX_COOLER_MC_PER_W	1000000

static int read_dmd(struct dmd_sim_board *board, struct device *dev)
{
	const struct dmd_property brightness = {
		"default-brightness", &board->brightness, 1, 0, DMD_LEVEL_FULL
	};
	struct dmd_config *config = &board->config;
	int ret = dmd_config_read(config, dev);

	if (ret)
		return ret;
	if (!config->wiring->has_serializer)
		return dmd_fail(-EINVAL, "a DMD behind a display controller cannot be simulated");

	board->facts = (struct dmd_sim_facts) {
		.target = dmd_example_target(&config->part),
		.part = config->part.name,
		.wiring = config->wiring->name,
		.patterns_only = dmd_config_has(dev, "dmd-drm,patterns-only"),
	};
	board->facts.target.light = config->light;
	board->facts.target.optics = (struct dmd_optics) {};
	board->brightness = DMD_LEVEL_FULL;

	/* The window, the air, the source and the fan are always well, and no video returns. */
	config->has_window = false;
	config->has_humidity = false;
	config->cooling = (struct dmd_cooling_spec) {};
	config->has_curves = false;
	config->self_recovery = false;

	return dmd_read_properties(dev, &brightness, 1) ?:
	       dmd_panel_read_colours(&board->colours, dev) ?:
	       dmd_panel_read_shares(board->facts.target.optics.colour_share_ppm, dev) ?:
	       dmd_panel_read_optics(&board->facts.target.optics, dev, &config->part,
				     &config->light);
}

/* As on a board, a mode that the serializer cannot show is not listed. */
static void add_mode(struct dmd_sim_facts *facts, const u32 *cells, struct dmd_program *program)
{
	const struct dmd_target *target = &facts->target;
	const struct dmd_video_mode video = {
		.width = cells[0],
		.height = cells[1],
		.frame_ns = cells[2],
		.signal = target->optics.frame_signal,
		.picture = target->optics.picture_mode,
		.draft = true,
	};
	bool pair = video.height / target->array.rows > video.width / target->array.columns;

	if (dmd_compile_video(target, &video, program))
		return;
	dmd_program_release(program);
	facts->modes[facts->num_modes] = (struct dmd_mode) {
		.frame_ns = video.frame_ns,
		.width = video.width,
		.height = video.height,
		.flags = (facts->num_modes ? 0 : DMD_MODE_PREFERRED) | (pair ? DMD_MODE_PAIR : 0),
	};
	facts->num_modes++;
}

static int read_modes(struct dmd_sim_facts *facts, const struct device_node *node)
{
	u32 cells[MAX_MODES * MODE_CELLS];
	int count = dmd_tree_get_cells(node, "modes", cells, MODE_CELLS, ARRAY_SIZE(cells));
	struct dmd_program last;

	if (count < 0 || count % MODE_CELLS)
		return dmd_fail(-EINVAL, "modes must have 1 to %u rows of <width height frame_ns>",
				MAX_MODES);
	facts->modes = calloc(MAX_MODES, sizeof(*facts->modes));
	if (!facts->modes)
		return dmd_fail(-ENOMEM, "there is no memory for the modes");
	for (int i = 0; i < count; i += MODE_CELLS)
		add_mode(facts, cells + i, &last);
	if (!facts->num_modes)
		return dmd_fail(-EINVAL, "none of the modes can be shown: %s", last.why);
	return 0;
}

/* A name that is misspelt would leave its figure out unseen. */
static int read_all(struct device *dev, const struct dmd_property *list, unsigned int count,
		    const char *besides)
{
	for (const struct device_node *it = dev->of_node->children; it; it = it->next) {
		unsigned int i = 0;

		while (i < count && strcmp(it->name, list[i].name))
			i++;
		if (i == count && strcmp(it->name, besides))
			return dmd_fail(-EINVAL, "%s does not belong in the node %s", it->name,
					dev->of_node->name);
	}
	return dmd_read_properties(dev, list, count);
}

/* What the driver reads from the serializer's registers, and from the unit's calibration */
static int read_serializer(struct dmd_sim_board *board, struct device *dev, bool required)
{
	struct dmd_sim_facts *facts = &board->facts;
	struct dmd_target *target = &facts->target;
	const struct dmd_array *array = &target->array;
	u32 *shares = target->optics.colour_share_ppm, own[DMD_COLOURS];
	u32 version[] = { 1, EXAMPLE_MINOR };
	const struct dmd_property list[] = {
		{ "interface-version", version, ARRAY_SIZE(version), 0, U16_MAX, required },
		{ "tick-hz", &target->tick_hz, 1, TICK_HZ, TICK_HZ, required },
		{ "dclk-khz", &target->dclk_khz, 1, array->dclk_min_khz, array->dclk_max_khz,
		  required },
		{ "max-slots", &target->max_slots, 1, 1, 1 << 24, required },
		{ "store-bytes", &target->store_bytes, 1, 1, U32_MAX, required },
		{ "calibrated-shares-ppm", shares, DMD_COLOURS, 0, DMD_PPM },
		{ "calibrated-colours-ppm", board->colours.xy_ppm,
		  ARRAY_SIZE(board->colours.xy_ppm), 0, DMD_PPM },
	};
	struct dmd_program unused;
	int ret;

	memcpy(own, shares, sizeof(own));
	ret = read_all(dev, list, ARRAY_SIZE(list), "modes");
	if (ret)
		return ret;
	if (version[0] != 1)
		return dmd_fail(-EINVAL, "interface-version is %u.%u, must be 1.x", version[0],
				version[1]);
	if (!dmd_shares_suit(shares, own))
		return dmd_fail(-EINVAL, "%s must add up to %u, with %u or more each",
				"calibrated-shares-ppm", DMD_PPM, DMD_MIN_SHARE_PPM);
	if (!dmd_colours_are_valid(&board->colours))
		return dmd_fail(-EINVAL, "calibrated-colours-ppm has impossible colours");
	board->calibrated = dmd_config_has(dev, "calibrated-shares-ppm");
	facts->minor = version[1];
	target->features = dmd_features_of(facts->minor);
	if (dmd_target_check(target, &unused))
		return dmd_fail(-EINVAL, "%s", unused.why);
	return read_modes(facts, dev->of_node);
}

int dmd_sim_check_surroundings(const struct dmd_sim_surroundings *it)
{
	if (!dmd_is_credible(it->ambient_mc))
		return dmd_fail(-EINVAL, "the temperature is %g C; it must be from -55 to 150 C",
				it->ambient_mc / 1e3);
	if (it->cooler_mc_per_w > MAX_COOLER_MC_PER_W)
		return dmd_fail(-EINVAL, "the cooler has %g C/W; the most is %u C/W",
				it->cooler_mc_per_w / 1e3, MAX_COOLER_MC_PER_W / 1000);
	if (it->wear_ppm > DMD_PPM)
		return dmd_fail(-EINVAL, "the wear is a duty cycle of %g%%; the most is 100%%",
				it->wear_ppm / 1e4);
	return dmd_check_known("the surroundings", 0, it->reserved, sizeof(it->reserved));
}

static int read_surroundings(struct dmd_sim_surroundings *it, struct device *dev)
{
	const struct dmd_property list[] = {
		{ "ambient-millicelsius", (u32 *)&it->ambient_mc, 1, 0, U32_MAX },
		{ "cooler-millicelsius-per-watt", &it->cooler_mc_per_w, 1, 0, U32_MAX },
		{ "cooler-ms", &it->cooler_ms, 1, 0, U32_MAX },
		{ "wear-ppm", &it->wear_ppm, 1, 0, U32_MAX },
	};

	*it = (struct dmd_sim_surroundings) { .ambient_mc = ROOM_MC, .wear_ppm = DMD_PPM / 2 };
	if (!dev->of_node)
		return 0;
	return read_all(dev, list, ARRAY_SIZE(list), "") ?: dmd_sim_check_surroundings(it);
}

static int read_nodes(struct dmd_sim_board *board, bool from_file)
{
	static const char *const names[] = { "dmd", "serializer", "surroundings" };
	struct device nodes[ARRAY_SIZE(names)] = {};

	for (struct device_node *it = board->tree->children; it; it = it->next) {
		int index = match_string(names, ARRAY_SIZE(names), it->name);

		if (index < 0)
			return dmd_fail(-EINVAL, "the node %s is none of dmd, serializer and %s",
					it->name, "surroundings");
		nodes[index].of_node = it;
	}
	if (!nodes[0].of_node || !nodes[1].of_node)
		return dmd_fail(-EINVAL, "the node %s is missing; %s", names[!!nodes[0].of_node],
				"a description is what 'dmdctl describe' prints");
	return read_dmd(board, &nodes[0]) ?: read_serializer(board, &nodes[1], from_file) ?:
	       read_surroundings(&board->surroundings, &nodes[2]);
}

int dmd_sim_probe(struct dmd_sim_board *board, const char *name)
{
	bool from_file = strpbrk(name, "./");
	char *text = NULL;
	int ret;

	board->tree = calloc(1, sizeof(*board->tree));
	if (!board->tree)
		return dmd_fail(-ENOMEM, "there is no memory for a description");
	ret = from_file ? dmd_tree_read_file(name, &text) : dmd_sim_example(name, &text);
	if (ret && !from_file)
		return ret;

	ret = ret ?: dmd_tree_parse(board->tree, text) ?: read_nodes(board, from_file);
	free(text);
	return ret ? dmd_fail_in(ret, "%s%.200s", from_file ? "" : "the example board ", name) : 0;
}
