/* SPDX-License-Identifier: GPL-2.0 */
/* The bytes that pass through the card's port. Many commands are their own reply. */
#ifndef GPSISA_BYTES_H
#define GPSISA_BYTES_H

/* Which bits of a reply are known beforehand. */
#define GPSISA_WHOLE			0xff
#define GPSISA_CLASS			0xf0

/* Classes of byte. The low bits carry a value. */
#define GPSISA_BYTE_UPLOAD_NIBBLE	0x20
#define GPSISA_BYTE_ERROR		0x40
#define GPSISA_BYTE_NOTICE		0x50
#define GPSISA_BYTE_MASK		0x60
#define GPSISA_BYTE_EQUIPMENT		0x70
#define GPSISA_BYTE_DOWNLOAD		0x90
#define GPSISA_BYTE_EVEN_NIBBLE		0xc0
#define GPSISA_BYTE_ODD_NIBBLE		0xd0
#define GPSISA_BYTE_OFFSET		0xe0

/* Whole commands. */
#define GPSISA_CMD_GET_REFERENCE	0x80
#define GPSISA_CMD_GET_MASK		0x81
#define GPSISA_CMD_REPLY_IRQ_ON		0x82
#define GPSISA_CMD_REPLY_IRQ_OFF	0x83
#define GPSISA_CMD_GET_EQUIPMENT	0x84
#define GPSISA_CMD_CLEAR		0x8f
#define GPSISA_CMD_SIGNATURE		0x9d
#define GPSISA_CMD_FIRMWARE		0x9e
#define GPSISA_CMD_UPLOAD_BEGIN		0xa0
#define GPSISA_CMD_UPLOAD_COMMIT	0xa1

#endif
