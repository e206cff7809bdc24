// SPDX-License-Identifier: GPL-2.0
/* Holds the card model to the protocol text, to libc's calendar and to its manual. */
#define _GNU_SOURCE
#include <stdlib.h>
#include <time.h>

#include "../../tools/sim/model.h"

#define US		1000LL
#define MS		1000000LL
#define NEW_YEAR_2027	1798761600LL
#define LENGTH(array)	((int)(sizeof(array) / sizeof(*(array))))
#define EXPECT(got, want) expect(__LINE__, got, want)

static struct model card;
static s64 now;
static bool failed;

static void expect(int line, s64 got, s64 want)
{
	if (got == want)
		return;
	printf("# line %d: got %lld (%#llx), want %lld (%#llx)\n", line, got, got, want, want);
	failed = true;
}

static void set(const char *words)
{
	char why[MODEL_WHY_SIZE];

	if (model_configure(&card, now, words, why)) {
		printf("# %s\n", why);
		failed = true;
	}
}

/* A new card, 1 ms into the last second but nine of 2026. */
static void start(const char *words)
{
	now = 5 * MODEL_SECOND + MS;
	model_init(&card, now, (NEW_YEAR_2027 - 10) * MODEL_SECOND + MS);
	set(words);
}

static const char *truth_text(void)
{
	static char text[4096] = "\n";

	model_advance(&card, now);
	model_truth(&card, text + 1, sizeof(text) - 1);
	return text;
}

static s64 truth(const char *key)
{
	char pattern[64];
	const char *found;

	snprintf(pattern, sizeof(pattern), "\n%s=", key);
	found = strstr(truth_text(), pattern);
	return found ? strtoll(found + strlen(pattern), NULL, 0) : MODEL_NEVER;
}

static u8 read_after(s64 wait)
{
	now += wait;
	return model_read(&card, now);
}

static u8 exchange(u8 byte)
{
	model_write(&card, now, byte);
	return read_after(100 * US);
}

/* The nibbles before the checksum, last first, as one hexadecimal number. */
static s64 download(u8 command, int nibbles)
{
	s64 value = 0;
	u8 sum = 0;
	int i;

	EXPECT(exchange(command), command);
	for (i = 0; i <= nibbles; i++) {
		u8 reply = exchange(0xe0 + i);

		EXPECT(reply >> 4, 0xc + i % 2);
		sum ^= reply & 0xf;
		if (i < nibbles && i < 15)
			value |= (s64)(reply & 0xf) << 4 * i;
	}
	EXPECT(sum, 0);
	EXPECT(exchange(0xe0 + i), 0x40);
	return value;
}

/* 0xYYMMDDLLhhmmss */
static s64 digits(void)
{
	return download(0x90, 14);
}

static void replay_download(u8 command, const u8 *replies, int count)
{
	int i;

	EXPECT(exchange(command), command);
	for (i = 0; i < count; i++)
		EXPECT(exchange(0xe0 + i), replies[i]);
}

static u8 upload_example(u8 checksum)
{
	static const u8 sent[] = {
		0x26, 0x22, 0x21, 0x21, 0x24, 0x20, 0x28, 0x21, 0x22, 0x20, 0x20, 0x20,
	};
	int i;

	EXPECT(exchange(0xa0), 0xa0);
	for (i = 0; i < LENGTH(sent); i++)
		EXPECT(exchange(sent[i]), i);
	EXPECT(exchange(checksum), 0x0c);
	return exchange(0xa1);
}

static void example_1(void)
{
	start("reference=rtc time=972221513");
	EXPECT(digits(), 0x00102218133153);
	EXPECT(upload_example(0x2a), 0x41);
	EXPECT(upload_example(0x2b), 0xa1);
	EXPECT(digits(), 0x00021818041126);
	EXPECT(truth("uploads"), 1);
	EXPECT(truth("upload_utc"), 950847086);
	set("reference=gps");
	EXPECT(exchange(0xa0), 0x42);
	EXPECT(exchange(0xa1), 0x42);
}

static void example_2(void)
{
	static const u8 replies[] = {
		0xc6, 0xd6, 0xc1, 0xd1, 0xc0, 0xd3, 0xc0, 0xd9, 0xc0, 0xda, 0xc0,
	};

	start("longitude=-54301166 lon_hemisphere=0xA");
	replay_download(0x94, replies, LENGTH(replies));
}

