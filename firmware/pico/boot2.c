/*
 * The second boot stage: section 2.8.1 of the RP2040 Datasheet. The boot ROM copies it to RAM and runs it, so it may
 * call nothing. `ewd-bridge firmware` adds its checksum.
 */
#include "rp2040.h"

/* Every flash chip has this command. It is slow, but the whole image fits in the cache. */
#define FLASH_READ_DATA 0x03u
#define FLASH_CLOCK_DIVISOR 4u

__attribute__((section(".boot2"), used)) static void boot2(void) {
  SSI_SSIENR = 0;
  SSI_BAUDR = FLASH_CLOCK_DIVISOR;
  SSI_CTRLR0 = SSI_CTRLR0_DFS_32(32u) | SSI_CTRLR0_TMOD_EEPROM_READ;
  SSI_CTRLR1 = SSI_CTRLR1_NDF(1u);
  SSI_SPI_CTRLR0 = SSI_SPI_CTRLR0_XIP_CMD(FLASH_READ_DATA) | SSI_SPI_CTRLR0_INST_L_8_BITS | SSI_SPI_CTRLR0_ADDR_L(24u);
  SSI_SSIENR = SSI_SSIENR_ENABLE;

  SCB_VTOR = FLASH_VECTORS;
  const uint32_t stack = REGISTER(FLASH_VECTORS), reset = REGISTER(FLASH_VECTORS + 4u);
  __asm__ volatile("msr msp, %0\n bx %1" ::"r"(stack), "r"(reset));
}
