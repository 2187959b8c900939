/* The Raspberry Pi Pico. PIO clocks the bus, and DMA feeds it, so the processor has no part in a pulse's width. */
#include "port.h"

#include "rp2040.h"
#include "scan.h"

#define PIN_DATA 0u    /* GP0-GP3, or GP0-GP15 */
#define PIN_ADDRESS 8u /* GP8-GP15 */
#define PIN_TX 16u
#define PIN_RX 17u
#define PIN_SUPPLY 18u
#define PIN_DRIVE_LINE 19u
#if HAS_ADDRESS_SWITCH
#define ADDRESS_PINS 0xffu
#define PIN_CONTROL 4u /* GP4-GP7 */
#else
#define ADDRESS_PINS 0u
#define PIN_CONTROL 20u /* GP20-GP22 */
#endif
#define BUS_PINS ((BIT(BUS_DATA_LINES) - 1u) << PIN_DATA | (BIT(BUS_CONTROL_LINES) - 1u) << PIN_CONTROL)
#define PINS 23u

#define CRYSTAL_HZ 12000000u
#define SYSTEM_HZ 125000000u
/* The boot ROM also restarts by the watchdog, after a UF2 is copied. This tells our restarts from its. */
#define OUR_WATCHDOG 0x53445745u

#define STEP_256THS ((uint32_t)((SYSTEM_HZ * 2000ull / (1ull * RATE_MILLIHERTZ * BUS_STEPS) + 1u) / 2u))
_Static_assert(STEP_256THS / 256u * (1000000000u / SYSTEM_HZ) >= BUS_SHORTEST_STEP_NS, "The rate is too high.");

/* It holds what arrives while a picture's subframes are built. */
#define RING_SYMBOLS (PLANE_WORDS > 16u ? 16384u : 4096u)
static line_symbol ring[RING_SYMBOLS];
static volatile uint32_t ring_written, ring_released;
static bool started_after_fault;

static void wait_for(const volatile uint32_t *status, uint32_t bits) {
  while ((*status & bits) != bits) {}
}

static void power_up(uint32_t blocks) {
  RESETS_RESET &= ~blocks;
  wait_for(&RESETS_RESET_DONE, blocks);
}

static void give_bus_to(uint32_t function) {
  for (unsigned pin = 0; pin < PINS; pin++)
    if (BUS_PINS & BIT(pin)) GPIO_CTRL(pin) = function;
}

static void put_bus(uint32_t controls) { SIO_GPIO_OUT = controls << PIN_CONTROL; }

void port_make_safe(void) {
  power_up(RESETS_IO_BANK0 | RESETS_PADS_BANK0);
  put_bus(BUS_REST);
  SIO_GPIO_OE = BUS_PINS | BIT(PIN_SUPPLY) | BIT(PIN_DRIVE_LINE);
  GPIO_CTRL(PIN_DRIVE_LINE) = GPIO_FUNCSEL_SIO;
  GPIO_CTRL(PIN_SUPPLY) = GPIO_FUNCSEL_SIO;
  give_bus_to(GPIO_FUNCSEL_SIO);
  latch_zeros(put_bus);
}

static void start_clocks(void) {
  XOSC_STARTUP = XOSC_STARTUP_DELAY(CRYSTAL_HZ / 100u);
  XOSC_CTRL = XOSC_CTRL_ENABLE | XOSC_CTRL_FREQ_RANGE_1_15MHZ;
  wait_for(&XOSC_STATUS, XOSC_STATUS_STABLE);
  CLK_REF_CTRL = CLK_REF_SRC_XOSC;
  wait_for(&CLK_REF_SELECTED, BIT(CLK_REF_SRC_XOSC));

  /* 12 MHz x 125 / 6 / 2 */
  power_up(RESETS_PLL_SYS);
  PLL_SYS_CS = PLL_CS_REFDIV(1u);
  PLL_SYS_FBDIV_INT = 125u;
  PLL_SYS_PWR = PLL_PWR_DSMPD | PLL_PWR_POSTDIVPD;
  wait_for(&PLL_SYS_CS, PLL_CS_LOCK);
  PLL_SYS_PRIM = PLL_PRIM_POSTDIV1(6u) | PLL_PRIM_POSTDIV2(2u);
  PLL_SYS_PWR = PLL_PWR_DSMPD;
  CLK_SYS_CTRL = CLK_SYS_AUXSRC_PLL_SYS | CLK_SYS_SRC_AUX;
  wait_for(&CLK_SYS_SELECTED, BIT(CLK_SYS_SRC_AUX));
  CLK_PERI_CTRL = CLK_PERI_AUXSRC_CLK_SYS | CLK_PERI_ENABLE;
}