static void example_3(void)
{
	static const u8 isa[] = {
		0xc4, 0xd7, 0xc5, 0xd0, 0xc5, 0xd3, 0xc4, 0xd9, 0xc5, 0xd3, 0xc4, 0xd1, 0xce,
	};
	static const u8 pci[] = {
		0xc4, 0xd7, 0xc5, 0xd0, 0xc5, 0xd3, 0xc5, 0xd0, 0xc4, 0xd3, 0xc4, 0xd9, 0xcf,
	};

	start("signature_cmd=0x9e");
	replay_download(0x9e, isa, LENGTH(isa));
	set("bus=pci firmware=2.11");
	replay_download(0x9e, pci, LENGTH(pci));
	EXPECT(download(0x9d, 2), 0xb2);
}

static void records(void)
{
	start("in_view=12 temperature=-27 latitude=-20312345 altitude_dm=-4305 speed=1851");
	set("course=359 satellites=31:50/0:0/7:9/0:0/0:0/0:0/32:18");
	EXPECT(download(0x91, 6), 0x071212);
	EXPECT(download(0x92, 5), 0x1277f);
	EXPECT(download(0x93, 9), 0x233512345);
	EXPECT(download(0x95, 14), 0x35918511004305);
	EXPECT(download(0x96, 24), 0x09070000321f);
	EXPECT(download(0x97, 24), 0x1220);
	set("antenna=0");
	EXPECT(download(0x91, 6) | download(0x96, 24), 0);
	EXPECT(exchange(0x98), 0x40);
	EXPECT(exchange(0x80), 0xc1);
	EXPECT(exchange(0x84), 0x73);
	set("reference=none");
	EXPECT(exchange(0x80), 0x43);
}

static void calendar(void)
{
	char text[32];
	time_t utc;

	start("");
	for (utc = 315964800; utc < 4102444800 && !failed; utc += MODEL_DAY - 7) {
		snprintf(text, sizeof(text), "time=%lld", (s64)utc);
		now += MODEL_SECOND - now % MODEL_SECOND;
		set(text);
		strftime(text, sizeof(text), "%y%m%d18%H%M%S", gmtime(&utc));
		EXPECT(digits(), strtoll(text, NULL, 16));
	}
}

static void wrong_dates(void)
{
	start("rollovers=1");
	EXPECT(digits(), 0x07051718235950);
	set("rollovers=0 stale_leap=15");
	EXPECT(digits(), 0x26123115235953);
	set("stale_leap=-1 wild=-3600");
	exchange(0x90);
	exchange(0xe0);
	EXPECT(digits(), 0x26123118225950);
	EXPECT(digits(), 0x26123118235950);
}

static void leap_seconds(void)
{
	static const struct {
		const char *form;
		s64 shown[4], utc[4];
	} cases[] = {
		{ "add60", { 0x18235958, 0x18235959, 0x18235960, 0x19000000 }, { -2, -1, -1, 0 } },
		{ "add00", { 0x18235958, 0x18235959, 0x18000000, 0x19000000 }, { -2, -1, -1, 0 } },
		{ "skip59", { 0x18235958, 0x17000000, 0x17000001, 0x17000002 }, { -2, 0, 1, 2 } },
		{ "skip00", { 0x18235958, 0x17235959, 0x17000001, 0x17000002 }, { -2, 0, 1, 2 } },
		{ "add60 leap_count_delay=-2",
		  { 0x18235958, 0x19235959, 0x19235960, 0x19000000 }, { -2, -1, -1, 0 } },
	};
	char words[96];
	int i, second;

	for (i = 0; i < LENGTH(cases); i++) {
		snprintf(words, sizeof(words), "time=%lld leap_at=%lld leap_form=%s",
			 NEW_YEAR_2027 - 2, NEW_YEAR_2027, cases[i].form);
		start(words);
		for (second = 0; second < 4; second++, now += MODEL_SECOND) {
			set("latch=1");
			EXPECT(digits() & 0xffffffff, cases[i].shown[second]);
			EXPECT(truth("utc") - NEW_YEAR_2027, cases[i].utc[second]);
			EXPECT(truth("pulse_tai"), NEW_YEAR_2027 - 2 + 37 + second);
		}
	}
}

