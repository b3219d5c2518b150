// SPDX-License-Identifier: GPL-2.0-only
#include <endian.h>
#include <math.h>

#include "card.h"

#define BLACK		0x000000
#define WHITE		0xffffff
#define RED		0xff0000
#define GREEN		0x00ff00
#define BLUE		0x0000ff
#define GREY(code)	((code) * 0x010101)

/*
 * The datasheets' grey is 10/255 with a linear degamma, and so that share of the light. Video is
 * sRGB, in which the code 10 would give a thirteenth as much, and 56 gives 10.08/255.
 */
#define GREY10_CODE	10
#define GREY10_SRGB	56

#define GRID_ROWS	12
#define STAR_SPOKES	36
#define RAMP_STEPS	16

/* Which faulty mirrors a card shows */
enum test { TESTS_NOTHING, TESTS_ON_GREY, TESTS_ON_BLACK, TESTS_ON_WHITE, NUM_TESTS };

/**
 * struct card - a test card
 * @name: for --card
 * @colour: of a plain one
 * @test: what it is a test of
 * @pixel: gives each pixel of any other
 */
struct card {
	const char *name;
	u32 colour;
	enum test test;
	u32 (*pixel)(int x, int y, int width, int height);
};

/* An F, which looks different in every flip and turn; three cells by five */
static bool is_in_letter(int x, int y, int cell)
{
	static const u8 rows[] = { 07, 04, 06, 04, 04 };

	return x >= 0 && y >= 0 && x < 3 * cell && y < 5 * cell && rows[y / cell] & 4 >> x / cell;
}

/* Square cells from the middle outwards, a circle, and a frame on the outermost pixels */
static u32 grid_pixel(int x, int y, int width, int height)
{
	int cell = max(height / GRID_ROWS, 8), radius = cell * (GRID_ROWS / 2 - 1);
	int right = x - width / 2, down = y - height / 2;

	if (!x || !y || x == width - 1 || y == height - 1)
		return RED;
	if (!(right % cell) || !(down % cell) ||
	    abs(right * right + down * down - radius * radius) <= radius)
		return WHITE;
	return is_in_letter(right + cell * 11 / 16, down + cell * 13 / 16, cell / 8) ? GREEN :
										       BLACK;
}

/* A square of @side: lines of one pixel either way, and checks of one pixel and of four */
static bool is_lit_in_target(int x, int y, int side)
{
	if (y < side / 2)
		return (x < side / 2 ? x : y) & 1;
	return (x ^ y) & (x < side / 2 ? 1 : 4);
}

/* The place within the target at the start, the middle or the end of @length, or -1 */
static int place_in_target(int at, int length, int side)
{
	const int starts[] = { 0, (length - side) / 2, length - side };

	for (size_t i = 0; i < ARRAY_SIZE(starts); i++)
		if (at >= starts[i] && at < starts[i] + side)
			return at - starts[i];
	return -1;
}

/* Targets in the corners, on the edges and in the middle, where a star surrounds it */
static u32 focus_pixel(int x, int y, int width, int height)
{
	int side = height / 48 * 8, radius = height * 3 / 10;
	int column = place_in_target(x, width, side), row = place_in_target(y, height, side);
	double right = x + 0.5 - width / 2.0, down = y + 0.5 - height / 2.0;

	if (column >= 0 && row >= 0)
		return is_lit_in_target(column, row, side) ? WHITE : BLACK;
	if (right * right + down * down > radius * radius)
		return BLACK;
	return (int)((atan2(down, right) / M_PI + 1) * STAR_SPOKES) & 1 ? WHITE : BLACK;
}

/* A band each of grey, red, green and blue: every code above, and a staircase below */
static u32 ramps_pixel(int x, int y, int width, int height)
{
	static const u32 colours[] = { WHITE, RED, GREEN, BLUE };
	int strip = y * 2 * (int)ARRAY_SIZE(colours) / height;
	u32 code = strip & 1 ? x * RAMP_STEPS / width * 255 / (RAMP_STEPS - 1) : x * 256 / width;

	return GREY(code) & colours[strip / 2];
}

static const struct card cards[] = {
	{ "grey10", GREY(GREY10_SRGB), TESTS_ON_GREY, NULL },
	{ "grey10-raw", GREY(GREY10_CODE), TESTS_ON_GREY, NULL },
	{ "white", WHITE, TESTS_ON_WHITE, NULL },
	{ "black", BLACK, TESTS_ON_BLACK, NULL },
	{ "red", .colour = RED },
	{ "green", .colour = GREEN },
	{ "blue", .colour = BLUE },
	{ "grid", .pixel = grid_pixel },
	{ "focus", .pixel = focus_pixel },
	{ "ramps", .pixel = ramps_pixel },
};

/* What the datasheets accept on each screen */
static const char *const display_limits[NUM_TESTS] = {
	[TESTS_ON_GREY] = "no bright or flickering mirror, except 1 bright one in the dark border",
	[TESTS_ON_WHITE] = "4 dark mirrors that do not touch, and none that flickers",
};

#define SWITCHING_LIMIT	"10 mirrors that do not switch, on black and white together, if none touch"
static const char *const switching_limits[NUM_TESTS] = {
	[TESTS_ON_BLACK] = SWITCHING_LIMIT,
	[TESTS_ON_WHITE] = SWITCHING_LIMIT,
};

static const struct {
	const char *part;
	const char *const *limits;
} datasheets[] = {
	{ "DLP470TE", display_limits },
	{ "DLP651LE", display_limits },
	{ "DLP670RE", display_limits },
	{ "DLP7000", switching_limits },
	{ "DLP800RE", display_limits },
};

const char *card_name(unsigned int index)
{
	return index < ARRAY_SIZE(cards) ? cards[index].name : NULL;
}

const struct card *card_get(unsigned int index)
{
	return &cards[index];
}

void card_draw(const struct card *card, const struct canvas *canvas)
{
	for (u32 y = 0; y < canvas->height; y++) {
		u32 *row = (u32 *)(canvas->pixels + y * canvas->pitch);

		for (u32 x = 0; x < canvas->width; x++)
			row[x] = htole32(card->pixel ?
					 card->pixel(x, y, canvas->width, canvas->height) :
					 card->colour);
	}
}

const char *card_acceptance(const struct card *card, const char *part)
{
	for (size_t i = 0; i < ARRAY_SIZE(datasheets); i++)
		if (!strcmp(part, datasheets[i].part))
			return datasheets[i].limits[card->test];
	return NULL;
}
