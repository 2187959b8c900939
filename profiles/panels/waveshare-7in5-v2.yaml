# yaml-language-server: $schema=../schemas/panel.schema.json
# Waveshare's 7.5 inch e-paper V2, and Good Display's GDEY075T7: a UC8179. Only recent batches have four greys.
# The commands are those that the maker's own drivers send. No panel has been lit with them, or timed.
version: 1
name: Waveshare 7.5 inch V2
scheme: epd-factory
size: 16x10 # cells, which are scaled up to fill the glass
pitch: 10.2
controller:
  family: spi
  size: 800x480
  busy: low
  timeout: 10s
  rest: 180s
  updates:
    full:
      time: 4s
      steps: >-
        reset 01:07073F3F 06:17172817 04 105ms wait 20ms 00:1F 61:032001E0 15:00 50:1007 60:22
        10:new=01 13:new=10 12 105ms refresh 20ms
    fast:
      time: 1.2s
      steps: >-
        reset 00:1F 50:1007 04 105ms wait 20ms 06:27271817 E0:02 E5:5A
        10:new=01 13:new=10 12 105ms refresh 20ms
    partial:
      time: 450ms
      steps: >-
        reset 00:1F 04 105ms wait 20ms E0:02 E5:6E 50:A907 91 90:0000031F000001DF01
        10:old=01 13:new=01 12 105ms refresh 20ms
    grey:
      time: 4s
      steps: >-
        reset 00:1F 50:1007 04 105ms wait 20ms 06:27271817 E0:02 E5:5F
        10:new=1010 13:new=1100 12 105ms refresh 20ms
  sleep: '50:F7 02 5ms wait 20ms 07:A5'
