// SPDX-License-Identifier: GPL-2.0
/* The card model's port: commands, replies, notices, and the faults among them. */
#include "model_port.h"
#include "model_record.h"
#include "model_time.h"

#define MODEL_UNKNOWN_COMMAND	0x40
#define MODEL_BAD_CHECKSUM	0x41
#define MODEL_GPS_IS_ACTIVE	0x42
#define MODEL_TIMELESS		0x43

/* The low nibble of the mask and of a notice. */
#define MODEL_EACH_SECOND	0x1
#define MODEL_EACH_MINUTE	0x2
#define MODEL_SIMULATED		0x8

/* A number below @limit, by SplitMix64. */
static u32 model_random(u64 *state, u32 limit)
{
	u64 z = *state += 0x9e3779b97f4a7c15ULL;

	z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9ULL;
	z = (z ^ z >> 27) * 0x94d049bb133111ebULL;
	return ((z ^ z >> 31) >> 32) * limit >> 32;
}

static bool model_chance(u64 *state, s64 ppm)
{
	return ppm && model_random(state, 1000000) < ppm;
}

s64 model_irq_latency(struct model *m)
{
	s64 spread = m->set.irq_latency_max_ns - m->set.irq_latency_min_ns;
	s64 tail = m->set.irq_tail_ns - m->set.irq_latency_max_ns;

	if (model_chance(&m->latency_random, m->set.irq_outlier_ppm))
		return m->set.irq_outlier_ns;
	if (tail > 0 && model_chance(&m->latency_random, m->set.irq_tail_ppm))
		return m->set.irq_latency_max_ns + model_random(&m->latency_random, tail + 1);
	if (spread <= 0)
		return m->set.irq_latency_min_ns;
	return m->set.irq_latency_min_ns + model_random(&m->latency_random, spread + 1);
}

/* The tail is nearly exponential: steps that go on with 15 chances in 16, and part of one more. */
static s64 model_draw_delay(struct model *m)
{
	s64 step = model_div(2 * m->set.jitter_tail_ns, 31);
	s64 delay = model_random(&m->jitter_random, m->set.jitter_ns + 1) +
		    model_random(&m->jitter_random, step + 1);

	while (step && model_random(&m->jitter_random, 16))
		delay += step;
	return delay;
}

static void model_note_edge(struct model *m)
{
	if (m->edge_ns == MODEL_NEVER)
		m->edge_ns = m->now;
}

s64 model_take_edge(struct model *m)
{
	s64 when = m->edge_ns;

	m->edge_ns = MODEL_NEVER;
	return when;
}

static void model_show(struct model *m, u8 byte, bool interrupt)
{
	if (model_is_silent(m))
		return;
	m->port = byte;
	if (interrupt && !m->line) {
		m->line = true;
		model_note_edge(m);
	}
}

static void model_notice(struct model *m, u8 bits)
{
	model_show(m, 0x50 | bits, true);
}

static bool model_reply_pending(const struct model *m)
{
	return m->due[MODEL_AT_REPLY] != MODEL_NEVER;
}

/* How much of the firmware's busy span is left, or 0 outside it. */
static s64 model_busy_left(const struct model *m)
{
	s64 into = model_mod(m->now - m->second_start - m->set.busy_at_ms * 1000000, MODEL_SECOND);
	s64 left = m->set.busy_ms * 1000000 - into;

	return left > 0 ? left : 0;
}

static bool model_lacks(const struct model *m, u8 command)
{
	/* In the order of the choices of missing=. */
	static const u8 commands[] = {
		0x68, 0x80, 0x81, 0x82, 0x83, 0x84, 0x8f, 0x90, 0x91, 0x92, 0x93, 0x94, 0x95, 0x96,
		0x97, 0x9d, 0x9e
	};
	const u8 *found = memchr(commands, (command & 0xf8) == 0x68 ? 0x68 : command,
				 sizeof(commands));

	return found && m->set.missing >> (found - commands) & 1;
}

static u8 model_open_record(struct model *m, u8 command)
{
	m->download = 0;
	m->part_read = false;
	m->straddled = false;
	m->past_first_nibble = false;
	if (command == 0x90 && m->set.reference == MODEL_NO_REFERENCE && m->set.timeless_error)
		return MODEL_TIMELESS;

	m->record_wild = command == 0x90 && m->set.wild_reads ? m->set.wild : 0;
	if (!model_build_record(m, command))
		return MODEL_UNKNOWN_COMMAND;
	m->download = command;
	m->part_read = true;
	m->count.downloads++;
	return command;
}

