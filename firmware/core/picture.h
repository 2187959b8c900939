/* What each module should show: rules 4 to 6 and 8 of "What a board must do" in docs/stream.md. */
#ifndef PICTURE_H
#define PICTURE_H

#include "module.h"

/* Keeps a picture aside. Once shown, it repeats for `hold_ms`, where 0 is for ever. */
void picture_stage(unsigned module, const uint8_t *values, bool is_before_lut, uint32_t hold_ms);

/* Keeps aside a picture that is played once, for this long in whole cycles. It is dropped if too many are waiting. */
void picture_stage_once(unsigned module, const uint8_t *values, bool is_before_lut, uint32_t period_us);

/* Every module's picture starts in the same cycle. */
void picture_show_staged(uint32_t now_ms);
void picture_drop_staged(void);

/* Forgets every picture, which leaves 0 V. */
void picture_clear(void);

/* Watches `hold`, and hands the next picture to the scan. */
void picture_poll(uint32_t now_ms);

#endif
