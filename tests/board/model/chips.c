// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>

#include "chips.h"

enum { TMP75_RESULT, TMP75_CONFIG, TMP75_LOW_LIMIT, TMP75_HIGH_LIMIT };
enum { PCA9554_INPUT, PCA9554_OUTPUT, PCA9554_POLARITY, PCA9554_DIRECTION };
enum { PCA9685_MODE1, PCA9685_FIRST = 0x06, PCA9685_ALL = 0xfa, PCA9685_PRESCALE = 0xfe };

#define PCA9685_SLEEP		0x10
#define PCA9685_INCREMENT	0x20
#define PCA9685_FULL		0x1000

#define TMP75_SHUTDOWN		0x0100
#define TMP75_RESOLUTION_SHIFT	13

#define SHT4X_MEASURE		0xfd
#define SHT4X_MEASURE_TICKS	(8200 * VB_US)

void vb_tmp75_convert(struct vb_tmp75 *sensor)
{
	u32 extra_bits = sensor->registers[TMP75_CONFIG] >> TMP75_RESOLUTION_SHIFT & 3;
	double celsius = fmin(fmax(*sensor->celsius, -128), 127.9);

	if (!(sensor->registers[TMP75_CONFIG] & TMP75_SHUTDOWN))
		sensor->registers[TMP75_RESULT] = sensor->sample;
	sensor->sample = lround(celsius * 256) & ~(0x7f >> extra_bits);
	sensor->due = sensor->dmd->now + (27500 * VB_US << extra_bits);
}

static bool tmp75_acknowledge(struct vb_chip *chip, bool reading)
{
	struct vb_tmp75 *sensor = (struct vb_tmp75 *)chip;

	/* It has been converting all along. */
	if (sensor->due == VB_NEVER) {
		vb_tmp75_convert(sensor);
		sensor->registers[TMP75_RESULT] = sensor->sample;
	}
	return true;
}

static u8 tmp75_read(struct vb_chip *chip, u32 position)
{
	struct vb_tmp75 *sensor = (struct vb_tmp75 *)chip;

	return sensor->registers[sensor->pointer] >> (position ? 0 : 8);
}

static void tmp75_write(struct vb_chip *chip, u32 position, u8 value)
{
	struct vb_tmp75 *sensor = (struct vb_tmp75 *)chip;
	u16 *reg = &sensor->registers[sensor->pointer];

	if (!position)
		sensor->pointer = value & 3;
	else if (sensor->pointer != TMP75_RESULT)
		*reg = position == 1 ? value << 8 : *reg | value;
}

void vb_tmp75_init(struct vb_tmp75 *sensor, const struct vb_dmd *dmd, u8 address,
		   const double *celsius)
{
	*sensor = (struct vb_tmp75){
		.chip = { address, VB_CHIP_OK, tmp75_acknowledge, tmp75_read, tmp75_write },
		.registers = { [TMP75_LOW_LIMIT] = 75 << 8, [TMP75_HIGH_LIMIT] = 80 << 8 },
		.dmd = dmd, .celsius = celsius, .due = VB_NEVER,
	};
}

/* Writes @share of the full scale, and its CRC-8. */
static void put_word(u8 *out, double share)
{
	u16 word = lround(65535 * fmin(fmax(share, 0), 1));
	u8 crc = 0xff;

	out[0] = word >> 8;
	out[1] = word;
	for (int bit = 15; bit >= 0; bit--)
		crc = crc << 1 ^ ((crc >> 7 ^ word >> bit) & 1 ? 0x31 : 0);
	out[2] = crc;
}

/* It answers nobody while it measures, and gives each result once. */
static bool humidity_acknowledge(struct vb_chip *chip, bool reading)
{
	struct vb_humidity_sensor *sensor = (struct vb_humidity_sensor *)chip;
	bool unread = sensor->unread;

	if (sensor->dmd->now < sensor->busy_until)
		return false;
	sensor->unread = false;
	return !reading || unread;
}

static u8 humidity_read(struct vb_chip *chip, u32 position)
{
	struct vb_humidity_sensor *sensor = (struct vb_humidity_sensor *)chip;

	return position < sizeof(sensor->result) ? sensor->result[position] : 0xff;
}

