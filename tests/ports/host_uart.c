// SPDX-License-Identifier: GPL-2.0
/* Just enough of a 16450 to receive: a neighbour that has a stock driver of its own. */
#include <linux/serial_reg.h>

#include "host.h"

static u8 registers[8];

bool uart_irq_level(bool received)
{
	return received && registers[UART_IER] & UART_IER_RDI;
}

/* @received says whether a byte is waiting, and is cleared when that is read. */
void uart_access(struct access *access, bool *received)
{
	u32 offset = access->offset;

	if (offset <= UART_DLM && registers[UART_LCR] & UART_LCR_DLAB)
		return;
	if (access->write) {
		registers[offset] = access->value;
		return;
	}
	switch (offset) {
	case UART_RX:
		access->value = '.';
		*received = false;
		break;
	case UART_IIR:
		access->value = uart_irq_level(*received) ? UART_IIR_RDI : UART_IIR_NO_INT;
		break;
	case UART_LSR:
		access->value = UART_LSR_TEMT | UART_LSR_THRE | (*received ? UART_LSR_DR : 0);
		break;
	default:
		access->value = registers[offset];
	}
}
