# yaml-language-server: $schema=../schemas/panel.schema.json
# The 8x8 three-layer module of Zhang et al. 2022. The paper gives no LUT values, voltages or timings:
# these are modelled, not measured.
version: 1
name: EWD CMY module
scheme: pwm
size: { width: 8, height: 8 }
rate: 240
volts: { drive: 26, limit: 28 }
reset: { every: 1s, off: 2ms, full: 2ms }
layers:
  - colour: cyan
  - colour: magenta
  - colour: yellow
