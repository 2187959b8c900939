# yaml-language-server: $schema=../schemas/wall.schema.json
# The wall of Zhang et al. 2022: twelve modules, two to a universe.
version: 1
name: EWD wall 48x16
panel: ewd-cmy
grid: { columns: 6, rows: 2 }
patch: { mode: rgb, layout: modules, artnet: 0, sacn: 1 }
