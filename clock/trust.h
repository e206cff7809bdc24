/* SPDX-License-Identifier: GPL-2.0 */
/* Decides whether the time can be trusted. Pure functions; all instants are raw. */
#ifndef GPSISA_TRUST_H
#define GPSISA_TRUST_H

#include "clock/local.h"
#include "clock/pairing.h"
#include "include/gpsisa_settings.h"

/**
 * struct gpsisa_drift - what the latest lock showed of the outage before it
 * @flags: GPSISA_OUTAGE_HOST_DRIFT and GPSISA_OUTAGE_CARD_DRIFT
 * @host_ns: as in struct gpsisa_outage
 * @card_ns: the same
 * @card_span_ns: the same
 * @error_ns: the same
 */
struct gpsisa_drift {
	u16 flags;
	s64 host_ns;
	s64 card_ns;
	s64 card_span_ns;
	s64 error_ns;
};

/**
 * struct gpsisa_health - what the card last said of itself
 * @silent: it does not answer
 * @reference: GPSISA_REFERENCE_*
 * @fix: the last fix
 * @fix_ns: when that was read, or 0
 * @status: GPSISA_RECEIVER_*, or 0 if the receiver has not said
 * @status_ns: when that was read, or 0
 */
struct gpsisa_health {
	bool silent;
	u32 reference;
	struct gpsisa_fix fix;
	s64 fix_ns;
	u32 status;
	s64 status_ns;
};

/**
 * struct gpsisa_trust - everything that the time is made from
 * @setting: set by gpsisa_trust_set()
 * @min_leap: a lower leap count is stale
 * @table_leap: the leap count by a leap table
 * @table_midnight: which has no leap second before this one
 * @health: set by gpsisa_trust_health()
 * @grid: when the card's seconds begin
 * @pairing: what the card calls them
 * @download_ns: when the digits were last read in full, or 0
 * @gps: the count that GPS started
 * @rtc: the count that the card's RTC started, which is kept only while it is the reference
 * @pending: why the time of either is withheld
 * @steady: see GPSISA_TIME_STEADY
 * @clocksource: set by gpsisa_trust_clocksource()
 * @waited_ns: for how long the card has been expected to become steady
 * @reviewed_ns: when gpsisa_trust_review() last ran, or 0
 * @expires_ns: no time is given from then on, unless it has been reviewed
 * @drift: during the latest outage
 * @jump_outcome: GPSISA_JUMP_*, of the latest jump once it has ended
 * @state: GPSISA_STATE_*
 * @reason: GPSISA_REASON_*
 */
struct gpsisa_trust {
	s32 setting[GPSISA_SETTINGS];
	s32 min_leap;
	s32 table_leap;
	time64_t table_midnight;
	struct gpsisa_health health;
	struct gpsisa_grid grid;
	struct gpsisa_pairing pairing;
	s64 download_ns;
	struct gpsisa_local gps;
	struct gpsisa_local rtc;
	struct gpsisa_pending pending;
	bool steady;
	u8 clocksource;
	s64 waited_ns;
	s64 reviewed_ns;
	s64 expires_ns;
	struct gpsisa_drift drift;
	u32 jump_outcome;
	u16 state;
	u16 reason;
};

static inline bool gpsisa_trust_on_gps(const struct gpsisa_trust *trust)
{
	return trust->health.reference == GPSISA_REFERENCE_GPS;
}

/* The count for the card's present reference. */
static inline struct gpsisa_local *gpsisa_trust_local(struct gpsisa_trust *trust)
{
	return gpsisa_trust_on_gps(trust) ? &trust->gps : &trust->rtc;
}

/* The RTC's digits are the card's own, so only the receiver's need correcting. */
static inline s32 gpsisa_trust_second_offset(const struct gpsisa_trust *trust)
{
	return gpsisa_trust_on_gps(trust) ? trust->setting[GPSISA_SECOND_OFFSET] : 0;
}

/* evidence.c takes in what the card shows. Follow each of these with gpsisa_trust_review(). */
void gpsisa_trust_forget(struct gpsisa_trust *trust);
void gpsisa_trust_forget_card(struct gpsisa_trust *trust);
void gpsisa_trust_set(struct gpsisa_trust *trust, enum gpsisa_setting which, s32 value, s64 now_ns);
void gpsisa_trust_next_leap(struct gpsisa_trust *trust, const struct gpsisa_next_leap *next,
			    s64 now_ns);
void gpsisa_trust_clocksource(struct gpsisa_trust *trust, u8 clocksource);
void gpsisa_trust_health(struct gpsisa_trust *trust, const struct gpsisa_health *health);
enum gpsisa_verdict gpsisa_trust_pulse(struct gpsisa_trust *trust,
				       const struct gpsisa_pulse *pulse, s64 now_ns);
struct gpsisa_match gpsisa_trust_read(struct gpsisa_trust *trust, const struct gpsisa_read *read);
void gpsisa_trust_drop_stale_grid(struct gpsisa_trust *trust, s64 now_ns);

/* And says what it amounts to. */
bool gpsisa_trust_digits_valid(const struct gpsisa_trust *trust);
struct gpsisa_jump gpsisa_trust_jump(const struct gpsisa_trust *trust,
				     const struct gpsisa_local *local, s64 index);

/* trust.c decides. */
void gpsisa_trust_review(struct gpsisa_trust *trust, s64 now_ns);
void gpsisa_trust_raise(struct gpsisa_trust *trust, const struct gpsisa_doubt *doubt);
int gpsisa_trust_end(struct gpsisa_trust *trust, const struct gpsisa_doubt *doubt);
int gpsisa_trust_accept(struct gpsisa_trust *trust);
s64 gpsisa_trust_wait_left(const struct gpsisa_trust *trust, s64 now_ns);
bool gpsisa_trust_wants_steps(const struct gpsisa_trust *trust, s64 index);
s64 gpsisa_trust_holdover_end(const struct gpsisa_trust *trust, const struct gpsisa_local *local);

/* readout.c fills in a @time that is zero but for its raw_ns and system_ns. */
void gpsisa_trust_time(const struct gpsisa_trust *trust, u8 clocksource, struct gpsisa_time *time);
bool gpsisa_trust_pulse_time(const struct gpsisa_trust *trust, struct gpsisa_time *time);
u32 gpsisa_trust_doubts(const struct gpsisa_trust *trust);
struct gpsisa_jump gpsisa_trust_open_jump(const struct gpsisa_trust *trust);

#endif