static void start_watchdog(void) {
  started_after_fault = WATCHDOG_REASON != 0 && WATCHDOG_SCRATCH4 == OUR_WATCHDOG;
  WATCHDOG_SCRATCH4 = OUR_WATCHDOG;
  WATCHDOG_TICK = WATCHDOG_TICK_ENABLE | WATCHDOG_TICK_CYCLES(CRYSTAL_HZ / 1000000u);
  PSM_WDSEL = PSM_ALL & ~(PSM_ROSC | PSM_XOSC);
  port_feed_watchdog();
  WATCHDOG_CTRL = WATCHDOG_CTRL_ENABLE;
}

static void on_alarm(void) {
  TIMER_INTR = TIMER_INT_ALARM0;
  TIMER_ALARM0 += 1000u;
  count_millisecond();
}

/* The timer counts the watchdog's ticks, which are microseconds. */
static void start_milliseconds(void) {
  TIMER_INTE = TIMER_INT_ALARM0;
  TIMER_ALARM0 = TIMER_TIMERAWL + 1000u;
  enable_interrupt(TIMER_IRQ_0, PRIORITY_SECOND);
}

static void make_input(unsigned pin, uint32_t function, uint32_t pull) {
  PADS_GPIO(pin) = PADS_INPUT_ENABLE | PADS_SCHMITT | pull;
  GPIO_CTRL(pin) = function;
}

static void start_line(void) {
  const uint32_t divisor_64ths = (8u * SYSTEM_HZ / BAUD + 1u) / 2u;
  make_input(PIN_RX, GPIO_FUNCSEL_UART, PADS_PULL_UP);
  UART0_IBRD = divisor_64ths / 64u;
  UART0_FBRD = divisor_64ths % 64u;
  /* A receiver looks at one stop bit only, so this serves DMX too. */
  UART0_LCR_H = UART_LCR_H_WLEN_8 | UART_LCR_H_FEN;
  UART0_IMSC = UART_IMSC_RXIM | UART_IMSC_RTIM;
  UART0_CR = UART_CR_UARTEN | UART_CR_RXE | UART_CR_TXE;
  GPIO_CTRL(PIN_TX) = GPIO_FUNCSEL_UART;
  enable_interrupt(UART0_IRQ, PRIORITY_SECOND);
}

static line_symbol symbol_of(uint32_t data) {
#if INPUT_IS_DMX
  return (line_symbol)((data & UART_DR_DATA) | ((data & UART_DR_BE) ? LINE_BREAK : 0u) |
                       ((data & (UART_DR_FE | UART_DR_OE)) ? LINE_ERROR : 0u));
#else
  return (line_symbol)(data & UART_DR_DATA);
#endif
}

static void on_uart(void) {
  static uint32_t overrun;
  while (!(UART0_FR & UART_FR_RXFE)) {
    const uint32_t data = UART0_DR | overrun, written = ring_written;
    overrun = written - ring_released == RING_SYMBOLS ? UART_DR_OE : 0u;
    if (overrun) continue;
    ring[written % RING_SYMBOLS] = symbol_of(data);
    ring_written = written + 1u;
  }
}

/* The state machine's queue gives this time to answer: a subframe on a narrow bus, and 16 clocks on a wide one. */
static void on_run_read(void) {
  const scan_run run = scan_next();
  DMA_INTS0 = DMA_INT_CH0;
  DMA_CH0_AL3_TRANS_COUNT = run.count * PLANE_WORDS;
  DMA_CH0_AL3_READ_ADDR_TRIG = (uintptr_t)run.first;
}

#define CONTROL(controls) PIO_SIDE(controls, BUS_CONTROL_LINES)

