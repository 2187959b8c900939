# yaml-language-server: $schema=../schemas/wall.schema.json
# One 127-grey panel, a channel for each pixel.
version: 1
name: EWD panel 648x480
panel: ewd-grey-127
grid: { columns: 1, rows: 1 }
patch: { mode: grey, layout: raster, channelsPerUniverse: 512 }
