# yaml-language-server: $schema=../schemas/panel.schema.json
# The 648x480 active-matrix panel of Mei et al. 2024: 127 greys from a 64-level driver.
# Its codes are evenly spaced, as in the paper before its correction, and its LUT is an even ramp that reaches every
# grey: "ewd-bridge calibrate" spaces the codes for a real panel. Its optics and pitch are modelled, not measured.
version: 1
name: EWD 127-grey panel
scheme: pam-pwm
size: { width: 648, height: 480 }
pitch: 0.2
rate: 30
volts: { threshold: 10, drive: 18, limit: 18 }
layers:
  - colour: grey
