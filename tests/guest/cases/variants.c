// SPDX-License-Identifier: GPL-2.0
/* Cards that keep to the maker's text, but not to the simulator's defaults. */
#include <glob.h>

#include "harness.h"

static struct gpsisa_snapshot get_snapshot(void)
{
	struct gpsisa_snapshot snapshot;

	EXPECT_OK(ioctl(card, GPSISA_GET_SNAPSHOT, &snapshot));
	expect_true_records(&snapshot);
	return snapshot;
}

static __s64 bus_errors(void)
{
	return counter("checksum_errors") + counter("protocol_errors") + counter("card_errors");
}

static void locks_cleanly(void)
{
	await_lock();
	judge_reports();
	expect_steady_lock(5 * SECOND);
	EXPECT_EQ(seen.lost + bus_errors() + counter("timeouts"), 0);
}

static void only_a_signature(void)
{
	struct gpsisa_info info = get_info();

	locks_cleanly();
	EXPECT_EQ(info.signature_command, 0x9e);
	EXPECT_EQ(info.flags, GPSISA_INFO_NO_FIRMWARE | GPSISA_INFO_NO_EQUIPMENT);
	EXPECT_EQ(info.firmware_major | info.firmware_minor | info.equipment, 0);
	EXPECT(!strcmp(read_text(SYSFS "firmware"), "unknown"));
}

static void no_firmware_version(void)
{
	locks_cleanly();
	EXPECT_EQ(get_info().flags, GPSISA_INFO_NO_FIRMWARE);
}

static void no_simulated_interrupt(void)
{
	locks_cleanly();
	EXPECT_EQ(get_info().flags, GPSISA_INFO_NO_SIMULATE);
	EXPECT_EQ(get_info().capture, GPSISA_CAPTURE_POLL);
}

static void missing_record(void)
{
	struct gpsisa_motion motion;

	locks_cleanly();
	EXPECT_ERRNO(ioctl(card, GPSISA_GET_MOTION, &motion), EBADRQC);
	EXPECT_EQ(get_snapshot().motion.flags, 0);
}

static void expect_no_temperature(__u32 flags, int error)
{
	struct gpsisa_receiver receiver;
	char text[16];
	glob_t found;

	locks_cleanly();
	EXPECT_ERRNO(ioctl(card, GPSISA_GET_RECEIVER, &receiver), error);
	EXPECT_EQ(receiver.flags, flags);
	EXPECT_EQ(receiver.temperature_c, 0);
	EXPECT_EQ(glob(SYSFS "hwmon*/temp1_input", 0, NULL, &found), 0);
	EXPECT_ERRNO(read(open(found.gl_pathv[0], O_RDONLY), text, sizeof(text)), ENODATA);
}

static void odd_temperature_sign(void)
{
	expect_no_temperature(GPSISA_PARTIAL | GPSISA_HAS_STATUS, EPROTO);
	/* The status beside it still counts. */
	sim("status=0x7e");
	await_state(GPSISA_STATE_FAULT, 4 * SECOND);
}

static void empty_status(void)
{
	expect_no_temperature(GPSISA_PARTIAL, 0);
	sim("temperature=25");
	observe(2 * SECOND);
	EXPECT_EQ(get_snapshot().receiver.flags, GPSISA_PARTIAL | GPSISA_HAS_TEMPERATURE);
}

static void other_odd_fields(void)
{
	struct gpsisa_snapshot all;

	locks_cleanly();
	all = get_snapshot();
	EXPECT_ERRNO(ioctl(card, GPSISA_GET_MOTION, &all.motion), EPROTO);
	EXPECT_EQ(all.fix.flags, GPSISA_PARTIAL | GPSISA_HAS_FIX);
	EXPECT_EQ(all.position.flags, GPSISA_VALID | GPSISA_POSITION_LONGITUDE);
	EXPECT_EQ(all.motion.flags, GPSISA_PARTIAL | GPSISA_HAS_SPEED);
	EXPECT_EQ(all.fix.in_view | all.position.latitude | all.motion.altitude_dm |
		  all.motion.course_deg, 0);
}

static void all_records(void)
{
	struct gpsisa_snapshot all = get_snapshot();

	expect_whole(&all);
	EXPECT_EQ(get_info().irq_status, GPSISA_IRQ_WORKING);
}

static void plain_card(void)
{
	locks_cleanly();
	all_records();
}

static void echo(void)
{
	plain_card();
	EXPECT_EQ(get_info().flags, GPSISA_INFO_ECHO);
}

/* The card's refusal comes only after the echo, which looks like its consent. */
static void echo_and_upload(void)
{
	struct gpsisa_set_time set = { .utc_sec = 2000000000 };

	EXPECT_ERRNO(ioctl(card, GPSISA_SET_TIME, &set), EBUSY);
	sim("reference=rtc");
	await_state(GPSISA_STATE_RTC, 3 * SECOND);
	EXPECT_OK(ioctl(card, GPSISA_SET_TIME, &set));
	EXPECT_EQ(truth("upload_utc"), set.utc_sec);
}

