/*
 * The STM32F103, after "Experimental platform" in Zhang et al. 2022: the line arrives by UART and DMA, PA7 times
 * DMX's BREAK, and a timer's interrupt clocks out each subframe and each reset.
 */
#include "port.h"

#include "scan.h"
#include "stm32f103.h"

#define PA_ADDRESS_LOW 0u /* PA0-PA6 */
#define ADDRESS_LOW_PINS 7u
#define PA_BREAK 7u
#define PA_ADDRESS_TOP 8u
#define PA_TX 9u
#define PA_RX 10u
#define PA_DRIVE_LINE 11u
#define PB_SUPPLY 0u
#define PB_BUS 8u /* PB8-PB15 */
#define PB_CONTROL (PB_BUS + BUS_DATA_LINES)
#define BUS_PINS 8u

#define CRYSTAL_HZ 8000000u
#define SYSTEM_HZ 72000000u
#define SUBFRAME_TICKS ((uint32_t)((SYSTEM_HZ * 2000ull / (1ull * RATE_MILLIHERTZ * SUBFRAMES) + 1u) / 2u))
/* The cycles in a step of the bus, of which one is the write itself. */
#define STEP_CYCLES ((BUS_SHORTEST_STEP_NS * (SYSTEM_HZ / 1000000u) + 999u) / 1000u)

/* DMA fills this, round and round. */
#define RING_SYMBOLS ((uint32_t)(1024u / sizeof(line_symbol)))
static line_symbol ring[RING_SYMBOLS];
static volatile bool is_line_low;
static bool started_after_fault;

static void set_mode(uint32_t port, unsigned pin, uint32_t mode) {
  GPIO_CR(port, pin) = (GPIO_CR(port, pin) & ~GPIO_CR_MODE(pin, GPIO_MODE_MASK)) | GPIO_CR_MODE(pin, mode);
}

static void put_bus(uint32_t controls) { GPIO_ODR(GPIOB) = controls << PB_CONTROL; }

void port_make_safe(void) {
  RCC_APB2ENR |= RCC_APB2ENR_IOPAEN | RCC_APB2ENR_IOPBEN;
  /* Reading it back lets the clock reach the ports before the first write. */
  (void)RCC_APB2ENR;
  put_bus(BUS_REST);
  port_drive_line(false);
  set_mode(GPIOA, PA_DRIVE_LINE, GPIO_MODE_OUTPUT_10MHZ);
  set_mode(GPIOB, PB_SUPPLY, GPIO_MODE_OUTPUT_10MHZ);
  for (unsigned pin = 0; pin < BUS_PINS; pin++) set_mode(GPIOB, PB_BUS + pin, GPIO_MODE_OUTPUT_10MHZ);
  latch_zeros(put_bus);
}

static void start_watchdog(void) {
  started_after_fault = RCC_CSR & RCC_CSR_IWDGRSTF;
  RCC_CSR |= RCC_CSR_RMVF;
  IWDG_KR = IWDG_KR_START;
  IWDG_KR = IWDG_KR_UNLOCK;
  IWDG_PR = IWDG_PR_DIVIDE_BY_4;
  IWDG_RLR = WATCHDOG_MS * IWDG_TYPICAL_HZ / 4u / 1000u;
  port_feed_watchdog();
}

/* If the crystal stops later, the clock security system raises a fault. */
static void start_clocks(void) {
  RCC_CR |= RCC_CR_HSEON;
  while (!(RCC_CR & RCC_CR_HSERDY)) {}
  FLASH_ACR = FLASH_ACR_PRFTBE | FLASH_ACR_LATENCY(2u);
  RCC_CFGR = RCC_CFGR_PLLSRC_HSE | RCC_CFGR_PLLMUL(SYSTEM_HZ / CRYSTAL_HZ) | RCC_CFGR_PPRE1_HALF;
  RCC_CR |= RCC_CR_PLLON | RCC_CR_CSSON;
  while (!(RCC_CR & RCC_CR_PLLRDY)) {}
  RCC_CFGR |= RCC_CFGR_SW_PLL;
  RCC_AHBENR |= RCC_AHBENR_DMA1EN;
  RCC_APB1ENR = RCC_APB1ENR_TIM2EN | RCC_APB1ENR_TIM3EN;
}

