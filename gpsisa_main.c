// SPDX-License-Identifier: GPL-2.0
/* Driver for the Masterclock GPSISA and GPSPCI time cards: parameters, load and unload. */

#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/module.h>

#include "probe/bus.h"
#include "probe/card.h"
#include "include/gpsisa_version.h"

#define TIMEOUT_MAX_MS	1000

static struct gpsisa_config config = {
	.timeout_ms = 50,
	.min_leap = 18,
};

static const char * const capture_modes[] = {
	[GPSISA_MODE_AUTO] = "auto",
	[GPSISA_MODE_IRQ] = "irq",
	[GPSISA_MODE_POLL] = "poll",
};

static char *capture = "auto";
module_param(capture, charp, 0444);
MODULE_PARM_DESC(capture, "How to time the pulse: auto (default), irq or poll");

module_param_named(reply_irq, config.reply_irq, bool, 0444);
MODULE_PARM_DESC(reply_irq, "Sleep on the interrupt for each reply (default: no)");

module_param_named(timeout_ms, config.timeout_ms, uint, 0444);
MODULE_PARM_DESC(timeout_ms, "How long one reply may take (default: 50)");

module_param_named(min_leap, config.min_leap, uint, 0444);
MODULE_PARM_DESC(min_leap, "Distrust a GPS-UTC leap count below this (default: 18)");

module_param_named(await_witness, config.await_witness, bool, 0444);
MODULE_PARM_DESC(await_witness, "Give no time until gpsisactl witness has checked it (default: no)");

module_param_array_named(holdover_limit, config.setting[GPSISA_HOLDOVER_LIMIT], int,
			 &config.given[GPSISA_HOLDOVER_LIMIT], 0444);
MODULE_PARM_DESC(holdover_limit, "Seconds of trusted time after a lock is lost (default: 300)");

module_param_array_named(jump_wait, config.setting[GPSISA_JUMP_WAIT], int,
			 &config.given[GPSISA_JUMP_WAIT], 0444);
MODULE_PARM_DESC(jump_wait, "Seconds until a small jump is accepted (default: -1, never)");

module_param_array_named(second_offset, config.setting[GPSISA_SECOND_OFFSET], int,
			 &config.given[GPSISA_SECOND_OFFSET], 0444);
MODULE_PARM_DESC(second_offset, "Whole seconds to add to the receiver's time (default: 0)");

module_param_array_named(trust_rtc, config.setting[GPSISA_TRUST_RTC], int,
			 &config.given[GPSISA_TRUST_RTC], 0444);
MODULE_PARM_DESC(trust_rtc, "1 to trust the card's real-time clock (default: 0)");

module_param_array_named(offset_ns, config.setting[GPSISA_OFFSET_NS], int,
			 &config.given[GPSISA_OFFSET_NS], 0444);
MODULE_PARM_DESC(offset_ns, "How late the pulse reaches the port (default: 0)");

module_param_array_named(freewheel_ppb, config.setting[GPSISA_FREEWHEEL_PPB], int,
			 &config.given[GPSISA_FREEWHEEL_PPB], 0444);
MODULE_PARM_DESC(freewheel_ppb, "Follow a card without a fix, which drifts by at most this (default: 0, do not)");

static char *date_floor = "2026-01-01";
module_param(date_floor, charp, 0444);
MODULE_PARM_DESC(date_floor, "Add 1024 weeks to a GPS date before this (default: 2026-01-01)");

/* One value is for every card. A list goes by the cards' numbers, and the rest keep the default. */
static int __init check_setting(enum gpsisa_setting which)
{
	const struct gpsisa_setting_info *info = gpsisa_setting_info(which);
	unsigned int card, given = config.given[which];
	s32 *value = config.setting[which];

	for (card = 0; card < GPSISA_MAX_CARDS; card++) {
		if (card >= given)
			value[card] = given == 1 ? value[0] : info->initial;
		if (value[card] < info->min || value[card] > info->max) {
			pr_err("%s=%d: use %d to %d\n", info->name, value[card], info->min,
			       info->max);
			return -EINVAL;
		}
	}
	config.given[which] = given ?: 1;
	config.has_list |= given > 1;
	return 0;
}

static int __init check_settings(void)
{
	enum gpsisa_setting which;
	int ret = 0;

	for (which = 0; which < GPSISA_SETTINGS && !ret; which++)
		ret = check_setting(which);
	return ret;
}

static int __init check_parameters(void)
{
	int mode = match_string(capture_modes, ARRAY_SIZE(capture_modes), capture);

	config.capture = mode;
	if (mode < 0)
		pr_err("capture=%s: use irq or poll, or auto to let the driver choose\n", capture);
	else if (!config.timeout_ms || config.timeout_ms > TIMEOUT_MAX_MS)
		pr_err("timeout_ms=%u: use 1 to %u\n", config.timeout_ms, TIMEOUT_MAX_MS);
	else if (config.min_leap > GPSISA_LEAP_MAX)
		pr_err("min_leap=%u: use 0 to %u\n", config.min_leap, GPSISA_LEAP_MAX);
	else if (gpsisa_parse_date(date_floor, &config.date_floor))
		pr_err("date_floor=%s: use YYYY-MM-DD, from 1980 to 2079\n", date_floor);
	else
		return check_settings() ?: gpsisa_isa_check() ?: gpsisa_pci_check();
	return -EINVAL;
}

static int __init gpsisa_init(void)
{
	int ret = check_parameters() ?: gpsisa_readers_init();

	if (ret)
		return ret;
	ret = gpsisa_cards_init(&config);
	if (ret)
		goto fail_readers;

	/* ISA cards first, so that they are numbered as io= lists them. */
	ret = gpsisa_platform_register();
	if (ret)
		goto fail_cards;
	ret = gpsisa_pci_register();
	if (ret)
		goto fail_platform;
	return 0;

fail_platform:
	gpsisa_platform_unregister();
fail_cards:
	gpsisa_cards_exit();
fail_readers:
	gpsisa_readers_exit();
	return ret;
}
module_init(gpsisa_init);

static void __exit gpsisa_exit(void)
{
	gpsisa_pci_unregister();
	gpsisa_platform_unregister();
	gpsisa_cards_exit();
	gpsisa_readers_exit();
}
module_exit(gpsisa_exit);

MODULE_DESCRIPTION("Masterclock GPSISA and GPSPCI time cards");
MODULE_LICENSE("GPL");
MODULE_VERSION(GPSISA_VERSION);