static u8 model_give_nibble(struct model *m, u8 offset)
{
	if (!m->download)
		return MODEL_UNKNOWN_COMMAND;
	if (!m->set.latch)
		model_build_record(m, m->download);
	if (offset >= m->record_length)
		return MODEL_UNKNOWN_COMMAND;

	if (offset && !m->past_first_nibble) {
		m->past_first_nibble = true;
		if (m->record_wild && m->set.wild_reads)
			m->set.wild_reads--;
	}
	/* Only now is it known that the record had not simply been abandoned. */
	m->count.busy_at_pulse += m->straddled;
	m->straddled = false;
	m->part_read = offset + 1 < m->record_length;
	return (offset & 1 ? 0xd0 : 0xc0) | m->record[offset];
}

static u8 model_take_nibble(struct model *m, u8 nibble)
{
	if (m->upload_length == MODEL_NIBBLES)
		return MODEL_UNKNOWN_COMMAND;
	m->upload[m->upload_length] = nibble;
	return m->upload_length++;
}

static u8 model_upload_command(struct model *m, u8 command)
{
	s64 utc;

	if (m->set.reference == MODEL_GPS)
		return MODEL_GPS_IS_ACTIVE;
	if (command == 0xa0) {
		m->upload_length = 0;
		return command;
	}
	if (!model_decode_upload(m, &utc))
		return MODEL_BAD_CHECKSUM;
	model_set_rtc(m, utc);
	m->count.uploads++;
	return command;
}

/* Carries out a command and returns its reply. */
static u8 model_execute(struct model *m, u8 command)
{
	switch (command) {
	case 0x20 ... 0x2f:
		return model_take_nibble(m, command & 0xf);
	case 0x60 ... 0x6f:
		m->mask = command & 0xf & ~MODEL_SIMULATED;
		return command;
	case 0x80:
		if (m->set.reference == MODEL_NO_REFERENCE)
			return MODEL_TIMELESS;
		return m->set.reference == MODEL_GPS ? 0xc1 : 0xc2;
	case 0x81:
		return 0x60 | m->mask;
	case 0x82:
	case 0x83:
		m->reply_irq = command == 0x82;
		return command;
	case 0x84:
		return 0x70 | m->set.equipment;
	case 0x8f:
		return command;
	case 0x90 ... 0x9f:
		return model_open_record(m, command);
	case 0xa0:
	case 0xa1:
		return model_upload_command(m, command);
	case 0xe0 ... 0xff:
		return model_give_nibble(m, command - 0xe0);
	default:
		return MODEL_UNKNOWN_COMMAND;
	}
}

/* Schedules the 0x58 that a command asks for, and returns when its reply is due. */
static s64 model_simulate(struct model *m, s64 due)
{
	s64 gap = m->set.notice_gap_us * 1000;

	model_schedule(m, MODEL_AT_SIMULATED,
		       m->set.simulated == MODEL_SIMULATED_AFTER ? due + gap : due);
	return m->set.simulated == MODEL_SIMULATED_BEFORE ? due + gap : due;
}

static void model_start_command(struct model *m, struct model_command command)
{
	s64 due = m->now + m->set.reply_us * 1000;

	m->running = command;
	if (command.fault == MODEL_LATE)
		due += m->set.late_us * 1000;

	if (command.fault >= MODEL_ERROR40 && command.fault <= MODEL_ERROR43) {
		m->reply = MODEL_UNKNOWN_COMMAND + command.fault - MODEL_ERROR40;
	} else if (model_lacks(m, command.byte)) {
		m->reply = MODEL_UNKNOWN_COMMAND;
	} else {
		m->reply = model_execute(m, command.byte);
		if ((command.byte & 0xf8) == (0x60 | MODEL_SIMULATED))
			due = model_simulate(m, due);
	}

	if (command.fault == MODEL_PULSE_OVER_REPLY || command.fault == MODEL_REPLY_OVER_PULSE)
		model_move_tick(m, due);
	/* Due together, the reply would be the later of the two. */
	if (command.fault == MODEL_PULSE_OVER_REPLY)
		due--;
	model_schedule(m, MODEL_AT_REPLY, due);
}

