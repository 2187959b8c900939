/* What both ports share. Sections are those of the ARMv6-M Architecture Reference Manual; ARMv7-M has the same. */
#ifndef CORTEX_M_H
#define CORTEX_M_H

#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define BIT(number) (1u << (number))

/* B3.2, System Control Block */
#define SCB_VTOR REGISTER(0xe000ed08u)
#define SCB_SHPR3 REGISTER(0xe000ed20u)
#define SCB_SHPR3_SYSTICK(priority) ((priority) << 24)

/* B3.3, SysTick */
#define SYST_CSR REGISTER(0xe000e010u)
#define SYST_CSR_ENABLE BIT(0)
#define SYST_CSR_TICKINT BIT(1)
#define SYST_CSR_CLKSOURCE_PROCESSOR BIT(2)
#define SYST_RVR REGISTER(0xe000e014u)
#define SYST_CVR REGISTER(0xe000e018u)

/* B3.4, Nested Vectored Interrupt Controller */
#define NVIC_ISER REGISTER(0xe000e100u)
#define NVIC_IPR(irq) REGISTER(0xe000e400u + (irq) / 4u * 4u)
#define NVIC_IPR_PRIORITY(irq, priority) ((priority) << (irq) % 4u * 8u)
#define PRIORITY_FIRST 0x00u
#define PRIORITY_SECOND 0x40u
#define PRIORITY_LAST 0xc0u

/* B1.5.3, the vector table. A port puts its interrupts' handlers, by number, in a table marked like this. */
typedef void handler(void);
#define INTERRUPT_VECTORS __attribute__((section(".interrupt_vectors"), used))

/* For interrupts 0 to 31. */
static inline void enable_interrupt(unsigned irq, uint32_t priority) {
  NVIC_IPR(irq) |= NVIC_IPR_PRIORITY(irq, priority);
  NVIC_ISER = BIT(irq);
}

static inline void wait_for_interrupt(void) { __asm__ volatile("wfi" ::: "memory"); }

/* Advances port_milliseconds. It is SysTick's handler, and a port with another timer calls it. */
void count_millisecond(void);

/* A port's own: from any state, latches 0 V and turns the supply and the RS-485 driver off. It may use no variable. */
void port_make_safe(void);

/* Latches 0 V on every pixel with no help from a timer. `put` sets the control lines, and clears the data lines. */
void latch_zeros(void (*put)(uint32_t controls));

#endif
