/* A port's memory.ld gives FLASH and RAM. */
ENTRY(on_reset)

SECTIONS {
  .text : {
    KEEP(*(.boot2))
    . = ALIGN(256);
    KEEP(*(.vectors))
    KEEP(*(.interrupt_vectors))
    *(.text*)
    *(.rodata*)
  } > FLASH

  /* The stack is lowest, so that if it overflows it faults, and cannot write over a picture. */
  .stack (NOLOAD) : {
    . += 1024;
    stack_top = .;
  } > RAM

  .bss (NOLOAD) : {
    bss_start = .;
    *(.bss*)
    . = ALIGN(4);
    bss_end = .;
  } > RAM

  .data : { *(.data*) } > RAM
  ASSERT(SIZEOF(.data) == 0, "Variables start at zero here: nothing copies other first values to RAM.")

  /DISCARD/ : { *(.ARM.exidx*) }
}
