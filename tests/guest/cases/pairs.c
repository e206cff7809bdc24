// SPDX-License-Identifier: GPL-2.0
/*
 * Every pair of the behaviours that the maker's text leaves open, with default
 * parameters. Each card locks or is refused with its cause, and the judge holds
 * all that it gives against the truth.
 *
 * PAIRS is how many to draw (0 for all), and PAIRS_SEED varies the draw and the
 * moment of each probe. PAIRS_WITH keeps those whose settings contain that text.
 */
#include "harness.h"

#define DEFAULT_PAIRS	40
#define LOCK_WITHIN	(20 * SECOND)
/* The manual allows "settling" for 15 s, not counting gaps in the pulses. */
#define CAUSE_WITHIN	(35 * SECOND)
#define STEADY_FOR	(4 * SECOND)
#define REFUSED_FOR	(7 * SECOND)
/* Second 30, with its minute notice, comes soon after the lock. */
#define START_UTC	(1900000020 + 23)

/**
 * struct behaviour - one way of differing from the simulator's defaults
 * @settings: behaviours that begin with the same key exclude each other, but for
 *	the lists; otherwise the later one's value holds
 * @request: if set, the card must never lock, and this call must tell why
 * @error: its errno
 */
static const struct behaviour {
	const char *settings;
	unsigned long request;
	int error;
} behaviours[] = {
	{ "reply_us=0" },
	{ "reply_us=1000" },
	{ "reply_us=5000" },
	{ "reply_us=20000" },
	{ "overrun=replace" },
	{ "echo=1" },
	{ "read_clears=1" },
	{ "irq_ack=write" },
	{ "irq=none,access_ns=1000" },
	{ "irq=shared,foreign_irq_hz=37" },
	{ "dirty=1" },
	{ "latch=0" },
	{ "rollovers=2" },
	{ "minute=after" },
	{ "minute=instead" },
	{ "minute_second=28" },
	{ "simulated=after" },
	{ "simulated=before" },
	{ "busy_ms=400,busy_at_ms=0" },
	{ "busy_ms=500,busy_at_ms=250,busy_writes=lost" },
	{ "busy_ms=400,busy_at_ms=600,digit_delay_ms=450" },
	{ "busy_ms=500,busy_at_ms=750,busy_writes=lost,digit_delay_ms=450" },
	{ "busy_ms=30,busy_at_ms=5" },
	{ "digit_delay_ms=0" },
	{ "digit_delay_ms=300" },
	{ "digit_delay_ms=800" },
	{ "digit_delay_ms=970" },
	{ "signature_cmd=0x9e" },
	{ "missing=0x9e" },
	{ "missing=0x84/0x81/0x82/0x83" },
	{ "missing=0x68" },
	{ "missing=0x92" },
	{ "missing=0x93/0x94/0x95/0x96/0x97" },
	{ "status=0,temperature=0" },
	{ "temperature_sign=0xb,altitude_sign=0xb" },
	{ "blank=in_view/temperature/latitude/longitude/altitude/speed/course" },
	{ "course=360,lat_hemisphere=0xf,lon_hemisphere=0xa" },
	{ "missing=0x9d" },
	{ "missing=0x8f" },
	{ "checksum=sum" },
	{ "missing=0x80", .request = GPSISA_GET_REFERENCE, .error = EBADRQC },
	{ "missing=0x90", .request = GPSISA_GET_TIME, .error = EBADRQC },
	{ "missing=0x91", .request = GPSISA_GET_FIX, .error = EBADRQC },
	{ "quality=4", .request = GPSISA_GET_FIX, .error = EPROTO },
};

static const struct behaviour *first, *second;
static char config[300];
static __s64 probe_phase;

/* Fills in config. Returns false if the two exclude each other. */
static bool combine(void)
{
	const char *a = first->settings, *b = second->settings;
	size_t key = strcspn(a, "=") + 1;
	bool same = !strncmp(a, b, key);

	if (same && strncmp(a, "missing=", key))
		return false;
	snprintf(config, sizeof(config), "%s%c%s", a, same ? '/' : ',', same ? b + key : b);
	return true;
}

/* A change of the digits in the same busy span as the pulse may be on either side of it. */
static bool step_is_hidden(void)
{
	__s64 from = truth_of("busy_at_ms"), length = truth_of("busy_ms");

	return from + length >= 1000 && (truth_of("digit_delay_ms") + 1000 - from) % 1000 <= length;
}

/* A slow card is read across the pulse, which shows the old digits only if it latches at once. */
static bool step_is_too_early(void)
{
	bool busy_at_pulse = truth_of("busy_ms") && !truth_of("busy_at_ms");

	return truth_of("reply_us") >= 2000 && !truth_of("digit_delay_ms") &&
	       (!truth_of("latch") || busy_at_pulse);
}

/* A command that waits for the end of the span is answered in the instant of the notice. */
static bool reply_hides_pulse(void)
{
	return !truth_of("reply_us") && truth_of("busy_at_ms") + truth_of("busy_ms") == 1000;
}