static void start_bus(void) {
  /* Each instruction is one step of the bus. Y holds the number of clocks, less one. */
  static const uint16_t program[] = {
      PIO_MOV_X_Y | CONTROL(BUS_REST),
      PIO_OUT_PINS(BUS_DATA_LINES) | CONTROL(BUS_PRESENT),
      PIO_JMP_X_DECREMENT(1u) | CONTROL(BUS_SHIFT),
      PIO_OUT_PINS(32u * PLANE_WORDS - BUS_DATA_LINES * BUS_CLOCKS) | CONTROL(BUS_LATCH),
  };
  const unsigned length = sizeof program / sizeof program[0];
  for (unsigned at = 0; at < length; at++) PIO0_INSTR_MEM(at) = program[at];
  PIO0_SM0_EXECCTRL = PIO_EXECCTRL_WRAP_TOP(length - 1u);
  for (unsigned pin = 0; pin < PINS; pin++) {
    if (!(BUS_PINS & BIT(pin))) continue;
    PIO0_SM0_PINCTRL = PIO_PINCTRL_SET(pin, 1u);
    PIO0_SM0_INSTR = PIO_SET_PINDIRS(1u);
  }
  PIO0_SM0_PINCTRL = PIO_PINCTRL_OUT(PIN_DATA, BUS_DATA_LINES) | PIO_PINCTRL_SIDESET(PIN_CONTROL, BUS_CONTROL_LINES);
  PIO0_TXF0 = BUS_CLOCKS - 1u;
  PIO0_SM0_INSTR = PIO_PULL | CONTROL(BUS_REST);
  PIO0_SM0_INSTR = PIO_OUT_Y(32u) | CONTROL(BUS_REST);
  PIO0_SM0_SHIFTCTRL = PIO_SHIFTCTRL_AUTOPULL | PIO_SHIFTCTRL_OUT_LEFT | PIO_SHIFTCTRL_FJOIN_TX;
  PIO0_SM0_CLKDIV = PIO_CLKDIV_256THS(STEP_256THS);
  give_bus_to(GPIO_FUNCSEL_PIO0);

  DMA_CH0_WRITE_ADDR = (uintptr_t)&PIO0_TXF0;
  DMA_CH0_AL1_CTRL = DMA_CTRL_EN | DMA_CTRL_DATA_SIZE_WORD | DMA_CTRL_INCR_READ | DMA_CTRL_TREQ_PIO0_TX0;
  DMA_INTE0 = DMA_INT_CH0;
  on_run_read();
  enable_interrupt(DMA_IRQ_0, PRIORITY_FIRST);
  PIO0_CTRL = PIO_CTRL_SM0_ENABLE;
}

void port_start(void) {
  for (unsigned pin = 0; ADDRESS_PINS >> pin; pin++) make_input(PIN_ADDRESS + pin, GPIO_FUNCSEL_SIO, PADS_PULL_DOWN);
  start_clocks();
  start_watchdog();
  power_up(RESETS_DMA | RESETS_PIO0 | RESETS_TIMER | RESETS_UART0);
  start_milliseconds();
  start_line();
  start_bus();
  SIO_GPIO_OUT_SET = BIT(PIN_SUPPLY);
}

void port_wait(void) { wait_for_interrupt(); }

uint8_t port_address_switch(void) { return (uint8_t)(SIO_GPIO_IN >> PIN_ADDRESS & ADDRESS_PINS); }

size_t port_receive(const line_symbol **symbols) {
  static uint32_t handed_over;
  const uint32_t at = handed_over % RING_SYMBOLS, waiting = ring_written - handed_over;
  const uint32_t count = waiting < RING_SYMBOLS - at ? waiting : RING_SYMBOLS - at;
  ring_released = handed_over;
  handed_over += count;
  *symbols = &ring[at];
  return count;
}

bool port_send(uint8_t byte) {
  if (UART0_FR & UART_FR_TXFF) return false;
  UART0_DR = byte;
  return true;
}

bool port_has_sent(void) { return !(UART0_FR & UART_FR_BUSY); }

void port_drive_line(bool is_on) {
  if (is_on) SIO_GPIO_OUT_SET = BIT(PIN_DRIVE_LINE);
  else SIO_GPIO_OUT_CLR = BIT(PIN_DRIVE_LINE);
}

void port_feed_watchdog(void) { WATCHDOG_LOAD = WATCHDOG_LOAD_TICKS(WATCHDOG_MS * 1000u); }

bool port_started_after_fault(void) { return started_after_fault; }

INTERRUPT_VECTORS static handler *const interrupts[32] = {
    [TIMER_IRQ_0] = on_alarm,
    [DMA_IRQ_0] = on_run_read,
    [UART0_IRQ] = on_uart,
};
