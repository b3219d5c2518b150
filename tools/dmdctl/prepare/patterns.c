// SPDX-License-Identifier: GPL-2.0-only
#include "patterns.h"

/* A set that stays below this share of white was probably meant for another scale. */
#define DIM_DIVISOR	16
#define SEVERAL_LIGHTS	(DMD_LIGHT_ALL + 1)

/* One page on its way. Without @to, only its height and depth are wanted. */
struct page_copy {
	struct patterns *set;
	const struct canvas *to;
	u32 index;
	bool invert;
	struct dmd_window window;
};

static const char *size_hint(const struct patterns *set, const struct image *image)
{
	u32 columns = set->format.columns, rows = set->page_rows;

	if (image->width <= columns && image->height <= rows)
		return set->request.scroll ? "" :
					     "; --place centre or --place X,Y puts it on the array";
	if (image->height > columns || image->width > rows)
		return "";
	return set->request.rotate % 180 ? "; that is after --rotate, without which it would fit" :
					   "; --rotate 90 or --rotate 270 makes it fit";
}

static void find_window(struct page_copy *copy, const struct image *image)
{
	const struct patterns *set = copy->set;
	const struct pattern_request *request = &set->request;
	u32 columns = set->format.columns, scale = request->scale ?: 1;
	bool smaller = image->width <= columns && image->height <= set->page_rows;
	struct dmd_window window = {
		image->width, image->height, scale, request->x, request->y,
		.mask_white = set->mask.white, .flags = copy->invert ? DMD_WINDOW_INVERT : 0,
	};

	if (!smaller ||
	    (!request->place && (image->width != columns || image->height != set->page_rows)))
		die("%s is %ux%u; patterns for the %s must be %ux%u, and are never scaled%s",
		    image->name, image->width, image->height, set->part, columns, set->page_rows,
		    size_hint(set, image));
	if (!dmd_fit_window(&window, columns, set->page_rows, &copy->window))
		return;

	if (image->width > columns / scale || image->height > set->page_rows / scale)
		die("%s is %ux%u, so on the %s --scale can be at most %u", image->name,
		    image->width, image->height, set->part,
		    min(columns / image->width, set->page_rows / image->height));
	die("%s is %ux%u, so on the %s --place can be at most %u,%u", image->name, image->width,
	    image->height, set->part, columns - image->width * scale,
	    set->page_rows - image->height * scale);
}

static void check_page(const struct image *original, void *context)
{
	struct page_copy *copy = context;
	const struct image shape = rotated_shape(original, copy->set->request.rotate);
	const struct image *image = &shape;

	/* What scrolls may have any height, as long as every page has the same. */
	if (copy->set->request.scroll && !copy->to)
		copy->set->page_rows = image->height;
	find_window(copy, image);
	if (image->animated)
		die("%s is an animated PNG; save its frames as files or a TIFF stack", image->name);
}

/* Fewer bits are the top ones, which is right however a 16-bit file was filled up. */
static u32 to_code(u32 value, u32 white, u32 depth)
{
	u32 full = (1U << depth) - 1;

	return white >= full ? (value << depth) / (white + 1) : (value * full + white / 2) / white;
}

static void put_pixels(const struct page_copy *copy, const void *pixels, u32 type)
{
	const struct patterns *set = copy->set;
	struct dmd_raster raster = set->format;

	raster.rows = set->page_rows;
	if (patterns_are_bounded(set))
		must(dmd_pack_window(&raster, copy->to->pixels, copy->to->pitch, &copy->window,
				     set->mask.grey, pixels, 0, type));
	else
		must(dmd_pack(&raster, copy->to->pixels, copy->to->pitch, pixels, 0, type));
}

/* The page's values become codes where they are. */
static void put_grey(const struct page_copy *copy, const struct image *image)
{
	const struct patterns *set = copy->set;
	const struct page *page = &set->page;
	u16 *code_of = xcalloc(page->top + 1, sizeof(*code_of));

	for (u32 value = 0; value <= page->top; value++)
		code_of[value] = to_code(value, page->white, set->format.depth);
	for (size_t i = 0; i < (size_t)image->width * image->height; i++)
		page->grey[i] = code_of[page->grey[i]];
	put_pixels(copy, page->grey, DMD_PIXELS_U16);
	free(code_of);
}

