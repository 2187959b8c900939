/* Where pictures come from. An image has either input-stream.c or input-dmx.c. */
#ifndef INPUT_H
#define INPUT_H

#include "port.h"

void input_start(uint32_t now_ms);

/* Whatever was on its way for the old address is dropped. */
void input_set_address(uint8_t address_switch);

/* Takes what has arrived, which may be nothing. */
void input_poll(const line_symbol *symbols, size_t count, uint32_t now_ms);

/* True from a question until its answer has left. The bridge waits meanwhile, so nothing slow may be begun. */
bool input_is_answering(void);

#endif