static void start_milliseconds(void) {
  SCB_SHPR3 = SCB_SHPR3_SYSTICK(PRIORITY_LAST);
  SYST_RVR = SYSTEM_HZ / 1000u - 1u;
  SYST_CVR = 0;
  SYST_CSR = SYST_CSR_ENABLE | SYST_CSR_TICKINT | SYST_CSR_CLKSOURCE_PROCESSOR;
}

static void start_timer(uint32_t timer, uint32_t prescale, uint32_t ticks) {
  TIM_PSC(timer) = prescale - 1u;
  TIM_ARR(timer) = ticks - 1u;
  TIM_EGR(timer) = TIM_EGR_UG;
  TIM_SR(timer) = 0;
  TIM_CR1(timer) = TIM_CR1_CEN;
}

static uint32_t ring_end(void) { return (RING_SYMBOLS - DMA1_CNDTR5) % RING_SYMBOLS; }

static uint32_t ring_before(uint32_t at) { return (at + RING_SYMBOLS - 1u) % RING_SYMBOLS; }

#if INPUT_IS_DMX

/* No byte is low for more than 36 us, and no BREAK for less than 88. */
#define TOO_LOW_FOR_A_BYTE_US 44u
#define BREAK_US 66u

/* The UART takes a long low for one byte of zeros. When the line rises, that byte is marked for what it was. */
static void on_edge(void) {
  static uint32_t fell_us, fell_ms;
  const uint32_t now_us = TIM_CNT(TIM3), now_ms = port_milliseconds();
  const bool was_low = is_line_low;
  EXTI_PR = BIT(PA_BREAK);
  is_line_low = !(GPIO_IDR(GPIOA) & BIT(PA_BREAK));
  if (is_line_low) {
    fell_us = now_us;
    fell_ms = now_ms;
  } else if (was_low) {
    /* The timer wraps in 65 ms, and a BREAK may be longer. */
    const uint32_t low_us = now_ms - fell_ms > 2u ? BREAK_US : (now_us - fell_us) % TIM_MOST_TICKS;
    if (low_us >= TOO_LOW_FOR_A_BYTE_US) ring[ring_before(ring_end())] = low_us >= BREAK_US ? LINE_BREAK : LINE_ERROR;
  }
}

static void start_timing_breaks(void) {
  start_timer(TIM3, SYSTEM_HZ / 1000000u, TIM_MOST_TICKS);
  EXTI_RTSR = BIT(PA_BREAK);
  EXTI_FTSR = BIT(PA_BREAK);
  EXTI_IMR = BIT(PA_BREAK);
  enable_interrupt(EXTI9_5_IRQ, PRIORITY_FIRST);
}

#endif

static void start_line(void) {
  DMA1_CPAR5 = (uintptr_t)&USART1_DR;
  DMA1_CMAR5 = (uintptr_t)ring;
  DMA1_CNDTR5 = RING_SYMBOLS;
  DMA1_CCR5 = DMA_CCR_PSIZE(sizeof ring[0]) | DMA_CCR_MSIZE(sizeof ring[0]) | DMA_CCR_MINC | DMA_CCR_CIRC | DMA_CCR_EN;
  USART1_BRR = (SYSTEM_HZ + BAUD / 2u) / BAUD;
  USART1_CR3 = USART_CR3_DMAR;
  USART1_CR1 = USART_CR1_UE | USART_CR1_RE | USART_CR1_TE;
  set_mode(GPIOA, PA_TX, GPIO_MODE_ALTERNATE_10MHZ);
#if INPUT_IS_DMX
  start_timing_breaks();
#endif
}

#define ON_PORT_B(controls) ((controls) << PB_CONTROL | BIT(PB_SUPPLY))

/*
 * A wait is a run of additions, each of which needs the result of the last and so takes a cycle of its own. A processor
 * may drop a `nop` without spending any time on it.
 */
#define WAIT ".rept %c[waits]\n adds %[count], #1\n .endr\n"

__attribute__((always_inline)) static inline void step_bus(uint32_t controls) {
  uint32_t count;
  GPIO_ODR(GPIOB) = ON_PORT_B(controls);
  __asm__ volatile(WAIT : [count] "=l"(count) : [waits] "i"(STEP_CYCLES - 1u) : "cc");
}

