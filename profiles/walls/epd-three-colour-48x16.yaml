# yaml-language-server: $schema=../schemas/wall.schema.json
# Six e-paper tiles, one to a universe.
version: 1
name: Three-colour e-paper wall 48x16
panel: epd-three-colour
grid: { columns: 3, rows: 2 }