static void busy_card(const char *settings, int busy_ms, int at_ms)
{
	char config[200];

	/* The digits change with the pulse, or midway between two spans that would hide both. */
	snprintf(config, sizeof(config), "%s,busy_ms=%d,busy_at_ms=%d,digit_delay_ms=%d", settings,
		 busy_ms, at_ms, at_ms + busy_ms < 990 ? 0 : at_ms + busy_ms / 2 - 500);
	context("%s", config);
	/* The probe meets the busy span at another point each time. */
	pause_for(random() % SECOND);
	EXPECT_OK(insert_sim(config));
	EXPECT_OK(insert_module("gpsisa", ""));
	judge_begin();
	await_state(GPSISA_STATE_LOCKED, 10 * SECOND);
	judge_reports();
	expect_steady_lock(4 * SECOND);
	all_records();
	EXPECT_IN(get_info().busy_ms, 0, busy_ms + 100);
	judge_end();
	EXPECT_OK(remove_module("gpsisa"));
	EXPECT_EQ(truth("mask"), 0);
	EXPECT_OK(remove_module("gpsisa_sim"));
}

static void busy_at_every_phase(void)
{
	int at_ms;

	for (at_ms = 0; at_ms < 1000; at_ms += 100) {
		busy_card("busy_writes=wait", 400, at_ms);
		busy_card("busy_writes=lost", 500, at_ms + 37);
	}
}

/* A command that the card never took must not leave another record's nibbles to be read. */
static void busy_with_echo(void)
{
	int at_ms;

	for (at_ms = 3; at_ms < 1000; at_ms += 198) {
		busy_card("echo=1,reply_us=1000,busy_writes=wait", 400, at_ms);
		busy_card("echo=1,reply_us=1000,busy_writes=lost", 400, (at_ms + 20) % 1000);
	}
}

/* These two cards answer alike whenever they answer, but a second apart. */
static void busy_span_hides_the_step(void)
{
	observe(15 * SECOND);
	expect_untrusted(5 * SECOND, GPSISA_STATE_ACQUIRING, GPSISA_REASON_DIGITS);
	EXPECT_EQ(seen.trusted, 0);
}

/* "settling" ends after 15 s, also where a gap in the pulses keeps breaking the wait. */
static void names_cause(int reason)
{
	observe(30 * SECOND);
	expect_untrusted(10 * SECOND, GPSISA_STATE_ACQUIRING, reason);
}

static void replies_hide_pulses(void)
{
	names_cause(GPSISA_REASON_NO_PULSES);
}

static void no_fix_record(void)
{
	names_cause(GPSISA_REASON_UNREADABLE);
	sim("missing=");
	observe(1500 * MS);
	EXPECT_EQ(seen.time.reason, GPSISA_REASON_SETTLING);
	await_lock();
}

static void short_silence(void)
{
	__s64 at;

	await_lock();
	for (at = 0; at < SECOND; at += 190 * MS) {
		context("from %lld ms into the second", at / MS);
		observe_until(at);
		sim("dead=1");
		seen.states = 0;
		observe(SECOND);
		sim("dead=0");
		observe(2 * SECOND);
		EXPECT_EQ(seen.states, 0);
		expect_steady_lock(2 * SECOND);
	}
}

static void dies(void)
{
	__s64 at;

	for (at = 10 * MS; at < SECOND; at += 330 * MS) {
		context("at %lld ms into the second", at / MS);
		await_state(GPSISA_STATE_LOCKED, 12 * SECOND);
		observe_until(at);
		sim("dead=1");
		await_state(GPSISA_STATE_FAULT, 4 * SECOND);
		observe(2 * SECOND);
		sim("dead=0");
	}
	await_state(GPSISA_STATE_LOCKED, 12 * SECOND);
}

const struct test_case variant_cases[] = {
	{ "the signature on 0x9e, and 0x40 to all that can be spared", only_a_signature,
	  "signature_cmd=0x9e,missing=0x9d/0x81/0x82/0x83/0x84" },
	{ "the signature on 0x9d, and 0x40 to 0x9e", no_firmware_version, "missing=0x9e" },
	{ "no simulated interrupt", no_simulated_interrupt, "missing=0x68" },
	{ "no motion record, and none of the receiver", missing_record, "missing=0x95/0x92" },
	{ "0xb as the temperature's sign", odd_temperature_sign, "temperature_sign=0xb" },
	{ "a status of all zeros", empty_status, "status=0,temperature=0" },
	{ "other fields outside the table", other_odd_fields,
	  "blank=in_view/latitude,altitude_sign=0xb,course=360" },
	{ "the host's own byte shows for 1 ms", echo, "echo=1,reply_us=1000" },
	{ "the host's own byte shows, with reply_irq=1", echo, "echo=1", "reply_irq=1" },
	{ "the host's own byte shows in an upload", echo_and_upload, "echo=1,reply_us=1000" },
	{ "a read clears the port", plain_card, "read_clears=1" },
	{ "only a write lowers the interrupt line", plain_card, "irq_ack=write" },
	{ "busy firmware, at every phase of the second", busy_at_every_phase },
	{ "busy firmware behind an echo", busy_with_echo },
	{ "no lock if a busy span hides the pulse and a step with it", busy_span_hides_the_step,
	  "busy_ms=400,busy_at_ms=800,digit_delay_ms=0" },
	{ "nor if it hides a step just before the pulse", busy_span_hides_the_step,
	  "busy_ms=400,busy_at_ms=800,digit_delay_ms=900" },
	{ "pulses that keep being overwritten are named as the cause", replies_hide_pulses,
	  "reply_us=0,busy_ms=400,busy_at_ms=600,digit_delay_ms=450" },
	{ "so is a fix that was never read", no_fix_record, "missing=0x91" },
	{ "a second of silence does not cost the lock", short_silence, "" },
	{ "a busy card that dies is at fault within 4 s", dies, "busy_ms=400" },
	{ "so is any with timeout_ms=1000", dies, "", "timeout_ms=1000" },
	{}
};
