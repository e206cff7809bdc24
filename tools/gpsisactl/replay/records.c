// SPDX-License-Identifier: GPL-2.0
/* Plays the probe's bytes and the records' nibbles to the driver's decoders. */
#include <ctype.h>

#include "hw/bytes.h"
#include "replay/replay.h"
#include "text/format.h"

static const char hex_digits[] = "0123456789abcdef";
static const char * const names[GPSISA_RECORDS] = {
	"time", "fix", "receiver", "latitude", "longitude", "motion", "satellites 1",
	"satellites 2", "signature", "firmware",
};

static void print_fields(const struct replay *replay, enum gpsisa_record record,
			 const struct gpsisa_fields *fields)
{
	bool gps = gpsisa_source_on_gps(&replay->trust.source);
	struct gpsisa_reading reading;
	int count = GPSISA_MAX_FIELDS;

	if (record == GPSISA_REC_TIME &&
	    !gpsisa_record_time(fields, gps, replay->date_floor, &reading)) {
		printf(" %s%s, leap count %u, %u rollovers", format_date(reading.utc).s,
		       reading.leap_second ? " again" : "", reading.leap, reading.rollovers);
		return;
	}
	while (count > 1 && !fields->value[count - 1] && !(fields->unknown >> (count - 1)))
		count--;
	for (int i = 0; i < count; i++)
		printf(fields->unknown & BIT(i) ? " ?" : " %u", fields->value[i]);
}

/* Ends the line with what the decoder makes of @nibbles. Returns whether it takes them. */
static bool decode(struct replay *replay, enum gpsisa_record record, const u8 *nibbles)
{
	unsigned int length = gpsisa_record_length(record);
	u8 checksum = gpsisa_record_checksum(nibbles, length);
	char text[GPSISA_SIGNATURE_LENGTH + 1];
	struct gpsisa_fields fields;
	bool sound;

	if (checksum != nibbles[length]) {
		printf(" the checksum is 0x%x, not 0x%x\n", nibbles[length], checksum);
		return false;
	}
	sound = !gpsisa_record_decode(record, nibbles, &fields);
	if (record == GPSISA_REC_SIGNATURE) {
		gpsisa_record_signature(&fields, text);
		putchar(' ');
		for (int i = 0; i < GPSISA_SIGNATURE_LENGTH; i++)
			putchar(isgraph((unsigned char)text[i]) ? text[i] : '?');
	} else {
		print_fields(replay, sound ? record : GPSISA_RECORDS, &fields);
	}
	puts(sound ? "" : ", which is refused");
	if (sound) {
		replay->fields[record] = fields;
		replay->decoded |= BIT(record);
	}
	return sound;
}

void replay_record(struct replay *replay)
{
	enum gpsisa_record record = replay_number(replay, "number", 0, GPSISA_RECORDS - 1);
	int error = replay_number(replay, "error", 0, 4095);
	const char *text = replay_text(replay, "nibbles");
	size_t count = text ? strspn(text, hex_digits) : 0;
	u8 nibbles[GPSISA_MAX_NIBBLES + 1];

	if (text && !error && count != gpsisa_record_length(record) + 1)
		replay_fail(replay, "the line is damaged: it has %zu nibbles, not %u", count,
			    gpsisa_record_length(record) + 1);
	printf("record %s:", names[record]);
	if (error) {
		printf(" failed with error %d%s\n", error,
		       text ? format_text(" after %zu nibbles", count).s : "");
	} else if (!text) {
		puts(" left out, as it tells the position");
	} else {
		for (size_t i = 0; i < count; i++)
			nibbles[i] = strchr(hex_digits, text[i]) - hex_digits;
		decode(replay, record, nibbles);
	}
}

/* The last byte that was read after the one written at @index, or -1. A read may leave a zero. */
static int reply_to(const struct probe_step *step, int index)
{
	int reply = -1;

	while (++index < step->count && !step->byte[index].written)
		if (step->byte[index].value || reply < 0)
			reply = step->byte[index].value;
	return reply;
}

/* A step for the signature is played to the decoder. Any other shows its last exchange. */
void replay_end_probe(struct replay *replay)
{
	unsigned int length = gpsisa_record_length(GPSISA_REC_SIGNATURE) + 1, got = 0;
	struct probe_step *step = &replay->step;
	u8 nibbles[GPSISA_MAX_NIBBLES + 1];
	int command = 0, reply = -1;

	if (!step->count)
		return;
	for (int i = 0; i < step->count && got < length; i++) {
		if (!step->byte[i].written || (step->byte[i].value == GPSISA_CMD_CLEAR && command))
			continue;
		command = step->byte[i].value;
		reply = reply_to(step, i);
		if (command != GPSISA_BYTE_OFFSET + got || (reply & 0xf0) !=
		    (got & 1 ? GPSISA_BYTE_ODD_NIBBLE : GPSISA_BYTE_EVEN_NIBBLE))
			got = 0;
		else
			nibbles[got++] = reply & 0xf;
	}
	printf("probe %s:", step->name);
	if (got == length)
		replay->found |= decode(replay, GPSISA_REC_SIGNATURE, nibbles);
	else
		printf(reply < 0 ? " 0x%02x got no reply\n" : " 0x%02x was answered with 0x%02x\n",
		       command, reply);
	replay->probed = true;
	replay->probe_is_cut |= step->count == PROBE_BYTES_MAX;
	step->count = 0;
}

/* "probe trace, STEP: MICROSECONDS>WRITTEN MICROSECONDS<READ ...". A step may take several. */
void replay_probe(struct replay *replay)
{
	struct probe_step *step = &replay->step;
	char name[sizeof(step->name)];
	const char *text = replay->line;
	int length = 0;

	if (sscanf(text, "probe trace, %39[ -9;-~]:%n", name, &length) != 1 || !length)
		replay_fail(replay, "the line is damaged: it names no step of the probe");
	if (strcmp(name, step->name))
		replay_end_probe(replay);
	memcpy(step->name, name, sizeof(name));
	for (text += length; *text; text += length) {
		if (step->count == PROBE_BYTES_MAX ||
		    sscanf(text, " %*u%1[<>]%2hhx%n", name, &step->byte[step->count].value,
			   &length) != 2)
			replay_fail(replay, "the line is damaged: it has a bad byte, or too many");
		step->byte[step->count++].written = name[0] == '>';
	}
}
