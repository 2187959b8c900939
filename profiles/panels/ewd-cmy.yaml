# yaml-language-server: $schema=../schemas/panel.schema.json
# The 8x8 three-layer module of Zhang et al. 2022. The paper gives no LUT values, voltages or timings:
# these are modelled, not measured. The LUTs come from calibrating the optical model below.
version: 1
name: EWD CMY module
scheme: pwm
size: { width: 8, height: 8 }
rate: 240
volts: { drive: 26, limit: 28 }
reset: { every: 1s, off: 2ms, full: 2ms }
optics:
  cyan: { threshold: 10, gamma: 2.2 }
  magenta: { threshold: 11, gamma: 2.4 }
  yellow: { threshold: 9.5, gamma: 2.6 }
layers: # written by "npm run generate panels"
  - colour: cyan
    lut:
      [0, 30, 34, 37, 40, 42, 45, 47, 49, 52, 54, 56, 59, 61, 64, 66,
       69, 71, 74, 76, 79, 82, 85, 88, 90, 93, 96, 99, 103, 106, 109, 112,
       116, 119, 123, 126, 130, 133, 137, 141, 145, 149, 153, 157, 161, 165, 170, 174,
       179, 183, 188, 192, 197, 202, 207, 212, 217, 222, 228, 233, 238, 244, 249, 255]
  - colour: magenta
    lut:
      [0, 37, 42, 45, 49, 52, 54, 57, 60, 62, 65, 67, 70, 72, 75, 78,
       80, 83, 86, 88, 91, 94, 97, 100, 103, 105, 108, 112, 115, 118, 121, 124,
       127, 131, 134, 138, 141, 145, 148, 152, 155, 159, 163, 167, 171, 175, 178, 183,
       187, 191, 195, 199, 204, 208, 212, 217, 221, 226, 231, 235, 240, 245, 250, 255]
  - colour: yellow
    lut:
      [0, 32, 37, 41, 44, 47, 50, 53, 56, 58, 61, 64, 67, 69, 72, 75,
       78, 80, 83, 86, 89, 92, 95, 98, 101, 104, 107, 110, 113, 117, 120, 123,
       127, 130, 133, 137, 141, 144, 148, 151, 155, 159, 163, 167, 171, 175, 179, 183,
       187, 191, 195, 200, 204, 208, 213, 217, 222, 226, 231, 236, 240, 245, 250, 255]
