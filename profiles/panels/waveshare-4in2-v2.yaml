# yaml-language-server: $schema=../schemas/panel.schema.json
# Waveshare's 4.2 inch e-paper V2, and Good Display's GDEY042T81: an SSD1683.
# The commands are those that the maker's own drivers send. No panel has been lit with them, or timed.
version: 1
name: Waveshare 4.2 inch V2
scheme: epd-factory
size: 12x9 # cells, which are scaled up to fill the glass
pitch: 7.07
controller:
  family: spi
  size: 400x300
  busy: high
  resetTime: 100ms
  timeout: 10s
  rest: 180s
  updates:
    full:
      time: 4s
      steps: >-
        reset wait 12 wait 21:4000 3C:05 11:03 44:0031 45:00002B01 4E:00 4F:0000 wait
        24:new=01 26:new=01 22:F7 20 refresh
    fast:
      time: 1.2s
      steps: >-
        reset wait 12 wait 21:4000 3C:05 1A:6E 22:91 20 wait 11:03 44:0031 45:00002B01 4E:00 4F:0000 wait
        24:new=01 26:new=01 22:C7 20 refresh
    partial:
      time: 400ms
      steps: >-
        reset wait 12 wait 21:4000 3C:05 11:03 44:0031 45:00002B01 4E:00 4F:0000 wait
        26:old=01
        3C:80 21:0000 3C:80 44:0031 45:00002B01 4E:00 4F:0000 24:new=01 22:FF 20 refresh
    grey:
      time: 4s
      steps: >-
        reset wait 12 wait 21:0000 3C:03 0C:8B9CA40F
        32:010A1B0F030101050A010A01010105080302040101010404020001010100000000010101000000000101
        +010A1B0F030101054A018A01010105480382840101018484820001010100000000010101000000000101
        +010A1B8F030101054A018A01010105488382040101010404020001010100000000010101000000000101
        +018A1B8F030101054A018A01010105488302040101010404020001010100000000010101000000000101
        +018A9B8F030101054A018A01010105480342040101010404420001010100000000010101000000000101
        +0000000000000000000000000000020000
        3F:07 03:17 04:41A832 2C:30 11:03 44:0031 45:00002B01 4E:00 4F:0000 wait
        24:new=0101 26:new=0011 22:CF 20 refresh
  sleep: '10:01 200ms'
