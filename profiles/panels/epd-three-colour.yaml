# yaml-language-server: $schema=../schemas/panel.schema.json
# Black, white and red e-paper with the waveform of Zhang et al. 2022. The red stage is derived from their 2.97 s.
# The size, rest and dcBudget are modelled, not measured.
version: 1
name: E-paper three-colour tile
scheme: epd-three-colour
size: { width: 16, height: 8 }
rate: 100
volts: { drive: 15, red: 4, limit: 15 }
rest: 1s
dcBudget: 60
layers:
  - colour: black-white-red
waveform:
  method: fast
  activation: 660ms
  activationHz: 50
  black: 500ms
  white: 500ms
  reference: 50ms
  red: 2260ms
  traditional: { erase: 500ms, eraseRed: 800ms, period: 340ms, cycles: 4, red: 3s }
