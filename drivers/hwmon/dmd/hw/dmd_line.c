// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: Input lines
 *
 * Several DMDs may name one power-fail or power-good line. A GPIO has one owner,
 * so the first of them takes it for all, and the last gives it back. Power-good
 * dips while any of their rails ramps, and then means nothing to any of them.
 */

#include <linux/cleanup.h>
#include <linux/device.h>
#include <linux/gpio/consumer.h>
#include <linux/interrupt.h>
#include <linux/of.h>
#include <linux/slab.h>

#include "dmd_line.h"

/**
 * struct dmd_line - a GPIO and its interrupt
 * @node: in dmd_lines
 * @name: its property, without -gpios
 * @spec: that property's value
 * @gpio: the line
 * @bad_value: what it reads in trouble
 * @irq: negative if it is only polled
 * @lock: guards @inputs and their masks
 * @inputs: its users
 */
struct dmd_line {
	struct list_head node;
	const char *name;
	struct of_phandle_args spec;
	struct gpio_desc *gpio;
	bool bad_value;
	int irq;
	spinlock_t lock; /* see above */
	struct list_head inputs;
};

static LIST_HEAD(dmd_lines);
static DEFINE_MUTEX(dmd_lines_lock);

/* Returns whether trouble counts. If it does and @report, its users are notified. */
static bool dmd_line_counts(struct dmd_line *line, bool report)
{
	struct dmd_input *input;
	unsigned long flags;
	bool counts = true;

	spin_lock_irqsave(&line->lock, flags);
	list_for_each_entry(input, &line->inputs, node)
		counts &= !input->masks;
	if (counts && report)
		list_for_each_entry(input, &line->inputs, node)
			input->trouble(input);
	spin_unlock_irqrestore(&line->lock, flags);

	return counts;
}

static irqreturn_t dmd_line_irq(int irq, void *line)
{
	dmd_line_counts(line, true);

	return IRQ_HANDLED;
}

bool dmd_input_is_polled(const struct dmd_input *input)
{
	return input->line && input->line->irq < 0;
}

bool dmd_input_reads_bad(const struct dmd_input *input)
{
	const struct dmd_line *line = input->line;

	/* An error is as bad. */
	return line && gpiod_get_value_cansleep(line->gpio) != !line->bad_value;
}

bool dmd_input_is_bad(const struct dmd_input *input)
{
	/* A neighbour's ramp may have ended just after the first look. */
	return dmd_input_reads_bad(input) && dmd_line_counts(input->line, false) &&
	       dmd_input_reads_bad(input) && dmd_line_counts(input->line, true);
}

void dmd_input_mask(struct dmd_input *input, bool masks)
{
	if (!input->line || masks == input->masks)
		return;

	spin_lock_irq(&input->line->lock);
	input->masks = masks;
	spin_unlock_irq(&input->line->lock);

	/* A fault during the ramp has left no edge to come. */
	if (!masks)
		dmd_input_is_bad(input);
}

static void dmd_line_free(struct dmd_line *line)
{
	if (line->irq >= 0)
		free_irq(line->irq, line);
	if (!IS_ERR(line->gpio))
		gpiod_put(line->gpio);
	of_node_put(line->spec.np);
	list_del(&line->node);
	kfree(line);
}

static int dmd_line_request(struct dmd_line *line, struct device *dev)
{
	unsigned long edge;
	int irq, ret;

	line->gpio = gpiod_get(dev, line->name, GPIOD_IN);
	if (IS_ERR(line->gpio))
		return dev_err_probe(dev, PTR_ERR(line->gpio), "cannot get %s-gpios\n", line->name);

	irq = gpiod_to_irq(line->gpio);
	if (irq == -EPROBE_DEFER)
		return irq;
	if (irq < 0) {
		dev_warn(dev, "%s-gpios has no interrupt, and is only polled\n", line->name);
		return 0;
	}

	edge = line->bad_value == !gpiod_is_active_low(line->gpio) ? IRQF_TRIGGER_RISING :
								     IRQF_TRIGGER_FALLING;
	ret = request_any_context_irq(irq, dmd_line_irq, edge, line->name, line);
	if (ret < 0)
		return dev_err_probe(dev, ret, "cannot get the interrupt of %s-gpios\n",
				     line->name);
	line->irq = irq;

	return 0;
}

/* A line that is named for another purpose, or with other flags, is refused as busy. */
static struct dmd_line *dmd_line_get(struct device *dev, const char *name, bool bad_value,
				     const struct of_phandle_args *spec)
{
	struct dmd_line *line;
	int ret;

	list_for_each_entry(line, &dmd_lines, node)
		if (!strcmp(line->name, name) && line->spec.np == spec->np &&
		    !memcmp(line->spec.args, spec->args, spec->args_count * sizeof(u32)))
			return line;

	line = kzalloc(sizeof(*line), GFP_KERNEL);
	if (!line)
		return ERR_PTR(-ENOMEM);

	line->name = name;
	line->spec = *spec;
	line->bad_value = bad_value;
	line->irq = -ENXIO;
	of_node_get(spec->np);
	spin_lock_init(&line->lock);
	INIT_LIST_HEAD(&line->inputs);
	list_add(&line->node, &dmd_lines);

	ret = dmd_line_request(line, dev);
	if (!ret)
		return line;

	dmd_line_free(line);

	return ERR_PTR(ret);
}

static void dmd_input_release(void *data)
{
	struct dmd_input *input = data;
	struct dmd_line *line = input->line;

	guard(mutex)(&dmd_lines_lock);

	spin_lock_irq(&line->lock);
	list_del(&input->node);
	spin_unlock_irq(&line->lock);
	if (list_empty(&line->inputs))
		dmd_line_free(line);
}

int devm_dmd_input_init(struct dmd_input *input, struct device *dev, const char *name,
			bool bad_value, void (*trouble)(struct dmd_input *input))
{
	struct of_phandle_args spec;
	struct dmd_line *line;
	char property[32];
	int ret;

	snprintf(property, sizeof(property), "%s-gpios", name);
	ret = of_parse_phandle_with_args_map(dev->of_node, property, "gpio", 0, &spec);
	if (ret)
		return ret == -ENOENT ? 0 : dev_err_probe(dev, ret, "cannot get %s\n", property);

	mutex_lock(&dmd_lines_lock);
	line = dmd_line_get(dev, name, bad_value, &spec);
	if (!IS_ERR(line)) {
		input->trouble = trouble;
		input->line = line;
		spin_lock_irq(&line->lock);
		list_add_tail(&input->node, &line->inputs);
		spin_unlock_irq(&line->lock);
	}
	mutex_unlock(&dmd_lines_lock);
	of_node_put(spec.np);
	if (IS_ERR(line))
		return PTR_ERR(line);

	return devm_add_action_or_reset(dev, dmd_input_release, input);
}