/* Starts the command in the one-byte latch, as soon as the firmware is free to. */
static void model_start_waiting(struct model *m)
{
	if (!m->has_waiting)
		return;
	if (model_busy_left(m)) {
		model_schedule(m, MODEL_AT_FREE, m->now + model_busy_left(m));
		return;
	}
	m->has_waiting = false;
	model_start_command(m, m->waiting);
}

static void model_finish_command(struct model *m)
{
	enum model_fault fault = m->running.fault;
	u8 byte = m->reply;

	if (fault == MODEL_FLIP)
		byte ^= 1 << model_random(&m->fault_random, 8);
	else if (fault == MODEL_GARBLE)
		byte ^= 1 + model_random(&m->fault_random, 255);
	else if (fault == MODEL_REPEAT)
		byte = m->last_reply;
	m->last_reply = m->reply;

	if (fault == MODEL_REPLY_OVER_NOTICE)
		model_notice(m, MODEL_EACH_SECOND);
	if (fault != MODEL_DROP)
		model_show(m, byte, m->reply_irq);
	if (fault == MODEL_NOTICE_OVER_REPLY)
		model_notice(m, MODEL_EACH_SECOND);
	model_start_waiting(m);
}

static void model_send_pulse(struct model *m)
{
	struct model_settings *set = &m->set;
	u8 bits = m->mask & MODEL_EACH_SECOND;

	if (!set->pulses || set->reference == MODEL_NO_REFERENCE || model_is_silent(m))
		return;
	if (set->skip_pulses) {
		set->skip_pulses--;
		return;
	}
	if (set->skip_every && !model_mod(m->tick_tai, set->skip_every))
		return;

	if (bits) {
		m->count.pulses++;
		m->count.busy_at_pulse += model_reply_pending(m);
		m->straddled = m->part_read && !model_reply_pending(m);
		if (set->double_pulses) {
			set->double_pulses--;
			model_schedule(m, MODEL_AT_DOUBLE, m->now + set->double_us * 1000);
		}
	}

	if (m->mask & MODEL_EACH_MINUTE &&
	    model_mod(model_display(m, m->tick_tai).utc, 60) == set->minute_second) {
		if (bits && set->minute == MODEL_MINUTE_AFTER)
			model_schedule(m, MODEL_AT_MINUTE, m->now + set->notice_gap_us * 1000);
		else if (set->minute == MODEL_MINUTE_SHARED)
			bits |= MODEL_EACH_MINUTE;
		else
			bits = MODEL_EACH_MINUTE;
	}
	if (bits)
		model_notice(m, bits);
}

/* Repeats that nobody was there to see are left out, so that catching up is cheap. */
static void model_repeat(struct model *m, enum model_event event, s64 hz, s64 until)
{
	s64 period = model_div(MODEL_SECOND, hz);

	model_schedule(m, event, m->now + (model_div(until - m->now, period) + 1) * period);
}

static void model_play(struct model *m, enum model_event event, s64 until)
{
	switch (event) {
	case MODEL_AT_SECOND:
		model_begin_second(m);
		if (m->set.stray_at_ms >= 0)
			model_schedule(m, MODEL_AT_STRAY, m->now + m->set.stray_at_ms * 1000000);
		else if (m->set.strays_at_ms >= 0)
			model_schedule(m, MODEL_AT_STRAY, m->now + m->set.strays_at_ms * 1000000);
		m->set.stray_at_ms = -1;
		break;
	case MODEL_AT_TICK:
		m->delay_ns = model_draw_delay(m);
		model_begin_tick(m);
		model_send_pulse(m);
		break;
	case MODEL_AT_REPLY:
		model_finish_command(m);
		break;
	case MODEL_AT_FREE:
		if (!model_reply_pending(m))
			model_start_waiting(m);
		break;
	case MODEL_AT_MINUTE:
		model_notice(m, MODEL_EACH_MINUTE);
		break;
	case MODEL_AT_SIMULATED:
		model_notice(m, MODEL_SIMULATED);
		break;
	case MODEL_AT_STORM:
		model_notice(m, MODEL_EACH_SECOND);
		model_repeat(m, event, m->set.storm_hz, until);
		break;
	case MODEL_AT_NEIGHBOUR:
		m->neighbour = true;
		model_note_edge(m);
		model_repeat(m, event, m->set.foreign_irq_hz, until);
		break;
	default:
		model_notice(m, MODEL_EACH_SECOND);
	}
}

