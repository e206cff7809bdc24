/* SPDX-License-Identifier: GPL-2.0 */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM gpsisa

#if !defined(GPSISA_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define GPSISA_TRACE_H

#include <linux/tracepoint.h>

TRACE_EVENT(gpsisa_port,
	    TP_PROTO(int card, bool write, u8 byte),
	    TP_ARGS(card, write, byte),
	    TP_STRUCT__entry(__field(int, card)
			     __field(bool, write)
			     __field(u8, byte)),
	    TP_fast_assign(__entry->card = card;
			   __entry->write = write;
			   __entry->byte = byte;),
	    TP_printk("card=%d %s=0x%02x", __entry->card, __entry->write ? "write" : "read",
		      __entry->byte));

TRACE_EVENT(gpsisa_pulse,
	    TP_PROTO(int card, s64 raw_ns, u32 width_ns, s64 residual_ns, int verdict),
	    TP_ARGS(card, raw_ns, width_ns, residual_ns, verdict),
	    TP_STRUCT__entry(__field(s64, raw_ns)
			     __field(s64, residual_ns)
			     __field(int, card)
			     __field(u32, width_ns)
			     __field(int, verdict)),
	    TP_fast_assign(__entry->card = card;
			   __entry->raw_ns = raw_ns;
			   __entry->width_ns = width_ns;
			   __entry->residual_ns = residual_ns;
			   __entry->verdict = verdict;),
	    TP_printk("card=%d raw_ns=%lld width_ns=%u residual_ns=%lld %s", __entry->card,
		      __entry->raw_ns, __entry->width_ns, __entry->residual_ns,
		      __print_symbolic(__entry->verdict, { 0, "good" }, { 1, "late" },
				       { 2, "repeat" }, { 3, "stray" })));

TRACE_EVENT(gpsisa_state,
	    TP_PROTO(int card, const char *state, const char *reason),
	    TP_ARGS(card, state, reason),
	    TP_STRUCT__entry(__field(int, card)
			     __array(char, state, 16)
			     __array(char, reason, 16)),
	    TP_fast_assign(__entry->card = card;
			   strscpy_pad(__entry->state, state, sizeof(__entry->state));
			   strscpy_pad(__entry->reason, reason, sizeof(__entry->reason));),
	    TP_printk("card=%d state=%s reason=%s", __entry->card, __entry->state,
		      __entry->reason));

#define GPSISA_TRACE_LINE_SIZE	200

/* One line of a recording; see event/recording.c. */
TRACE_EVENT(gpsisa_replay,
	    TP_PROTO(int card, const char *line),
	    TP_ARGS(card, line),
	    TP_STRUCT__entry(__field(int, card)
			     __dynamic_array(char, line, strlen(line) + 1)),
	    TP_fast_assign(__entry->card = card;
			   memcpy(__get_dynamic_array(line), line, strlen(line) + 1);),
	    TP_printk("card=%d %s", __entry->card, __get_str(line)));

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH include
#define TRACE_INCLUDE_FILE gpsisa_trace
#include <trace/define_trace.h>
