# yaml-language-server: $schema=../schemas/panel.schema.json
# Waveshare's 7.3 inch e-paper (E), in six colours: Spectra 6.
# The commands are those that the maker's own drivers send. No panel has been lit with them, or timed.
version: 1
name: Waveshare 7.3 inch E
scheme: epd-factory
size: 16x10 # cells, which are scaled up to fill the glass
pitch: 10
controller:
  family: spi
  size: 800x480
  inks: six
  bits: 4
  busy: low
  timeout: 45s
  rest: 180s
  updates:
    full:
      time: 20s
      steps: >-
        reset wait 30ms AA:495520080918 01:3F 00:5F69 03:00540044 05:401F1F2C 06:6F1F1749 08:6F1F1F22
        30:03 50:3F 60:0200 61:032001E0 84:01 E3:2F 04 wait
        10:new=012356 04 wait 12:00 refresh
  sleep: '02:00 wait 07:A5'
