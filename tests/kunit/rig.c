// SPDX-License-Identifier: GPL-2.0
/* The protocol layer wired to the card model, or to a script of bytes. */

#include <linux/module.h>

#include "rig.h"

/* 2033-05-18T03:33:20Z */
#define START_UTC 2000000000LL

static unsigned int seed = 1;
module_param(seed, uint, 0444);
MODULE_PARM_DESC(seed, "Seed of the property tests (default: 1)");

static u8 rig_read(void *context)
{
	struct rig *rig = context;

	return rig->script ? rig->shown : model_read(&rig->model, ktime_get_raw_ns());
}

/* A byte that the script does not expect gets no reply, and leaves the script unfinished. */
static void rig_write(void *context, u8 byte)
{
	struct rig *rig = context;

	if (!rig->script) {
		model_write(&rig->model, ktime_get_raw_ns(), byte);
	} else if (rig->steps_left && rig->script->command == byte) {
		rig->shown = rig->script++->reply;
		rig->steps_left--;
	}
}

static void ignore_pulses(struct work_struct *work)
{
}

int rig_init(struct kunit *test)
{
	struct rig *rig = kunit_kzalloc(test, sizeof(*rig), GFP_KERNEL);
	struct gpsisa_port_ops ops = { rig_read, rig_write, rig };

	if (!rig)
		return -ENOMEM;
	test->priv = rig;
	rig->test = test;
	prandom_seed_state(&rig->random, seed);
	model_init(&rig->model, ktime_get_raw_ns(), START_UTC * NSEC_PER_SEC);
	rig_set(rig, "reply_us=0 seed=%u", seed);

	INIT_WORK(&rig->listener, ignore_pulses);
	gpsisa_port_init(&rig->port, &ops, 0);
	gpsisa_port_listen(&rig->port, &rig->listener);
	gpsisa_proto_init(&rig->proto, &rig->port, 50);
	return 0;
}

void rig_exit(struct kunit *test)
{
	struct rig *rig = test->priv;

	if (rig)
		cancel_work_sync(&rig->listener);
}

void rig_set(struct rig *rig, const char *format, ...)
{
	char words[200], why[MODEL_WHY_SIZE];
	va_list args;

	va_start(args, format);
	vsnprintf(words, sizeof(words), format, args);
	va_end(args);
	if (model_configure(&rig->model, ktime_get_raw_ns(), words, why))
		KUNIT_FAIL(rig->test, "%s", why);
}

void rig_play(struct rig *rig, const struct step *script, unsigned int steps)
{
	rig->script = script;
	rig->steps_left = steps;
	rig->shown = 0;
	rig->port.writes = 0;
}

/* As if no error had been seen lately, and no pulse. */
void rig_calm(struct rig *rig)
{
	rig->proto.noisy_until_ns = 0;
	memset(rig->proto.first_read, 0, sizeof(rig->proto.first_read));
	gpsisa_port_listen(&rig->port, &rig->listener);
}

/* One time in four it is an end of the range. */
s32 rig_random(struct rig *rig, s32 min, s32 max)
{
	u32 kind = prandom_u32_state(&rig->random) % 8;

	if (kind < 2)
		return kind ? min : max;
	return min + prandom_u32_state(&rig->random) % ((u32)max - min + 1);
}
