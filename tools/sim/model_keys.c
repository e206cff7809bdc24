// SPDX-License-Identifier: GPL-2.0
/* The card model's keys: their names, ranges and defaults. */
#include "model_keys.h"

#define MODEL_YEAR_2100		4102444800LL
#define MODEL_MILLION		1000000

const char * const model_defaults[] = {
	"firmware=1.3 signature_cmd=0x9d equipment=3 leap=18 latch=1 stale_leap=-1",
	"fix=2 quality=1 in_view=9 in_use=7 antenna=1 freewheel_ppb=30 status=0x7f temperature=31",
	"latitude=23270500 longitude=-54301166 lat_hemisphere=-1 lon_hemisphere=-1",
	"altitude_dm=1634 satellites=2:44/5:47/9:38/12:41/17:49/20:35/25:43/28:29/31:26",
	"notice_gap_us=100 reply_us=100 pulses=1 double_us=1000 stray_at_ms=-1 strays_at_ms=-1",
	"temperature_sign=-1 altitude_sign=-1 minute_second=30",
	"seed=1 late_us=100000 stuck=-1 wander_period_s=600 step_period_s=600 digit_swing_s=1",
	NULL
};

#define MODEL_KEY(key, ...) \
	{ .name = #key, .offset = offsetof(struct model_settings, key), __VA_ARGS__ }
#define MODEL_RANGE(key, low, high, ...) MODEL_KEY(key, .min = (low), .max = (high), __VA_ARGS__)
#define MODEL_ONE_OF(...) \
	.format = MODEL_CHOICE, .choices = ((const char * const []){ __VA_ARGS__, NULL })
#define MODEL_ANY_OF(...) \
	.format = MODEL_SET, .choices = ((const char * const []){ __VA_ARGS__, NULL })

const struct model_key model_keys[] = {
	MODEL_KEY(bus, MODEL_ONE_OF("isa", "pci")),
	MODEL_KEY(firmware, .format = MODEL_VERSION, .form = "MAJOR.MINOR, each up to 15"),
	MODEL_RANGE(signature_cmd, 0x9d, 0x9e, .format = MODEL_HEX),
	MODEL_RANGE(foreign, 0, 1),
	MODEL_RANGE(equipment, 0, 15),
	MODEL_RANGE(absent, 0, 1),
	MODEL_KEY(irq, MODEL_ONE_OF("own", "none", "shared", "wrong"),
		  .effects = MODEL_AT_LOAD, .shown_as = "wiring"),
	MODEL_RANGE(dirty, 0, 1),

	MODEL_RANGE(time, 0, MODEL_YEAR_2100, .effects = MODEL_RENAMES),
	MODEL_RANGE(leap, 0, 99, .effects = MODEL_RENAMES),
	MODEL_RANGE(leap_at, 0, MODEL_YEAR_2100, .format = MODEL_MIDNIGHT,
		    .effects = MODEL_RENAMES),
	MODEL_KEY(leap_form, MODEL_ONE_OF("add60", "add00", "skip59", "skip00"),
		  .effects = MODEL_RENAMES),
	MODEL_RANGE(leap_count_delay, -MODEL_DAY, MODEL_DAY),
	MODEL_RANGE(phase_step_ns, -MODEL_DAY * MODEL_SECOND, MODEL_DAY * MODEL_SECOND),

	MODEL_RANGE(rollovers, 0, 6),
	MODEL_RANGE(digit_delay_ms, -9999, 9999),
	MODEL_RANGE(digit_swing_ms, -9999, 9999),
	MODEL_RANGE(digit_swing_s, 1, MODEL_DAY),
	MODEL_RANGE(frozen, 0, 1),
	MODEL_RANGE(latch, 0, 1),
	MODEL_RANGE(shown_offset, -MODEL_YEAR_2100, MODEL_YEAR_2100),
	MODEL_RANGE(stale_leap, -1, 99),
	MODEL_RANGE(wild, -MODEL_YEAR_2100, MODEL_YEAR_2100, .effects = MODEL_SETS_WILD),
	MODEL_RANGE(wild_reads, 0, MODEL_MILLION, .effects = MODEL_SETS_WILD_READS),
	MODEL_KEY(reference, MODEL_ONE_OF("gps", "rtc", "none"), .effects = MODEL_REALIGNS),
	MODEL_RANGE(rtc_offset, -MODEL_YEAR_2100, MODEL_YEAR_2100),
	MODEL_RANGE(rtc_phase_ns, 0, MODEL_SECOND - 1, .effects = MODEL_REALIGNS),
	MODEL_RANGE(upload_phase, 0, 1),
	MODEL_RANGE(fix, 0, 15),
	MODEL_RANGE(quality, 0, 15),
	MODEL_RANGE(in_view, 0, 99),
	MODEL_RANGE(in_use, 0, 99),
	MODEL_RANGE(antenna, 0, 1, .effects = MODEL_REALIGNS),
	MODEL_RANGE(freewheel_ppb, -10 * MODEL_MILLION, 10 * MODEL_MILLION),
	MODEL_RANGE(status, 0, 0xff, .format = MODEL_HEX),
	MODEL_RANGE(temperature, -99, 99),
	MODEL_RANGE(latitude, -59999999, 59999999),
	MODEL_RANGE(longitude, -599999999, 599999999),
	MODEL_RANGE(lat_hemisphere, -1, 15),
	MODEL_RANGE(lon_hemisphere, -1, 15),
	MODEL_RANGE(altitude_dm, -999999, 999999),
	MODEL_RANGE(speed, 0, 9999),
	MODEL_RANGE(course, 0, 999),
	MODEL_KEY(satellites, .format = MODEL_SKY, .form = "up to 12 of PRN:SNR, joined by /"),

	MODEL_KEY(minute, MODEL_ONE_OF("shared", "after", "instead")),
	MODEL_RANGE(minute_second, 0, 59),
	MODEL_KEY(checksum, MODEL_ONE_OF("xor", "sum")),
	MODEL_RANGE(upload_leap, 0, 1),
	MODEL_KEY(simulated, MODEL_ONE_OF("replace", "after", "before")),
	MODEL_RANGE(notice_gap_us, 1, MODEL_MILLION / 2),
	MODEL_RANGE(reply_us, 0, MODEL_MILLION),
	MODEL_KEY(overrun, MODEL_ONE_OF("queue", "replace")),
	MODEL_RANGE(timeless_error, 0, 1),
	MODEL_RANGE(echo, 0, 1),
	MODEL_RANGE(read_clears, 0, 1),
	MODEL_KEY(irq_ack, MODEL_ONE_OF("read", "write")),
	MODEL_RANGE(busy_ms, 0, 999),
	MODEL_RANGE(busy_at_ms, 0, 999),
	MODEL_KEY(busy_writes, MODEL_ONE_OF("wait", "lost")),
	MODEL_RANGE(temperature_sign, -1, 15),
	MODEL_RANGE(altitude_sign, -1, 15),
	MODEL_KEY(missing, MODEL_ANY_OF("0x68", "0x80", "0x81", "0x82", "0x83", "0x84", "0x8f",
					"0x90", "0x91", "0x92", "0x93", "0x94", "0x95", "0x96",
					"0x97", "0x9d", "0x9e")),
	MODEL_KEY(blank, MODEL_ANY_OF("in_view", "temperature", "latitude", "longitude",
				      "altitude", "speed", "course")),

	MODEL_RANGE(pulses, 0, 1, .shown_as = "pulses_on"),
	MODEL_RANGE(jitter_ns, 0, 10 * MODEL_MILLION),
	MODEL_RANGE(jitter_tail_ns, 0, MODEL_MILLION),
	MODEL_RANGE(skip_pulses, 0, MODEL_MILLION),
	MODEL_RANGE(skip_every, 0, MODEL_MILLION),
	MODEL_RANGE(double_pulses, 0, MODEL_MILLION),
	MODEL_RANGE(double_us, 1, MODEL_MILLION - 1),
	MODEL_RANGE(stray, 0, 1),
	MODEL_RANGE(stray_at_ms, -1, 999),
	MODEL_RANGE(strays_at_ms, -1, 999),
	MODEL_RANGE(storm_hz, 0, MODEL_MILLION, .effects = MODEL_STORMS),
	MODEL_RANGE(foreign_irq_hz, 0, MODEL_MILLION, .effects = MODEL_STORMS),

	MODEL_RANGE(seed, 0, 0xffffffffLL, .effects = MODEL_RESEEDS),
	MODEL_RANGE(flip_ppm, 0, MODEL_MILLION),
	MODEL_RANGE(garble_ppm, 0, MODEL_MILLION),
	MODEL_RANGE(drop_ppm, 0, MODEL_MILLION),
	MODEL_RANGE(late_ppm, 0, MODEL_MILLION),
	MODEL_RANGE(late_us, 0, 10 * MODEL_MILLION),
	MODEL_RANGE(repeat_ppm, 0, MODEL_MILLION),
	MODEL_RANGE(error_ppm, 0, MODEL_MILLION),
	MODEL_KEY(fault, .effects = MODEL_SETS_FAULT,
		  MODEL_ONE_OF("none", "flip", "garble", "drop", "late", "repeat", "error40",
			       "error41", "error42", "error43", "notice_over_reply",
			       "reply_over_notice", "pulse_over_reply", "reply_over_pulse", "die")),
	MODEL_RANGE(fault_at, 0, MODEL_MILLION, .effects = MODEL_SETS_FAULT_AT),
	MODEL_RANGE(dead, 0, 1),
	MODEL_RANGE(stuck, -1, 0xff, .format = MODEL_HEX),
	MODEL_RANGE(reset, 0, 1),

	MODEL_RANGE(access_ns, 0, 100000),
	MODEL_RANGE(irq_latency_min_ns, 0, MODEL_SECOND),
	MODEL_RANGE(irq_latency_max_ns, 0, MODEL_SECOND),
	MODEL_RANGE(irq_outlier_ppm, 0, MODEL_MILLION),
	MODEL_RANGE(irq_outlier_ns, 0, MODEL_SECOND),
	MODEL_RANGE(irq_tail_ppm, 0, MODEL_MILLION),
	MODEL_RANGE(irq_tail_ns, 0, MODEL_SECOND),
	MODEL_RANGE(host_ppb, -10 * MODEL_MILLION, 10 * MODEL_MILLION),
	MODEL_RANGE(wander_ppb, 0, MODEL_MILLION),
	MODEL_RANGE(wander_period_s, 4, MODEL_DAY),
	MODEL_RANGE(step_ppb, -MODEL_MILLION, MODEL_MILLION),
	MODEL_RANGE(step_period_s, 1, MODEL_DAY),
	{}
};