static void put_planes(const struct page_copy *copy, const struct image *image)
{
	size_t pitch = image->width * sizeof(u32);
	u8 *pixels = xcalloc(image->height, pitch);

	copy_rgb(image, pixels, pitch);
	put_pixels(copy, pixels, DMD_PIXELS_RAW);
	free(pixels);
}

static void note_brightness(struct patterns *set, const char *name)
{
	const struct page *page = &set->page;

	if (page->transparent && !page->top)
		warnx("%s is all dark: transparent pixels count as black", name);
	if ((u64)page->top * set->brightest_white >= (u64)set->brightest * page->white) {
		set->brightest = page->top;
		set->brightest_white = page->white;
	}
	if (page->top == 1 && page->white > 1 && !set->rules.white && !set->request.depth &&
	    !set->warned_of_dim_page) {
		warnx("%s holds only 0 and 1; among grey patterns that is 1/%u of full light", name,
		      page->white);
		set->warned_of_dim_page = true;
	}
}

/* Returns false if that changes the pages before it. */
static bool raise_depth(struct patterns *set, u32 depth)
{
	if (set->request.depth || depth == 1 ||
	    (depth <= set->format.depth && !set->rules.among_binary))
		return true;
	set->format.depth = max(set->format.depth, depth);
	set->rules.among_binary = false;
	return false;
}

static void note_image(const struct page_copy *copy, const struct image *image,
		       const struct page *page)
{
	static const char *const names[DMD_LIGHT_ALL + 1] = {
		[DMD_LIGHT_RED] = "red", [DMD_LIGHT_GREEN] = "green", [DMD_LIGHT_BLUE] = "blue",
	};
	struct patterns *set = copy->set;

	if (set->checked)
		return;
	mix_note(&set->mix, copy->index, image, page);
	if (!page || set->warned_of_colour)
		return;
	if (names[page->lights])
		warnx("%s has only %s, so two of its three exposures are black; --channel %s %s",
		      image->name, names[page->lights], names[page->lights], "makes it one");
	else if (page->is_nearly_grey)
		warn_of_readings(image->name, "a colour picture, which is three exposures",
				 "a grey pattern with a few stray pixels of colour");
	set->warned_of_colour = names[page->lights] || page->is_nearly_grey;
}

static bool take_page(const struct image *image, void *context)
{
	const struct page_copy *copy = context;
	const struct canvas *to = copy->to;
	struct patterns *set = copy->set;

	free(set->name);
	set->name = xstrdup(image->name);

	if (set->request.planes) {
		if (image->white != UINT8_MAX)
			die("%s does not have 8 bits a colour, which --planes needs", image->name);
		if (to)
			put_planes(copy, image);
	} else if (image->bits == 1 && set->format.depth == 1 && !set->request.place &&
		   !set->mask.grey) {
		note_image(copy, image, NULL);
		for (u32 y = 0; to && y < image->height; y++)
			memcpy(to->pixels + y * to->pitch, image->data + y * image->pitch,
			       image->width / 8);
	} else {
		page_read(&set->page, image, &set->rules);
		note_image(copy, image, &set->page);
		if (!set->request.depth)
			guess_add(&set->guess, &set->page, image);
		if (!raise_depth(set, set->page.depth) || !to)
			return false;
		if (!set->checked)
			note_brightness(set, image->name);
		put_grey(copy, image);
	}
	return true;
}

static bool take_rotated_page(const struct image *image, void *context)
{
	const struct page_copy *copy = context;
	struct image rotated = rotate_image(image, copy->set->request.rotate);
	bool result = take_page(&rotated, context);

	free(rotated.data);
	return result;
}