static void late_and_torn_digits(void)
{
	start("digit_delay_ms=700");
	now = 6 * MODEL_SECOND + 700 * MS - 1;
	EXPECT(digits() & 0xff, 0x50);
	EXPECT(digits() & 0xff, 0x51);
	exchange(0x90);
	now += MODEL_SECOND;
	EXPECT(exchange(0xe0), 0xc1);
	set("latch=0");
	EXPECT(exchange(0xe0), 0xc2);
}

static void pulse_timing(void)
{
	s64 pulse = 7 * MODEL_SECOND + 50 * US;

	start("host_ppb=50000");
	EXPECT(exchange(0x61), 0x61);
	EXPECT(read_after(MODEL_SECOND), 0x51);
	exchange(0x8f);
	model_take_edge(&card);
	EXPECT(model_next_event(&card), pulse);
	EXPECT(read_after(pulse - 1 - now), 0x8f);
	now++;
	EXPECT(truth("line"), 1);
	EXPECT(model_take_edge(&card), pulse);
	EXPECT(truth("tai_ns"), (NEW_YEAR_2027 - 8 + 37) * MODEL_SECOND);
	EXPECT(read_after(500025 * US), 0x51);
	EXPECT(truth("line"), 0);
	EXPECT(truth("tai_ns") % MODEL_SECOND, 500 * MS);

	set("host_ppb=0 antenna=0 freewheel_ppb=-40 skip_pulses=3");
	now += 1000 * MODEL_SECOND;
	EXPECT(truth("pulses"), 2 + 1000 - 3);
	EXPECT(model_read(&card, now), 0x51);
	EXPECT(model_next_event(&card), truth("pulse_raw_ns") + MODEL_SECOND - 40000);
}

/* Over a period the wander cancels; over half of one it adds 2/3 of its height each second. */
static void wander(void)
{
	start("wander_ppb=3000 wander_period_s=200");
	now += 100 * MODEL_SECOND;
	EXPECT((truth("pulse_raw_ns") % MODEL_SECOND + 500) / 1000, 200);
	now += 100 * MODEL_SECOND + 500 * MS;
	EXPECT(llabs(truth("pulse_raw_ns") - 205 * MODEL_SECOND) < 100, true);
}

/* The mean and the greatest delay of 10,000 pulses, in us; the mean to the nearest ten. */
static void expect_delays(const char *words, s64 mean_us, s64 least_max_us, s64 most_max_us)
{
	s64 sum = 0, max = 0, delay;
	int i;

	start(words);
	exchange(0x61);
	for (i = 0; i < 10000; i++) {
		read_after(MODEL_SECOND);
		model_advance(&card, now += (1500 * MS - now % MODEL_SECOND) % MODEL_SECOND);
		delay = model_take_edge(&card) % MODEL_SECOND;
		sum += delay;
		max = delay > max ? delay : max;
		model_read(&card, now);
	}
	EXPECT((sum / 10000 + 5 * US) / (10 * US) * 10, mean_us);
	EXPECT(max >= least_max_us * US && max <= most_max_us * US, true);
}

static void jitter_and_steps(void)
{
	s64 from;

	expect_delays("jitter_ns=200000", 100, 199, 200);
	expect_delays("jitter_tail_ns=100000", 100, 700, 2000);

	start("skip_every=3");
	exchange(0x61);
	now += 30 * MODEL_SECOND;
	EXPECT(truth("pulses"), 20);

	start("strays_at_ms=600");
	for (now += 1500 * MS; now < 10 * MODEL_SECOND; now += 900 * MS) {
		EXPECT(exchange(0x8f), 0x8f);
		EXPECT(read_after(100 * MS - 100 * US), 0x51);
	}

	start("step_ppb=1000 step_period_s=10");
	from = truth("pulse_raw_ns");
	now += 40 * MODEL_SECOND;
	EXPECT(truth("pulse_raw_ns") - from, 40 * MODEL_SECOND + 20 * US);
}

