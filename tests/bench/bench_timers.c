// SPDX-License-Identifier: GPL-2.0
/*
 * Makes the driver's timers late, as the simulator makes its interrupt late, and
 * measures what comes of it. Load it after the simulator and before the driver,
 * with one card and one CPU.
 *
 * With awake_max_ns the machine has sleep states. It counts as asleep whenever no
 * CPU latency request forbids that, even if it has only just been busy.
 *
 * The hrtimer_start tracepoint fires just before a timer is queued, so its expiry
 * can still be moved there. The timers' probes run with interrupts off.
 */

#include <linux/debugfs.h>
#include <linux/hrtimer.h>
#include <linux/module.h>
#include <linux/pm_qos.h>
#include <linux/prandom.h>
#include <linux/sched/task_stack.h>
#include <linux/seq_file.h>
#include <linux/tracepoint.h>

#include "tools/sim/sim.h"

#define DRIVER "gpsisa"

static unsigned int min_ns, max_ns, outlier_ppm, outlier_ns;
module_param(min_ns, uint, 0444);
MODULE_PARM_DESC(min_ns, "The least delay");
module_param(max_ns, uint, 0444);
MODULE_PARM_DESC(max_ns, "The greatest delay, but for outliers");
module_param(outlier_ppm, uint, 0444);
MODULE_PARM_DESC(outlier_ppm, "Outliers in a million");
module_param(outlier_ns, uint, 0444);
MODULE_PARM_DESC(outlier_ns, "Their delay");

static unsigned int tail_ppm, tail_ns;
module_param(tail_ppm, uint, 0444);
MODULE_PARM_DESC(tail_ppm, "Delays in a million that lie between max_ns and tail_ns");
module_param(tail_ns, uint, 0444);
MODULE_PARM_DESC(tail_ns, "The greatest of those");

static unsigned int awake_min_ns, awake_max_ns;
module_param(awake_min_ns, uint, 0444);
MODULE_PARM_DESC(awake_min_ns, "The least delay while a latency request forbids sleep");
module_param(awake_max_ns, uint, 0444);
MODULE_PARM_DESC(awake_max_ns, "The greatest such delay; 0 if a request changes nothing");

/* One of the driver's timers: how late it was seen to fire, and how long its callback ran. */
struct watch {
	const char *name;
	struct hrtimer *timer;
	bool queued;
	s64 asked_ns;
	s64 entered_ns;
	u64 count;
	u64 outliers;
	u64 late_ns;		/* without the outliers */
	u64 busy_ns;
	u64 busy_max_ns;
};

enum { POLL_TIMER, THREAD_SLEEP };

static struct watch watches[] = {
	[POLL_TIMER] = { .name = "poll_timer" },
	[THREAD_SLEEP] = { .name = "thread_sleep" },
};

static struct module *driver;
static struct rnd_state draws;
static struct dentry *file;

/* A latency request below the sleep state's least delay forbids that state. */
#define SLEEP_LATENCY_US 20

static bool awake;
static u64 awake_since_ns, awake_ns, awake_longest_ns;

/* The range of delays, from sleep or with the CPU @kept_awake. */
static u32 least_delay(bool kept_awake)
{
	return kept_awake && awake_max_ns ? awake_min_ns : min_ns;
}

static u32 greatest_delay(bool kept_awake)
{
	return kept_awake && awake_max_ns ? awake_max_ns : max_ns;
}

/* The thread's sleeps outlast any request, so they always end in a wake from sleep. */
static u32 draw_latency(const struct watch *watch)
{
	bool kept_awake = awake && watch == &watches[POLL_TIMER];
	u32 least_ns = least_delay(kept_awake);

	if (prandom_u32_state(&draws) % 1000000 < outlier_ppm)
		return outlier_ns;
	if (tail_ns > max_ns && prandom_u32_state(&draws) % 1000000 < tail_ppm)
		return max_ns + prandom_u32_state(&draws) % (tail_ns - max_ns + 1);
	return least_ns + prandom_u32_state(&draws) % (greatest_delay(kept_awake) - least_ns + 1);
}

static void on_start(void *data, struct hrtimer *timer, enum hrtimer_mode mode)
{
	struct watch *watch;

	if (driver && within_module((unsigned long)timer->function, driver))
		watch = &watches[POLL_TIMER];
	else if (object_is_on_stack(timer) && current->flags & PF_KTHREAD &&
		 str_has_prefix(current->comm, DRIVER))
		watch = &watches[THREAD_SLEEP];
	else
		return;

	watch->timer = timer;
	watch->queued = true;
	watch->asked_ns = hrtimer_get_expires(timer);
	hrtimer_set_expires(timer, watch->asked_ns + draw_latency(watch));
}

static struct watch *watch_of(const struct hrtimer *timer)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(watches); i++)
		if (watches[i].timer == timer)
			return &watches[i];
	return NULL;
}

/* The timer leaves the queue, to run or for good. */
static void on_cancel(void *data, struct hrtimer *timer)
{
	struct watch *watch = watch_of(timer);

	if (watch)
		watch->queued = false;
}

