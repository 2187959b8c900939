# yaml-language-server: $schema=../schemas/wall.schema.json
# Six e-paper tiles, one to a universe.
version: 1
name: Grey e-paper wall 48x16
panel: epd-grey-16
grid: { columns: 3, rows: 2 }
