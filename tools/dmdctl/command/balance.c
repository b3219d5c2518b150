// SPDX-License-Identifier: GPL-2.0-only
/* dmdctl balance, which works out a unit's calibration; and the white balance in other commands. */
#include <endian.h>
#include <math.h>
#include <zlib.h>

#include "command.h"
#include "report/report.h"

#define PPM		1000000
#define CELL_VERSION	1

/* Documentation/balance.rst gives the format. */
struct cell {
	char magic[4];
	u32 version;
	u32 shares[3];
	u32 xy[8];
	u32 crc;
};

/* Whether @text is @count plain numbers with commas between, each with or without @unit */
static bool scan_numbers(const char *text, double *values, int count, const char *unit)
{
	while (count--) {
		size_t length;
		char *end;

		text += strspn(text, " ");
		length = strspn(text, DIGITS ".");
		*values = strtod(text, &end);
		if (!length || end != text + length || !isfinite(*values++))
			return false;
		text = end + strspn(end, " ");
		if (!strncasecmp(text, unit, strlen(unit)))
			text += strlen(unit);
		if (*text++ != (count ? ',' : '\0'))
			return false;
	}
	return true;
}

static void option_shares(u32 *ppm)
{
	const char *text = option_text(OPT_SHARES);
	double percent[3];
	u32 sum = 0;

	if (!scan_numbers(text, percent, 3, "%"))
		die_usage("--shares is '%s'; it must be three percentages, as in 30.25,44.5,25.25",
			  text);
	for (int i = 0; i < 3; i++) {
		if (percent[i] < 1 || percent[i] > 98)
			die_usage("--shares has %g; each must be from 1 to 98", percent[i]);
		ppm[i] = lround(percent[i] * 1e4);
		sum += ppm[i];
	}
	if (sum != PPM)
		die_usage("--shares adds up to %.7g; it must add up to 100", sum / 1e4);
}

/* The CIE's daylight of that colour temperature */
static void daylight(double kelvin, double *xy)
{
	double t = 1000 / kelvin;
	double x = kelvin <= 7000 ? 0.244063 + t * (0.09911 + t * (2.9678 - t * 4.6070)) :
				    0.237040 + t * (0.24748 + t * (1.9018 - t * 2.0064));

	xy[0] = x;
	xy[1] = -3 * x * x + 2.87 * x - 0.275;
}

/* D65 without --white-point */
static void option_white(u32 *ppm)
{
	const char *text = option_text(OPT_WHITE_POINT) ?: "0.3127,0.329";
	double xy[2], kelvin;

	if (scan_numbers(text, &kelvin, 1, "K") && kelvin >= 4000 && kelvin <= 25000)
		daylight(kelvin, xy);
	else if (!scan_numbers(text, xy, 2, "") || min(xy[0], xy[1]) < 0.2 ||
		 max(xy[0], xy[1]) > 0.5)
		die_usage("--white-point is '%s'; it must be 4000K to 25000K, or %s", text,
			  "x and y from 0.2 to 0.5, as in 0.3127,0.329");
	ppm[0] = lround(xy[0] * PPM);
	ppm[1] = lround(xy[1] * PPM);
}

struct balance_request option_balance(void)
{
	struct balance_request request = {};

	option_excludes(OPT_SHARES, OPT_WHITE_POINT);
	if (option_text(OPT_SHARES))
		option_shares(request.shares);
	if (option_text(OPT_WHITE_POINT))
		option_white(request.white);
	return request;
}

void use_balance(struct dmd *dmd, struct balance_request request)
{
	struct dmd_balance now;

	if (request.white[0]) {
		must(dmd_get_balance(dmd, &now));
		must(dmd_shares_for_white(&now, request.white[0], request.white[1],
					  request.shares));
	}
	if (request.shares[0])
		must(dmd_use_shares(dmd, request.shares));
}

/* People get the numbers as an option takes them. */
static void report_list(const char *key, const char *label, const u32 *ppm, int count, double unit)
{
	char text[128];
	int used = 0;

	report_open(REPORT_LIST, key, NULL);
	for (int i = 0; i < count; i++) {
		used += sprintf(text + used, "%s%.7g", i ? "," : "", ppm[i] / unit);
		report_member(ppm[i] / unit);
	}
	report_close();
	report_text(NULL, label, text);
}

static void report_shares(const char *key, const char *label, const u32 *ppm)
{
	report_list(key, label, ppm, 3, PPM / 100);
}