static bool read_image(struct patterns *set, u32 index, u32 colour, const struct canvas *to)
{
	size_t file = order_run(&set->by_file, index);
	struct page_copy copy = { .set = set, .to = to, .index = index,
				  .invert = set->inverts[file] };
	u32 rows = set->request.scroll ? 0 : set->rows;
	bool sideways = set->request.rotate % 180;
	struct image_sink sink = {
		.check = check_page,
		.take = set->request.rotate ? take_rotated_page : take_page,
		.context = &copy,
		.white = set->rules.white,
		.width = sideways ? rows : set->format.columns,
		.height = sideways ? set->format.columns : rows,
		.placed = set->request.place,
		.packed = set->request.packed,
	};

	set->rules.channels = set->colours[file];
	set->rules.colour = colour;
	set->rules.splits = set->mix.has_colours && set->colours[file] == DMD_LIGHT_ALL &&
			    (!set->checked || set->mix.images[index].is_colour);
	return image_read_page(set->files.paths[file], index - set->by_file.runs[file].first,
			       &sink);
}

bool patterns_read(struct patterns *set, u32 page, const struct canvas *to)
{
	struct mix *mix = &set->mix;
	u32 index = mix_image_of(mix, page), first = mix_first_page(mix, index);
	bool taken = read_image(set, index, page - first, to);

	if (!mix->has_colours || !mix->images[index].is_colour ||
	    mix_first_page(mix, index + 1) > first + 1)
		return taken;

	/* Each colour picture moves the pages after it, so all are looked for at once. */
	while (++index < mix->count)
		read_image(set, index, 0, NULL);
	set->pages = mix_lay_out(mix);
	return false;
}

void patterns_checked(struct patterns *set)
{
	if (set->brightest && set->brightest <= set->brightest_white / DIM_DIVISOR &&
	    !set->rules.white)
		warnx("the files' highest value is %u of %u; if that is full light, give --white",
		      set->brightest, set->brightest_white);
	guess_check(&set->guess);
	mix_finish(&set->mix, set->format.depth);
	set->checked = true;
}

static void check_mask(const struct image *image, void *context)
{
	const struct patterns *set = context;

	if (image->width != set->format.columns || image->height != set->rows)
		die("%s is %ux%u; a mask for the %s must be %ux%u", image->name, image->width,
		    image->height, set->part, set->format.columns, set->rows);
}

static bool take_mask(const struct image *image, void *context)
{
	struct patterns *set = context;

	page_read(&set->mask, image, &(struct page_rules) { .among_binary = true });
	if (!set->request.depth && set->mask.depth > 1)
		guess_add(&set->guess, &set->mask, image);
	if (set->mask.top <= set->mask.white / DIM_DIVISOR)
		warnx("%s lets little light through: its highest value is %u of %u", image->name,
		      set->mask.top, set->mask.white);
	return true;
}

static void read_mask(struct patterns *set, const char *path)
{
	struct image_sink sink = {
		.check = check_mask,
		.take = take_mask,
		.context = set,
		.width = set->format.columns,
		.height = set->rows,
	};

	if (image_count_pages(path) != 1)
		die("%s holds several images, and a mask is one", path);
	image_read_page(path, 0, &sink);
	if (!set->request.depth)
		set->format.depth = set->mask.depth;
}

static void add_files(struct patterns *set, int count, char **operands, u8 colour, bool invert)
{
	struct file_list *files = &set->files;
	size_t i = files->count;

	file_list_add(files, count, operands, set->request.sort);
	for (; i < files->count; i++) {
		u32 pages = image_count_pages(files->paths[i]);

		if (!pages || pages > MAX_SET_PAGES - set->pages)
			die("%s holds %u images; a set has 1 to %u in all", files->paths[i], pages,
			    MAX_SET_PAGES);
		order_add(&set->by_file, set->pages, set->pages + pages - 1);
		set->pages += pages;
		set->colours = xgrow(set->colours, i, sizeof(*set->colours));
		set->colours[i] = colour;
		set->inverts = xgrow(set->inverts, i, sizeof(*set->inverts));
		set->inverts[i] = invert && patterns_are_bounded(set);
		set->layers = xgrow(set->layers, i, sizeof(*set->layers));
		set->layers[i] = job_find_layer(files->paths[i]);
		set->has_job |= !!set->layers[i].job;
	}
}

