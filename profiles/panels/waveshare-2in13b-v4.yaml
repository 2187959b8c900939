# yaml-language-server: $schema=../schemas/panel.schema.json
# Waveshare's 2.13 inch e-paper (B) V4, in black, white and red: an SSD1680.
# The commands are those that the maker's own drivers send. No panel has been lit with them, or timed.
version: 1
name: Waveshare 2.13 inch B V4
scheme: epd-factory
size: 8x16 # cells, which are scaled up to fill the glass
pitch: 3
controller:
  family: spi
  size: 122x250
  inks: red
  busy: high
  timeout: 30s
  rest: 180s
  updates:
    full:
      time: 15s
      steps: >-
        reset wait 12 wait 01:F90000 11:03 44:000F 45:0000F900 4E:00 4F:0000 3C:05 18:80 21:8080 wait
        24:new=011 26:new=110 20 refresh
  sleep: '10:01 200ms'