/* What is not due yet gets the delay of the machine's new state. */
static void redraw_delays(void)
{
	struct watch *watch = &watches[POLL_TIMER];

	gpsisa_sim_set_irq_latency(least_delay(awake), greatest_delay(awake));
	if (watch->queued && watch->asked_ns > ktime_get_ns())
		hrtimer_start(watch->timer, watch->asked_ns, HRTIMER_MODE_ABS_HARD);
}

/* No other kind of QoS request changes in the guest. */
static void on_request(void *data, enum pm_qos_req_action action, int old_us, int limit_us)
{
	bool forbids_sleep = limit_us < SLEEP_LATENCY_US;
	unsigned long flags;
	u64 now_ns;

	if (awake == forbids_sleep)
		return;
	local_irq_save(flags);
	now_ns = ktime_get_raw_ns();
	if (awake) {
		awake_ns += now_ns - awake_since_ns;
		awake_longest_ns = max(awake_longest_ns, now_ns - awake_since_ns);
	}
	awake = forbids_sleep;
	awake_since_ns = now_ns;
	if (awake_max_ns)
		redraw_delays();
	local_irq_restore(flags);
}

static void on_entry(void *data, struct hrtimer *timer)
{
	struct watch *watch = watch_of(timer);
	s64 late_ns;

	if (!watch)
		return;
	watch->entered_ns = ktime_get_ns();
	late_ns = watch->entered_ns - watch->asked_ns;
	watch->count++;
	if (late_ns >= outlier_ns)
		watch->outliers++;
	else
		watch->late_ns += late_ns;
}

static void on_exit(void *data, struct hrtimer *timer)
{
	struct watch *watch = watch_of(timer);
	u64 busy_ns;

	if (!watch)
		return;
	busy_ns = ktime_get_ns() - watch->entered_ns;
	watch->busy_ns += busy_ns;
	watch->busy_max_ns = max(watch->busy_max_ns, busy_ns);
}

static struct hook {
	const char *name;
	void *probe;
	struct tracepoint *point;
} hooks[] = {
	{ "hrtimer_start", on_start },
	{ "hrtimer_cancel", on_cancel },
	{ "pm_qos_update_target", on_request },
	{ "hrtimer_expire_entry", on_entry },
	{ "hrtimer_expire_exit", on_exit },
};

/* The kernel does not export these tracepoints by name. */
static void attach(struct tracepoint *point, void *attached)
{
	struct hook *hook;

	for (hook = hooks; hook < hooks + ARRAY_SIZE(hooks); hook++) {
		if (strcmp(point->name, hook->name) ||
		    tracepoint_probe_register(point, hook->probe, NULL))
			continue;
		hook->point = point;
		++*(unsigned int *)attached;
	}
}

static void detach_all(void)
{
	struct hook *hook;

	for (hook = hooks; hook < hooks + ARRAY_SIZE(hooks); hook++)
		if (hook->point)
			tracepoint_probe_unregister(hook->point, hook->probe, NULL);
	tracepoint_synchronize_unregister();
}

static int on_module(struct notifier_block *block, unsigned long state, void *data)
{
	struct module *module = data;

	if (!strcmp(module->name, DRIVER))
		driver = state == MODULE_STATE_GOING ? NULL : module;
	return NOTIFY_DONE;
}

static struct notifier_block module_notifier = { .notifier_call = on_module };

static int watches_show(struct seq_file *out, void *unused)
{
	const struct watch *watch;

	for (watch = watches; watch < watches + ARRAY_SIZE(watches); watch++) {
		seq_printf(out, "%s.count %llu\n", watch->name, watch->count);
		seq_printf(out, "%s.outliers %llu\n", watch->name, watch->outliers);
		seq_printf(out, "%s.late_ns %llu\n", watch->name, watch->late_ns);
		seq_printf(out, "%s.busy_ns %llu\n", watch->name, watch->busy_ns);
		seq_printf(out, "%s.busy_max_ns %llu\n", watch->name, watch->busy_max_ns);
	}
	seq_printf(out, "awake_ns %llu\n", awake_ns);
	seq_printf(out, "awake_longest_ns %llu\n", awake_longest_ns);
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(watches);

static int __init bench_timers_init(void)
{
	unsigned int attached = 0;
	int ret;

	if (min_ns > max_ns || awake_min_ns > awake_max_ns || max_ns >= outlier_ns ||
	    num_possible_cpus() > 1) {
		pr_err(KBUILD_MODNAME ": needs each min <= its max < outlier_ns, and one CPU\n");
		return -EINVAL;
	}
	prandom_seed_state(&draws, 1);
	for_each_kernel_tracepoint(attach, &attached);
	ret = attached == ARRAY_SIZE(hooks) ? register_module_notifier(&module_notifier) : -ENODEV;
	if (ret)
		detach_all();
	else
		file = debugfs_create_file(KBUILD_MODNAME, 0444, NULL, NULL, &watches_fops);
	return ret;
}
module_init(bench_timers_init);

static void __exit bench_timers_exit(void)
{
	debugfs_remove(file);
	detach_all();
	unregister_module_notifier(&module_notifier);
}
module_exit(bench_timers_exit);

MODULE_DESCRIPTION("Timer latency for the gpsisa benchmark");
MODULE_LICENSE("GPL");
