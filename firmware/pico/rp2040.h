/* The registers that this port uses. Sections are those of the RP2040 Datasheet. */
#ifndef RP2040_H
#define RP2040_H

#include "cortex-m.h"

/* 2.3.1, SIO */
#define SIO_GPIO_IN REGISTER(0xd0000004u)
#define SIO_GPIO_OUT REGISTER(0xd0000010u)
#define SIO_GPIO_OUT_SET REGISTER(0xd0000014u)
#define SIO_GPIO_OUT_CLR REGISTER(0xd0000018u)
#define SIO_GPIO_OE REGISTER(0xd0000020u)

/* 2.3.2, Interrupts */
#define TIMER_IRQ_0 0u
#define DMA_IRQ_0 11u
#define UART0_IRQ 20u

/* 2.5.7, DMA */
#define DMA_CH0_WRITE_ADDR REGISTER(0x50000004u)
#define DMA_CH0_AL1_CTRL REGISTER(0x50000010u)
#define DMA_CTRL_EN BIT(0)
#define DMA_CTRL_DATA_SIZE_WORD (2u << 2)
#define DMA_CTRL_INCR_READ BIT(4)
#define DMA_CTRL_TREQ_PIO0_TX0 (0u << 15)
#define DMA_CH0_AL3_TRANS_COUNT REGISTER(0x50000038u)
#define DMA_CH0_AL3_READ_ADDR_TRIG REGISTER(0x5000003cu)
#define DMA_INTE0 REGISTER(0x50000404u)
#define DMA_INTS0 REGISTER(0x5000040cu)
#define DMA_INT_CH0 BIT(0)

/* 2.6.3, Flash. The vector table follows the 256 bytes of the second boot stage. */
#define FLASH_VECTORS 0x10000100u

/* 2.13.5, Power-on state machine */
#define PSM_WDSEL REGISTER(0x40010008u)
#define PSM_ALL 0x1ffffu
#define PSM_ROSC BIT(0)
#define PSM_XOSC BIT(1)

/* 2.14.3, Subsystem resets */
#define RESETS_RESET REGISTER(0x4000c000u)
#define RESETS_RESET_DONE REGISTER(0x4000c008u)
#define RESETS_DMA BIT(2)
#define RESETS_IO_BANK0 BIT(5)
#define RESETS_PADS_BANK0 BIT(8)
#define RESETS_PIO0 BIT(10)
#define RESETS_PLL_SYS BIT(12)
#define RESETS_TIMER BIT(21)
#define RESETS_UART0 BIT(22)

/* 2.15.7, Clocks. A SELECTED register has one bit for each source. */
#define CLK_REF_CTRL REGISTER(0x40008030u)
#define CLK_REF_SELECTED REGISTER(0x40008038u)
#define CLK_REF_SRC_XOSC 2u
#define CLK_SYS_CTRL REGISTER(0x4000803cu)
#define CLK_SYS_SELECTED REGISTER(0x40008044u)
#define CLK_SYS_SRC_AUX 1u
#define CLK_SYS_AUXSRC_PLL_SYS (0u << 5)
#define CLK_PERI_CTRL REGISTER(0x40008048u)
#define CLK_PERI_AUXSRC_CLK_SYS (0u << 5)
#define CLK_PERI_ENABLE BIT(11)

/* 2.16.7, Crystal oscillator */
#define XOSC_CTRL REGISTER(0x40024000u)
#define XOSC_CTRL_FREQ_RANGE_1_15MHZ 0xaa0u
#define XOSC_CTRL_ENABLE (0xfabu << 12)
#define XOSC_STATUS REGISTER(0x40024004u)
#define XOSC_STATUS_STABLE BIT(31)
#define XOSC_STARTUP REGISTER(0x4002400cu)
#define XOSC_STARTUP_DELAY(cycles) ((cycles) / 256u)

/* 2.18.4, PLL */
#define PLL_SYS_CS REGISTER(0x40028000u)
#define PLL_CS_REFDIV(divisor) (divisor)
#define PLL_CS_LOCK BIT(31)
#define PLL_SYS_PWR REGISTER(0x40028004u)
#define PLL_PWR_DSMPD BIT(2)
#define PLL_PWR_POSTDIVPD BIT(3)
#define PLL_SYS_FBDIV_INT REGISTER(0x40028008u)
#define PLL_SYS_PRIM REGISTER(0x4002800cu)
#define PLL_PRIM_POSTDIV1(divisor) ((divisor) << 16)
#define PLL_PRIM_POSTDIV2(divisor) ((divisor) << 12)

/* 2.19.6, GPIO and pads */
#define GPIO_CTRL(pin) REGISTER(0x40014004u + 8u * (pin))
#define GPIO_FUNCSEL_UART 2u
#define GPIO_FUNCSEL_SIO 5u
#define GPIO_FUNCSEL_PIO0 6u
#define PADS_GPIO(pin) REGISTER(0x4001c004u + 4u * (pin))
#define PADS_SCHMITT BIT(1)
#define PADS_PULL_DOWN BIT(2)
#define PADS_PULL_UP BIT(3)
#define PADS_INPUT_ENABLE BIT(6)