static void humidity_write(struct vb_chip *chip, u32 position, u8 value)
{
	struct vb_humidity_sensor *sensor = (struct vb_humidity_sensor *)chip;

	if (position || value != SHT4X_MEASURE)
		return;
	put_word(sensor->result, (sensor->dmd->heat.ambient_celsius + 45) / 175);
	put_word(sensor->result + 3, (sensor->dmd->climate.humidity_percent + 6) / 125);
	sensor->unread = true;
	sensor->busy_until = sensor->dmd->now + SHT4X_MEASURE_TICKS;
}

void vb_humidity_sensor_init(struct vb_humidity_sensor *sensor, const struct vb_dmd *dmd)
{
	*sensor = (struct vb_humidity_sensor){
		.chip = { 0x44, VB_CHIP_OK, humidity_acknowledge, humidity_read, humidity_write },
		.dmd = dmd,
	};
}

u8 vb_expander_lines(const struct vb_expander *expander)
{
	return expander->registers[PCA9554_OUTPUT] & ~expander->registers[PCA9554_DIRECTION];
}

static u8 expander_read(struct vb_chip *chip, u32 position)
{
	struct vb_expander *expander = (struct vb_expander *)chip;
	u8 inputs = expander->inputs & expander->registers[PCA9554_DIRECTION];

	if (expander->pointer == PCA9554_INPUT)
		return (vb_expander_lines(expander) | inputs) ^
		       expander->registers[PCA9554_POLARITY];
	return expander->registers[expander->pointer];
}

static void expander_write(struct vb_chip *chip, u32 position, u8 value)
{
	struct vb_expander *expander = (struct vb_expander *)chip;

	if (position)
		expander->registers[expander->pointer] = value;
	else
		expander->pointer = value & 3;
}

void vb_expander_init(struct vb_expander *expander)
{
	*expander = (struct vb_expander){
		.chip = { 0x20, VB_CHIP_OK, NULL, expander_read, expander_write },
		.registers = { [PCA9554_OUTPUT] = 0xff, [PCA9554_DIRECTION] = 0xff },
	};
}

static u16 pwm_chip_level(const struct vb_pwm_chip *pwm)
{
	const u8 *channel = &pwm->registers[PCA9685_FIRST];
	u32 on = channel[1] << 8 | channel[0], off = channel[3] << 8 | channel[2];

	if (pwm->registers[PCA9685_MODE1] & PCA9685_SLEEP || off & PCA9685_FULL)
		return 0;
	return on & PCA9685_FULL ? 0xffff : (off - on) % PCA9685_FULL * 0xffff / PCA9685_FULL;
}

static u8 pwm_chip_next(struct vb_pwm_chip *pwm)
{
	return pwm->registers[PCA9685_MODE1] & PCA9685_INCREMENT ? pwm->pointer++ : pwm->pointer;
}

static u8 pwm_chip_read(struct vb_chip *chip, u32 position)
{
	struct vb_pwm_chip *pwm = (struct vb_pwm_chip *)chip;

	return pwm->registers[pwm_chip_next(pwm)];
}

/* A channel changes with the last of its four registers. */
static void pwm_chip_write(struct vb_chip *chip, u32 position, u8 value)
{
	struct vb_pwm_chip *pwm = (struct vb_pwm_chip *)chip;
	u8 index;

	if (!position) {
		pwm->pointer = value;
		return;
	}
	index = pwm_chip_next(pwm);
	if (index >= PCA9685_ALL && index < PCA9685_PRESCALE)
		index -= PCA9685_ALL - PCA9685_FIRST;
	pwm->registers[index] = value;
	if (index == PCA9685_MODE1 || index == PCA9685_FIRST + 3) {
		pwm->level = pwm_chip_level(pwm);
		pwm->changed = true;
	}
}

void vb_pwm_chip_init(struct vb_pwm_chip *pwm)
{
	*pwm = (struct vb_pwm_chip){
		.chip = { 0x40, VB_CHIP_OK, NULL, pwm_chip_read, pwm_chip_write },
		.registers = { [PCA9685_MODE1] = PCA9685_SLEEP, [PCA9685_PRESCALE] = 0x1e,
			       [PCA9685_FIRST + 3] = PCA9685_FULL >> 8 },
	};
}