/* Lists a file again if some rows invert it and others do not. Returns whether each is inverted. */
static bool *part_by_inversion(struct playlist *list, bool usual)
{
	size_t count = list->files.count;
	bool *inverts = xcalloc(2 * count, sizeof(*inverts));
	u32 (*numbers)[2] = xcalloc(count, sizeof(*numbers));

	for (struct playlist_row *row = list->rows; row < list->rows + list->num_rows; row++) {
		bool invert = row->given & BIT(COLUMN_INVERT) ? row->invert : usual;
		/* Its places in the list's files, plain and inverted, from 1 */
		u32 *number = numbers[row->file];

		if (!number[invert] && number[!invert])
			file_list_append(&list->files, xstrdup(list->files.paths[row->file]));
		if (!number[invert])
			number[invert] = number[!invert] ? list->files.count : row->file + 1;
		row->file = number[invert] - 1;
		inverts[row->file] = invert;
	}
	free(numbers);
	return inverts;
}

static void add_list(struct patterns *set, const char *path, u8 usual)
{
	const struct playlist *list = &set->list;
	bool *inverts = NULL;
	u8 *colours;

	playlist_read(&set->list, path);
	if (patterns_are_bounded(set))
		inverts = part_by_inversion(&set->list, set->request.invert);
	colours = xcalloc(list->files.count, sizeof(*colours));
	for (size_t i = 0; i < list->num_rows; i++) {
		u8 *colour = &colours[list->rows[i].file], own = list->rows[i].channels ?: usual;

		/* What plays in two colours has to be grey. */
		*colour = !*colour || *colour == own ? own : SEVERAL_LIGHTS;
	}
	for (size_t i = 0; i < list->files.count; i++) {
		u32 first = set->pages;

		add_files(set, 1, &list->files.paths[i], colours[i] & DMD_LIGHT_ALL,
			  inverts && inverts[i]);
		order_add(&set->by_path, first, set->pages - 1);
	}
	free(colours);
	free(inverts);
}

/* A job's layers are all alike, and rows that scroll run from one image into the next. */
static void open_mix(struct patterns *set, u32 can)
{
	const struct pattern_request *request = &set->request;
	bool may = set->files.count && !set->has_job && !request->scroll && !request->planes;

	set->mix = (struct mix) {
		.count = set->pages,
		.has_depths = may && can & DMD_CAN_MIX && !request->depth && !request->by_level &&
			      set->mask.depth <= 1,
		.has_colours = may && can & DMD_CAN_COLOUR,
	};
	mix_open(&set->mix);
}

void patterns_open(struct patterns *set, const struct dmd *dmd,
		   const struct pattern_request *request)
{
	struct dmd_info info;

	dmd_get_info(dmd, &info);
	*set = (struct patterns) {
		.request = *request,
		.rows = info.rows,
		.page_rows = info.rows,
		.format = { info.columns, 1, request->depth ?: 1,
			    request->planes ? DMD_SHAPE_PLANES : 0 },
		.rules = { .white = request->white, .among_binary = request->depth <= 1 },
	};
	memcpy(set->part, info.device.part, sizeof(set->part));
	if (info.columns > MAX_COLUMNS)
		die("the %s has over %u columns", set->part, MAX_COLUMNS);
	if (request->mask)
		read_mask(set, request->mask);
	if (request->planes)
		image_prefer_colour();

	if (request->list)
		add_list(set, request->list, request->channels);
	else if (request->count)
		add_files(set, request->count, request->operands, request->channels,
			  request->invert);
	else
		set->pages = request->blank_pages;
	open_mix(set, info.flags);
	if (set->files.count)
		patterns_read(set, 0, NULL);
}