static void open_behaviours(void)
{
	static const struct {
		const char *words;
		u8 first, then;
	} minute[] = {
		{ "minute=shared", 0x53, 0x53 }, { "minute=after", 0x51, 0x52 },
		{ "minute=instead", 0x52, 0x52 },
	}, simulated[] = {
		{ "simulated=replace", 0x58, 0x58 }, { "simulated=after", 0x69, 0x58 },
		{ "simulated=before", 0x58, 0x69 },
	};
	int i;

	for (i = 0; i < 3; i++) {
		start(minute[i].words);
		set("time=1798761629");
		exchange(0x63);
		EXPECT(read_after(6 * MODEL_SECOND - now), minute[i].first);
		EXPECT(read_after(100 * US), minute[i].then);

		start(simulated[i].words);
		EXPECT(exchange(0x69), simulated[i].first);
		EXPECT(read_after(100 * US), simulated[i].then);
		EXPECT(exchange(0x81), 0x61);
	}
}

static void busy_firmware(void)
{
	start("busy_ms=400 busy_at_ms=800");
	EXPECT(exchange(0x8f), 0);
	EXPECT(exchange(0x84), 0);
	EXPECT(read_after(198 * MS), 0);
	EXPECT(read_after(MS), 0x73);
	EXPECT(exchange(0x61), 0x61);
	now += 600 * MS;
	EXPECT(exchange(0x8f), 0x61);
	EXPECT(read_after(200 * MS), 0x51);
	EXPECT(read_after(200 * MS), 0x8f);

	start("busy_ms=400 busy_writes=lost");
	EXPECT(exchange(0x8f), 0);
	EXPECT(read_after(500 * MS), 0);
	EXPECT(exchange(0x8f), 0x8f);
}

static void port_variants(void)
{
	start("echo=1 reply_us=1000");
	EXPECT(exchange(0x84), 0x84);
	EXPECT(read_after(MS), 0x73);

	start("read_clears=1");
	EXPECT(exchange(0x84), 0x73);
	EXPECT(read_after(0), 0);

	start("irq_ack=write");
	EXPECT(exchange(0x68), 0x58);
	EXPECT(truth("line"), 1);
	EXPECT(exchange(0x8f), 0x8f);
	EXPECT(truth("line"), 0);
}

static void missing_and_blank(void)
{
	start("missing=0x9d/0x68 signature_cmd=0x9e");
	EXPECT(exchange(0x9d), 0x40);
	EXPECT(exchange(0x9e), 0x9e);
	EXPECT(exchange(0x6b), 0x40);
	EXPECT(truth("mask"), 0);
	EXPECT(!!strstr(truth_text(), "\nmissing=0x68/0x9d\n"), true);
	set("missing=");
	EXPECT(exchange(0x9d), 0x9d);

	start("temperature_sign=0xb altitude_sign=3 blank=speed/in_view");
	EXPECT(download(0x91, 6), 0x07ff12);
	EXPECT(download(0x92, 5), 0xb317f);
	EXPECT(download(0x95, 14), 0x000ffff3001634);
}

static void one_shot_faults(void)
{
	static const struct {
		const char *words;
		u8 reply, line, pulses;
	} cases[] = {
		{ "fault=none", 0x73, 0, 0 },
		{ "fault=drop", 0x61, 0, 0 },
		{ "fault=late", 0x61, 0, 0 },
		{ "fault=repeat", 0x61, 0, 0 },
		{ "fault=die", 0x61, 0, 0 },
		{ "fault=error42", 0x42, 0, 0 },
		{ "fault=notice_over_reply", 0x51, 1, 0 },
		{ "fault=reply_over_notice", 0x73, 1, 0 },
		{ "fault=pulse_over_reply", 0x51, 1, 1 },
		{ "fault=reply_over_pulse", 0x73, 1, 1 },
	};
	int i;

	for (i = 0; i < LENGTH(cases); i++) {
		start(cases[i].words);
		set("fault_at=1");
		EXPECT(exchange(0x61), 0x61);
		model_write(&card, now, 0x84);
		now += 100 * US;
		EXPECT(truth("line"), cases[i].line);
		EXPECT(read_after(0), cases[i].reply);
		EXPECT(truth("pulses"), cases[i].pulses);
		EXPECT(truth("busy_at_pulse") <= cases[i].pulses, true);
		EXPECT(truth("fault_armed"), 0);
		if (cases[i].pulses)
			EXPECT(truth("pulse_raw_ns"), now);
	}

	start("fault=late late_us=1000");
	exchange(0x84);
	exchange(0x8f);
	EXPECT(read_after(900 * US), 0x73);
	EXPECT(read_after(100 * US), 0x8f);
}

