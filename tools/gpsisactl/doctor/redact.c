// SPDX-License-Identifier: GPL-2.0
/*
 * Decides which bytes of a trace could tell where the card is: those of the
 * position, altitude and satellite records. A trace is wanted when the bus is
 * faulty, so a byte is shown only when it is known to be harmless, whatever
 * it looks like.
 */
#include "doctor/redact.h"

#define ASK_REFERENCE		0x80

static bool is_record(__u8 byte)
{
	return (byte & 0xf0) == 0x90;
}

/* The time, the fix, the receiver's status, the signature and the firmware version. */
static bool is_harmless_record(__u8 byte)
{
	return (byte >= 0x90 && byte <= 0x92) || byte == 0x9d || byte == 0x9e;
}

static bool is_nibble(__u8 byte)
{
	return (byte & 0xe0) == 0xc0;
}

static bool is_offset(__u8 byte)
{
	return (byte & 0xe0) == 0xe0;
}

void redactor_write(struct redactor *redactor, __u8 byte)
{
	redactor->written = byte;
	if (is_record(byte))
		redactor->harmless_record = false;
	if (is_offset(byte) && !redactor->harmless_record)
		redactor->harmless_port = false;
}

bool redactor_may_show(struct redactor *redactor, __u8 byte)
{
	if (byte == redactor->written && !is_offset(byte) && !is_nibble(byte)) {
		redactor->harmless_port = true;
		if (is_record(byte))
			redactor->harmless_record = is_harmless_record(byte);
		return true;
	}
	if (is_nibble(byte) && !redactor->harmless_record && redactor->written != ASK_REFERENCE)
		return false;
	return redactor->harmless_port;
}
