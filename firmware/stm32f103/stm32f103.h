/* The registers that this port uses. Sections are those of ST's reference manual RM0008. */
#ifndef STM32F103_H
#define STM32F103_H

#include "cortex-m.h"

/* 3.3.3, Embedded flash memory */
#define FLASH_ACR REGISTER(0x40022000u)
#define FLASH_ACR_LATENCY(wait_states) (wait_states)
#define FLASH_ACR_PRFTBE BIT(4)

/* 7.3, Reset and clock control */
#define RCC_CR REGISTER(0x40021000u)
#define RCC_CR_HSEON BIT(16)
#define RCC_CR_HSERDY BIT(17)
#define RCC_CR_CSSON BIT(19)
#define RCC_CR_PLLON BIT(24)
#define RCC_CR_PLLRDY BIT(25)
#define RCC_CFGR REGISTER(0x40021004u)
#define RCC_CFGR_SW_PLL 2u
#define RCC_CFGR_PPRE1_HALF (4u << 8)
#define RCC_CFGR_PLLSRC_HSE BIT(16)
#define RCC_CFGR_PLLMUL(factor) (((factor) - 2u) << 18)
#define RCC_AHBENR REGISTER(0x40021014u)
#define RCC_AHBENR_DMA1EN BIT(0)
#define RCC_APB2ENR REGISTER(0x40021018u)
#define RCC_APB2ENR_AFIOEN BIT(0)
#define RCC_APB2ENR_IOPAEN BIT(2)
#define RCC_APB2ENR_IOPBEN BIT(3)
#define RCC_APB2ENR_USART1EN BIT(14)
#define RCC_APB1ENR REGISTER(0x4002101cu)
#define RCC_APB1ENR_TIM2EN BIT(0)
#define RCC_APB1ENR_TIM3EN BIT(1)
#define RCC_CSR REGISTER(0x40021024u)
#define RCC_CSR_RMVF BIT(24)
#define RCC_CSR_IWDGRSTF BIT(29)

/* 9.2, GPIO. A pin's mode is four bits of CRL, for pins 0-7, or of CRH. A pulled input follows its bit of ODR. */
#define GPIOA 0x40010800u
#define GPIOB 0x40010c00u
#define GPIO_CR(port, pin) REGISTER((port) + (pin) / 8u * 4u)
#define GPIO_CR_MODE(pin, mode) ((mode) << (pin) % 8u * 4u)
#define GPIO_MODE_MASK 0xfu
#define GPIO_MODE_OUTPUT_10MHZ 0x1u
#define GPIO_MODE_INPUT_PULLED 0x8u
#define GPIO_MODE_ALTERNATE_10MHZ 0x9u
#define GPIO_IDR(port) REGISTER((port) + 0x08u)
#define GPIO_ODR(port) REGISTER((port) + 0x0cu)
#define GPIO_BSRR(port) REGISTER((port) + 0x10u)
#define GPIO_BSRR_RESET(pin) BIT(16u + (pin))

/* 10.1.2, Interrupt vectors */
#define EXTI9_5_IRQ 23u
#define TIM2_IRQ 28u

/* 10.3, External interrupts. Line n is port A's pin n unless it is moved. */
#define EXTI_IMR REGISTER(0x40010400u)
#define EXTI_RTSR REGISTER(0x40010408u)
#define EXTI_FTSR REGISTER(0x4001040cu)
#define EXTI_PR REGISTER(0x40010414u)

/* 13.4, DMA. Channel 5 serves the receiver of USART1 (13.3.7). */
#define DMA1_CCR5 REGISTER(0x40020058u)
#define DMA_CCR_EN BIT(0)
#define DMA_CCR_CIRC BIT(5)
#define DMA_CCR_MINC BIT(7)
#define DMA_CCR_PSIZE(bytes) ((bytes) / 2u << 8)
#define DMA_CCR_MSIZE(bytes) ((bytes) / 2u << 10)
#define DMA1_CNDTR5 REGISTER(0x4002005cu)
#define DMA1_CPAR5 REGISTER(0x40020060u)
#define DMA1_CMAR5 REGISTER(0x40020064u)

/* 15.4, Timers 2 to 5 */
#define TIM2 0x40000000u
#define TIM3 0x40000400u
#define TIM_CR1(timer) REGISTER(timer)
#define TIM_CR1_CEN BIT(0)
#define TIM_DIER(timer) REGISTER((timer) + 0x0cu)
#define TIM_DIER_UIE BIT(0)
#define TIM_SR(timer) REGISTER((timer) + 0x10u)
#define TIM_EGR(timer) REGISTER((timer) + 0x14u)
#define TIM_EGR_UG BIT(0)
#define TIM_CNT(timer) REGISTER((timer) + 0x24u)
#define TIM_PSC(timer) REGISTER((timer) + 0x28u)
#define TIM_ARR(timer) REGISTER((timer) + 0x2cu)
#define TIM_MOST_TICKS 65536u

/* 19.4, Independent watchdog. Its oscillator runs at 30 to 60 kHz. */
#define IWDG_KR REGISTER(0x40003000u)
#define IWDG_KR_UNLOCK 0x5555u
#define IWDG_KR_RELOAD 0xaaaau
#define IWDG_KR_START 0xccccu
#define IWDG_PR REGISTER(0x40003004u)
#define IWDG_PR_DIVIDE_BY_4 0u
#define IWDG_RLR REGISTER(0x40003008u)
#define IWDG_TYPICAL_HZ 40000u

/* 27.6, USART */
#define USART1_SR REGISTER(0x40013800u)
#define USART_SR_TC BIT(6)
#define USART_SR_TXE BIT(7)
#define USART1_DR REGISTER(0x40013804u)
#define USART1_BRR REGISTER(0x40013808u)
#define USART1_CR1 REGISTER(0x4001380cu)
#define USART_CR1_RE BIT(2)
#define USART_CR1_TE BIT(3)
#define USART_CR1_UE BIT(13)
#define USART1_CR3 REGISTER(0x40013814u)
#define USART_CR3_DMAR BIT(6)

#endif
