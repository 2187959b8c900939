# yaml-language-server: $schema=../schemas/panel.schema.json
# Any panel on an IT8951 controller, such as Waveshare's 6 to 10.3 inch HATs. It reports its own size in pixels.
# No panel has been lit with it.
version: 1
name: IT8951 e-paper
scheme: epd-factory
size: 12x9 # cells, which are scaled up to fill the glass
pitch: 10.2
controller:
  family: it8951
  timeout: 10s
  rest: 1s # its maker asks for none
  updates:
    full:
      time: 850ms
    partial:
      time: 300ms