/* 3.4, PIO instructions */
#define PIO_JMP_X_DECREMENT(address) (0x0040u | (address))
#define PIO_OUT_PINS(bits) (0x6000u | (bits) % 32u)
#define PIO_OUT_Y(bits) (0x6040u | (bits) % 32u)
#define PIO_PULL 0x80a0u
#define PIO_MOV_X_Y 0xa022u
#define PIO_SET_PINDIRS(mask) (0xe080u | (mask))
#define PIO_SIDE(pins, count) ((pins) << (13u - (count)))

/* 3.7, PIO registers */
#define PIO0_CTRL REGISTER(0x50200000u)
#define PIO_CTRL_SM0_ENABLE BIT(0)
#define PIO0_TXF0 REGISTER(0x50200010u)
#define PIO0_INSTR_MEM(address) REGISTER(0x50200048u + 4u * (address))
#define PIO0_SM0_CLKDIV REGISTER(0x502000c8u)
#define PIO_CLKDIV_256THS(divisor) ((divisor) << 8)
#define PIO0_SM0_EXECCTRL REGISTER(0x502000ccu)
#define PIO_EXECCTRL_WRAP_TOP(address) ((address) << 12)
#define PIO0_SM0_SHIFTCTRL REGISTER(0x502000d0u)
#define PIO_SHIFTCTRL_AUTOPULL BIT(17)
#define PIO_SHIFTCTRL_OUT_LEFT (0u << 19)
#define PIO_SHIFTCTRL_FJOIN_TX BIT(30)
#define PIO0_SM0_INSTR REGISTER(0x502000d8u)
#define PIO0_SM0_PINCTRL REGISTER(0x502000dcu)
#define PIO_PINCTRL_OUT(base, count) ((base) | (count) << 20)
#define PIO_PINCTRL_SET(base, count) ((base) << 5 | (count) << 26)
#define PIO_PINCTRL_SIDESET(base, count) ((base) << 10 | (count) << 29)

/* 4.2.8, UART */
#define UART0_DR REGISTER(0x40034000u)
#define UART_DR_DATA 0xffu
#define UART_DR_FE BIT(8)
#define UART_DR_BE BIT(10)
#define UART_DR_OE BIT(11)
#define UART0_FR REGISTER(0x40034018u)
#define UART_FR_BUSY BIT(3)
#define UART_FR_RXFE BIT(4)
#define UART_FR_TXFF BIT(5)
#define UART0_IBRD REGISTER(0x40034024u)
#define UART0_FBRD REGISTER(0x40034028u)
#define UART0_LCR_H REGISTER(0x4003402cu)
#define UART_LCR_H_FEN BIT(4)
#define UART_LCR_H_WLEN_8 (3u << 5)
#define UART0_CR REGISTER(0x40034030u)
#define UART_CR_UARTEN BIT(0)
#define UART_CR_TXE BIT(8)
#define UART_CR_RXE BIT(9)
#define UART0_IMSC REGISTER(0x40034038u)
#define UART_IMSC_RXIM BIT(4)
#define UART_IMSC_RTIM BIT(6)

/* 4.6.5, Timer */
#define TIMER_ALARM0 REGISTER(0x40054010u)
#define TIMER_TIMERAWL REGISTER(0x40054028u)
#define TIMER_INTR REGISTER(0x40054034u)
#define TIMER_INTE REGISTER(0x40054038u)
#define TIMER_INT_ALARM0 BIT(0)

/* 4.7.6, Watchdog. It counts down twice in each tick: erratum RP2040-E1. */
#define WATCHDOG_CTRL REGISTER(0x40058000u)
#define WATCHDOG_CTRL_ENABLE BIT(30)
#define WATCHDOG_LOAD REGISTER(0x40058004u)
#define WATCHDOG_LOAD_TICKS(ticks) (2u * (ticks))
#define WATCHDOG_REASON REGISTER(0x40058008u)
#define WATCHDOG_SCRATCH4 REGISTER(0x4005801cu)
#define WATCHDOG_TICK REGISTER(0x4005802cu)
#define WATCHDOG_TICK_CYCLES(cycles) (cycles)
#define WATCHDOG_TICK_ENABLE BIT(9)

/* 4.10.13, SSI, which reads the flash */
#define SSI_CTRLR0 REGISTER(0x18000000u)
#define SSI_CTRLR0_TMOD_EEPROM_READ (3u << 8)
#define SSI_CTRLR0_DFS_32(bits) (((bits) - 1u) << 16)
#define SSI_CTRLR1 REGISTER(0x18000004u)
#define SSI_CTRLR1_NDF(frames) ((frames) - 1u)
#define SSI_SSIENR REGISTER(0x18000008u)
#define SSI_SSIENR_ENABLE BIT(0)
#define SSI_BAUDR REGISTER(0x18000014u)
#define SSI_SPI_CTRLR0 REGISTER(0x180000f4u)
#define SSI_SPI_CTRLR0_ADDR_L(bits) ((bits) / 4u << 2)
#define SSI_SPI_CTRLR0_INST_L_8_BITS (2u << 8)
#define SSI_SPI_CTRLR0_XIP_CMD(command) ((command) << 24)

#endif