void report_balance(const struct dmd_monitor *dmd)
{
	static const char *const meanings[][2] = {
		{ "none", "none; the device tree names no cell" },
		{ "applied", "from the nvmem cell" },
		{ "blank", "not used: the cell is blank" },
		{ "short", "not used: the cell has fewer than 56 bytes" },
		{ "foreign", "not used: the cell has other data, or a later format" },
		{ "damaged", "not used: the cell is damaged, and fails its CRC" },
		{ "invalid", "not used: the cell's shares or colours are impossible" },
		{ "unreadable", "not used: the cell cannot be read; dmesg tells why" },
	};
	struct dmd_balance balance;

	if (dmd_monitor_balance(dmd, &balance))
		return;
	report_open(REPORT_OBJECT, "white_balance", "white balance");
	report_shares("shares_percent", "shares in %", balance.shares_ppm);
	report_shares("default_shares_percent", "by default", balance.default_shares_ppm);
	report_list("white_point", "white point", balance.white_ppm, 2, PPM);
	report_text("calibration", NULL, balance.calibration);
	for (size_t i = 0; i < ARRAY_SIZE(meanings); i++)
		if (!strcmp(balance.calibration, meanings[i][0]))
			report_text(NULL, "calibration", meanings[i][1]);
	report_close();
}

/* Fills in the primaries, and the white that they add up to. */
static void option_readings(struct dmd_balance *measured)
{
	static const enum option_id ids[] = { OPT_RED, OPT_GREEN, OPT_BLUE };
	double total = 0, sum[2] = {};

	for (int i = 0; i < 3; i++) {
		const char *text = option_text(ids[i]);
		double xyl[3];

		if (!scan_numbers(text, xyl, 3, "") || xyl[0] + xyl[1] > 1.0000005 ||
		    xyl[1] < 0.001 || xyl[2] <= 0 || xyl[2] > 1e12)
			die_usage("%s is '%s'; it must be CIE 1931 x, y and Y, as in 0.64,0.33,212",
				  option_name(ids[i]), text);
		/* X + Y + Z */
		total += xyl[2] / xyl[1];
		for (int axis = 0; axis < 2; axis++)
			sum[axis] += xyl[axis] * xyl[2] / xyl[1];
		measured->primaries_ppm[2 * i] = lround(xyl[0] * PPM);
		measured->primaries_ppm[2 * i + 1] = min(lround(xyl[1] * PPM),
							 PPM - lround(xyl[0] * PPM));
	}
	for (int axis = 0; axis < 2; axis++)
		measured->white_ppm[axis] = lround(sum[axis] / total * PPM);
}

static void write_cell(const char *path, const u32 *shares, const u32 *xy)
{
	struct cell cell = { .magic = { 'D', 'M', 'D', 'W' }, .version = htole32(CELL_VERSION) };
	FILE *file;

	/* Such a file is a whole memory, and the cell is rarely at its start. */
	if (!strcmp(path_name(path), "nvmem") || !strcmp(path_name(path), "eeprom"))
		die("%s is a whole memory; write a file, and copy it to the cell with dd", path);
	for (size_t i = 0; i < ARRAY_SIZE(cell.shares); i++)
		cell.shares[i] = htole32(shares[i]);
	for (size_t i = 0; i < ARRAY_SIZE(cell.xy); i++)
		cell.xy[i] = htole32(xy[i]);
	cell.crc = htole32(crc32(0, (const u8 *)&cell, sizeof(cell) - sizeof(cell.crc)));

	file = fopen(path, "we");
	if (!file || fwrite(&cell, sizeof(cell), 1, file) != 1 || fclose(file))
		die_errno("cannot write %s", path);
}

int command_balance(int count, char **operands)
{
	struct dmd_balance measured = {};
	bool solving = option_text(OPT_RED);
	u32 shares[3], xy[8] = {};

	if (!option_text(OPT_SHARES))
		die_usage("balance needs --shares: those to store, or those of the readings");
	option_needs(OPT_RED, OPT_GREEN);
	option_needs(OPT_GREEN, OPT_BLUE);
	option_needs(OPT_BLUE, OPT_RED);
	option_needs(OPT_WHITE_POINT, OPT_RED);

	option_shares(solving ? measured.shares_ppm : shares);
	if (solving) {
		option_readings(&measured);
		memcpy(xy, measured.primaries_ppm, sizeof(measured.primaries_ppm));
		option_white(xy + 6);
		must(dmd_shares_for_white(&measured, xy[6], xy[7], shares));
	}
	if (count)
		write_cell(operands[0], shares, xy);

	report_begin(option_text(OPT_JSON));
	report_shares("shares_percent", "shares in %", shares);
	if (solving) {
		report_list("white_point", "white point", xy + 6, 2, PPM);
		report_list("measured_white_point", "as measured", measured.white_ppm, 2, PPM);
	}
	report_close();
	return EXIT_SUCCESS;
}