void model_advance(struct model *m, s64 now)
{
	while (m->first_due <= now) {
		enum model_event event, first = MODEL_AT_SECOND;

		for (event = first + 1; event < MODEL_EVENTS; event++)
			if (m->due[event] < m->due[first])
				first = event;
		m->first_due = m->due[first];
		if (m->first_due > now)
			break;
		if (m->first_due > m->now)
			m->now = m->first_due;
		m->due[first] = MODEL_NEVER;
		model_play(m, first, now);
	}
	if (now > m->now)
		m->now = now;
}

static bool model_may_interrupt(const struct model *m, enum model_event event)
{
	if (event == MODEL_AT_NEIGHBOUR)
		return true;
	if (m->line || model_is_silent(m))
		return false;
	return event != MODEL_AT_REPLY || m->reply_irq || m->running.fault || m->has_waiting;
}

s64 model_next_event(const struct model *m)
{
	s64 next = m->due[MODEL_AT_SECOND];
	enum model_event event;

	for (event = MODEL_AT_TICK; event < MODEL_EVENTS; event++)
		if (m->due[event] < next && model_may_interrupt(m, event))
			next = m->due[event];
	return next;
}

u8 model_read(struct model *m, s64 now)
{
	u8 byte;

	model_advance(m, now);
	m->count.reads++;
	if (m->set.irq_ack == MODEL_ACK_READ)
		m->line = false;
	if (m->set.absent)
		return 0xff;
	if (m->set.stuck >= 0)
		return m->set.stuck;
	byte = m->port;
	if (m->set.read_clears)
		m->port = 0;
	return byte;
}

static enum model_fault model_draw_fault(struct model *m)
{
	struct model_settings *set = &m->set;
	enum model_fault armed = set->fault;
	u64 *random = &m->fault_random;

	if (armed && !set->fault_at) {
		set->fault = MODEL_NO_FAULT;
		return armed;
	}
	if (armed)
		set->fault_at--;

	if (model_chance(random, set->flip_ppm))
		return MODEL_FLIP;
	if (model_chance(random, set->garble_ppm))
		return MODEL_GARBLE;
	if (model_chance(random, set->drop_ppm))
		return MODEL_DROP;
	if (model_chance(random, set->late_ppm))
		return MODEL_LATE;
	if (model_chance(random, set->repeat_ppm))
		return MODEL_REPEAT;
	if (model_chance(random, set->error_ppm))
		return MODEL_ERROR40 + model_random(random, 4);
	return MODEL_NO_FAULT;
}

void model_write(struct model *m, s64 now, u8 byte)
{
	struct model_command command = { .byte = byte };

	model_advance(m, now);
	m->count.writes++;
	if (model_is_silent(m))
		return;
	if (m->set.irq_ack == MODEL_ACK_WRITE)
		m->line = false;
	if (m->set.echo)
		m->port = byte;
	if (m->set.busy_writes == MODEL_BUSY_LOST && model_busy_left(m))
		return;

	command.fault = model_draw_fault(m);
	m->count.faults += command.fault != MODEL_NO_FAULT;
	if (command.fault == MODEL_DIE) {
		m->set.dead = 1;
		model_drop_exchange(m);
	} else {
		m->waiting = command;
		m->has_waiting = true;
		if (!model_reply_pending(m) || m->set.overrun == MODEL_OVERRUN_REPLACE)
			model_start_waiting(m);
	}
	model_advance(m, now);
}

/* The card lets go of the line, and what it was about to say is lost. */
void model_drop_exchange(struct model *m)
{
	m->due[MODEL_AT_REPLY] = MODEL_NEVER;
	m->due[MODEL_AT_MINUTE] = MODEL_NEVER;
	m->due[MODEL_AT_SIMULATED] = MODEL_NEVER;
	m->due[MODEL_AT_DOUBLE] = MODEL_NEVER;
	m->has_waiting = false;
	m->line = false;
}

void model_reset(struct model *m)
{
	model_drop_exchange(m);
	m->port = 0;
	m->mask = 0;
	m->reply_irq = false;
	m->download = 0;
	m->part_read = false;
	m->upload_length = 0;
}

/* As after a crash: interrupts on, half an upload, half a download, a reply unread. */
void model_leave_dirty(struct model *m)
{
	static const u8 commands[] = { 0x63, 0x82, 0x26, 0x22, 0x21, 0x94, 0xe0, 0xe1 };
	unsigned int i;

	model_reset(m);
	for (i = 0; i < sizeof(commands); i++)
		model_show(m, model_execute(m, commands[i]), true);
}