static void random_faults(void)
{
	int i, wrong = 0;

	start("flip_ppm=10000 seed=7");
	for (i = 0; i < 100000; i++)
		wrong += __builtin_popcount(exchange(0x8f) ^ 0x8f);
	EXPECT(truth("faults"), wrong);
	EXPECT(wrong > 900 && wrong < 1100, true);
}

static void dead_and_dirty(void)
{
	start("dirty=1");
	EXPECT(truth("mask") + truth("reply_irq") + truth("line"), 5);
	EXPECT(exchange(0xe2), 0xc1);
	set("stuck=0x51");
	now += 3 * MODEL_SECOND;
	EXPECT(truth("pulses") + truth("line"), 0);
	EXPECT(exchange(0x8f), 0x51);
	set("stuck=-1 reset=1");
	EXPECT(exchange(0x81), 0x60);
	EXPECT(exchange(0xe3), 0x40);
	set("absent=1");
	EXPECT(exchange(0x8f), 0xff);
}

static void bad_words(void)
{
	static const char * const bad[] = {
		"nonsense=1", "fix", "fix=", "=1", "fix=16", "fix=1x", "fix=-", "fix=0x", "bus=",
		"bus=is", "bus=isapci", "leap_at=5", "firmware=1", "firmware=1.16", "satellites=1",
		"satellites=1:2/", "satellites=256:1", "time=99999999999999999999999", "irq=none",
		"satellites=1:1/2:1/3:1/4:1/5:1/6:1/7:1/8:1/9:1/10:1/11:1/12:1/13:1",
	};
	char words[128], why[MODEL_WHY_SIZE];
	int i;

	start("");
	card.plugged = true;
	for (i = 0; i < LENGTH(bad); i++) {
		snprintf(words, sizeof(words), "speed=5,%s\n", bad[i]);
		EXPECT(model_configure(&card, now, words, why), -EINVAL);
		EXPECT(strncmp(why, bad[i], strnlen(bad[i], 48)), 0);
		EXPECT(truth("speed"), 0);
	}
}

/* Every line of the truth file, and so every setting, is in the manual. */
static void manual(void)
{
	static char page[32768];
	FILE *file = fopen("tools/sim/README.md", "r");
	const char *line;

	EXPECT(file && fread(page, 1, sizeof(page) - 1, file), true);
	if (file)
		fclose(file);
	start("");
	for (line = truth_text() + 1; *line; line += strcspn(line, "\n") + 1) {
		char setting[64], name[64];
		int length = strcspn(line, "=");

		snprintf(setting, sizeof(setting), "`%.*s=", length, line);
		snprintf(name, sizeof(name), "`%.*s`", length, line);
		if (!strstr(page, setting) && !strstr(page, name)) {
			printf("# %s is not documented\n", name);
			failed = true;
		}
	}
}

int main(void)
{
	static const struct {
		const char *name;
		void (*run)(void);
	} tests[] = {
		{ "example 1: upload", example_1 },
		{ "example 2: longitude", example_2 },
		{ "example 3: signatures", example_3 },
		{ "every record", records },
		{ "every day from 1980 to 2099", calendar },
		{ "wrong dates", wrong_dates },
		{ "leap seconds", leap_seconds },
		{ "late and torn digits", late_and_torn_digits },
		{ "pulse timing", pulse_timing },
		{ "wander", wander },
		{ "jitter, gaps and steps of the rate", jitter_and_steps },
		{ "open behaviours", open_behaviours },
		{ "busy firmware", busy_firmware },
		{ "variants of the port", port_variants },
		{ "missing commands and blank fields", missing_and_blank },
		{ "one-shot faults", one_shot_faults },
		{ "random faults", random_faults },
		{ "dead and dirty cards", dead_and_dirty },
		{ "bad words", bad_words },
		{ "every key is in the manual", manual },
	};
	int i, status = EXIT_SUCCESS;

	for (i = 0; i < LENGTH(tests); i++) {
		failed = false;
		tests[i].run();
		printf("%s model: %s\n", failed ? "not ok" : "ok", tests[i].name);
		if (failed)
			status = EXIT_FAILURE;
	}
	return status;
}