/*
 * hw/README.md lists these. They may or may not lock, but are never wrong.
 * Returns a bit for each reason that they may give, or 0 for a card that must lock.
 */
static unsigned int causes_to_withhold(void)
{
	unsigned int causes = 0;

	if (truth_of("reply_us") == 20000 && truth_of("busy_ms") >= 400)
		causes |= 1 << GPSISA_REASON_DIGITS | 1 << GPSISA_REASON_UNREADABLE;
	if (truth_of("reply_us") == 20000 && truth_of("digit_delay_ms") >= 900)
		causes |= 1 << GPSISA_REASON_DIGITS;
	if (step_is_hidden() || step_is_too_early())
		causes |= 1 << GPSISA_REASON_DIGITS;
	if (reply_hides_pulse())
		causes |= 1 << GPSISA_REASON_NO_PULSES;
	return causes;
}

/* What the log must say if the probe has to fail, or NULL. */
static const char *probe_cause(void)
{
	/* Where the port echoes, the driver has no use for the no-op. */
	if (truth_has("missing", "0x8f") && !truth_of("echo"))
		return "no-op: 0x8f got no reply";
	if (truth_has("missing", truth_of("signature_cmd") == 0x9d ? "0x9d" : "0x9e"))
		return "was answered with 0x40";
	if (truth_has("checksum", "sum"))
		return "checksum";
	return NULL;
}

static void expect_withheld(const struct behaviour *cause)
{
	struct gpsisa_snapshot room;

	observe(REFUSED_FOR);
	EXPECT_EQ(seen.trusted + seen.good_pulses, 0);
	EXPECT_ERRNO(ioctl(card, cause->request, &room), cause->error);
}

static bool locks_within(__s64 ns)
{
	__s64 end = now() + ns;

	while (seen.time.state != GPSISA_STATE_LOCKED && now() < end)
		observe(SECOND);
	return seen.time.state == GPSISA_STATE_LOCKED;
}

static void expect_cause(unsigned int causes)
{
	unsigned int given = 0;
	__s64 end = now() + REFUSED_FOR;

	while (now() < end && !locks_within(1))
		given |= 1 << seen.time.reason;
	printf("# withheld, with the reasons %#x: %s\n", given, config);
	EXPECT_EQ(given & ~causes, 0);
}

static void expect_lock(void)
{
	unsigned int causes = causes_to_withhold();

	if (!locks_within(causes ? CAUSE_WITHIN : LOCK_WITHIN) && causes) {
		expect_cause(causes);
		return;
	}
	await_state(GPSISA_STATE_LOCKED, 0);
	judge_reports();
	expect_steady_lock(STEADY_FOR);
}

static void try_pair(void)
{
	char settings[400];

	context("%s", config);
	snprintf(settings, sizeof(settings), "%s,time=%d", config, START_UTC);
	pause_for((probe_phase - clock_ns(CLOCK_REALTIME) % SECOND + SECOND) % SECOND);
	log_forget();
	EXPECT_OK(insert_sim(settings));
	truth_refresh();
	if (probe_cause()) {
		EXPECT(!exists(DEVICE));
		EXPECT_EQ(log_lines(probe_cause()), 1);
		return;
	}
	judge_begin();
	/* Of two causes, the one listed first hides the other. */
	if (first->request || second->request)
		expect_withheld(first->request ? first : second);
	else
		expect_lock();
}

static bool pair_passes(void)
{
	int status;

	/* The limit on a case's time is for each pair. */
	alarm(10 * LOCK_WITHIN / SECOND);
	EXPECT_OK(waitpid(spawn(try_pair), &status, 0));
	remove_module("gpsisa_sim");
	return !status;
}

static void try_sample(void)
{
	const struct behaviour *end = behaviours + ARRAY_SIZE(behaviours);
	long wanted = setting("PAIRS", DEFAULT_PAIRS), left = 0, tried = 0, failed = 0;
	const char *with = getenv("PAIRS_WITH") ?: "";

	EXPECT_OK(insert_module("gpsisa", ""));
	sample_period = 463 * MS;
	srandom(setting("PAIRS_SEED", 1));
	for (first = behaviours; first < end; first++)
		for (second = first + 1; second < end; second++)
			left += combine();
	if (!wanted)
		wanted = left;

	for (first = behaviours; first < end; first++) {
		for (second = first + 1; second < end; second++) {
			probe_phase = random() % SECOND;
			if (!combine() || random() % left-- >= wanted)
				continue;
			wanted--;
			if (!strstr(config, with))
				continue;
			tried++;
			failed += !pair_passes();
		}
	}
	printf("# %ld pairs tried, %ld failed\n", tried, failed);
	EXPECT(tried && !failed);
}

const struct test_case pair_cases[] = {
	{ "two open behaviours lock, or are refused with their cause", try_sample },
	{}
};