/* Clocks out the top nibble, and gives the rest. The work is done in the waits, so each step is STEP_CYCLES long. */
__attribute__((always_inline)) static inline uint32_t clock_nibble(uint32_t nibbles) {
  uint32_t pins, count;
  __asm__ volatile(
      "lsr %[pins], %[nibbles], #28\n"
      "orr %[pins], %[present], %[pins], lsl %[first_pin]\n"
      "str %[pins], [%[port]]\n"
      "eor %[pins], %[pins], %[to_shift]\n"
      "lsl %[nibbles], %[nibbles], #4\n" WAIT "str %[pins], [%[port]]\n" WAIT
      : [pins] "=&r"(pins), [nibbles] "+&r"(nibbles), [count] "=&l"(count)
      : [port] "r"(&GPIO_ODR(GPIOB)), [present] "r"(ON_PORT_B(BUS_PRESENT)), [first_pin] "i"(PB_BUS),
        [to_shift] "i"((BUS_PRESENT ^ BUS_SHIFT) << PB_CONTROL), [waits] "i"(STEP_CYCLES - 3u)
      : "cc");
  return nibbles;
}

/* It first latches what the last call shifted in, so that a subframe's length is the timer's alone. */
static void on_subframe(void) {
  static scan_run run;
  TIM_SR(TIM2) = 0;
  if (run.first) {
    step_bus(BUS_LATCH);
    step_bus(BUS_REST);
  }
  if (run.count == 0) run = scan_next();
  const plane *const subframe = run.first++;
  run.count--;
  uint32_t nibbles = 0;
#pragma GCC unroll 128
  for (unsigned clock = 0; clock < BUS_CLOCKS; clock++)
    nibbles = clock_nibble(clock % 8u == 0 ? subframe->words[clock / 8u] : nibbles);
}

static void start_bus(void) {
  const uint32_t prescale = SUBFRAME_TICKS / TIM_MOST_TICKS + 1u;
  start_timer(TIM2, prescale, SUBFRAME_TICKS / prescale);
  TIM_DIER(TIM2) = TIM_DIER_UIE;
  enable_interrupt(TIM2_IRQ, PRIORITY_SECOND);
}

void port_start(void) {
  RCC_APB2ENR |= RCC_APB2ENR_AFIOEN | RCC_APB2ENR_USART1EN;
  start_watchdog();
  /* The address switch is pulled down, and the line up. */
  GPIO_BSRR(GPIOA) = BIT(PA_BREAK) | BIT(PA_RX);
  for (unsigned pin = PA_ADDRESS_LOW; pin <= PA_ADDRESS_TOP; pin++) set_mode(GPIOA, pin, GPIO_MODE_INPUT_PULLED);
  set_mode(GPIOA, PA_RX, GPIO_MODE_INPUT_PULLED);
  start_clocks();
  start_milliseconds();
  start_line();
  start_bus();
}

/* Every subframe wakes the processor, and few bring work. */
void port_wait(void) {
  static uint32_t woke_ms;
  while (port_milliseconds() == woke_ms) wait_for_interrupt();
  woke_ms = port_milliseconds();
}

uint8_t port_address_switch(void) {
  const uint32_t pins = GPIO_IDR(GPIOA);
  return (uint8_t)((pins >> PA_ADDRESS_LOW) % BIT(ADDRESS_LOW_PINS) | (pins >> PA_ADDRESS_TOP & 1u) << ADDRESS_LOW_PINS);
}

size_t port_receive(const line_symbol **symbols) {
  static uint32_t next;
  const uint32_t from = next;
  uint32_t end = ring_end();
  /* While the line is low, the newest byte may yet turn out to be a BREAK. */
  if (is_line_low && end != from) end = ring_before(end);
  if (end < from) end = RING_SYMBOLS;
  next = end % RING_SYMBOLS;
  *symbols = &ring[from];
  return end - from;
}

bool port_send(uint8_t byte) {
  if (!(USART1_SR & USART_SR_TXE)) return false;
  USART1_DR = byte;
  return true;
}

bool port_has_sent(void) { return USART1_SR & USART_SR_TC; }

void port_drive_line(bool is_on) { GPIO_BSRR(GPIOA) = is_on ? BIT(PA_DRIVE_LINE) : GPIO_BSRR_RESET(PA_DRIVE_LINE); }

void port_feed_watchdog(void) { IWDG_KR = IWDG_KR_RELOAD; }

bool port_started_after_fault(void) { return started_after_fault; }

INTERRUPT_VECTORS static handler *const interrupts[32] = {
#if INPUT_IS_DMX
    [EXTI9_5_IRQ] = on_edge,
#endif
    [TIM2_IRQ] = on_subframe,
};
