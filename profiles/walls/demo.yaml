# yaml-language-server: $schema=../schemas/wall.schema.json
# The wall ewd-48x16, with a few clips to try. "run --demo" takes it when no wall is named.
version: 1
name: EWD wall 48x16
panel: ewd-cmy
grid: { columns: 6, rows: 2 }
patch: { mode: rgb, layout: modules, artnet: 0, sacn: 1 }
clips:
  sunset: { file: ../clips/sunset.png, number: 1 }
  waves: { file: ../clips/waves.gif, number: 2 }
  welcome: { text: Welcome to the wall, colour: ffe060, scroll: 20, over: waves, number: 3 }
  time: { clock: 'HH:mm', number: 4 }
  tour:
    number: 5
    fade: 1s
    playlist: [{ clip: sunset, for: 4s }, welcome, { clip: time, for: 4s }]
