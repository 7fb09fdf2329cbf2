title: Polish distant signal
kind: distant
notes:
  - The lamps are those of instruction Ie-1 as secondary sources give them; its official text was not seen.
  - The meanings are inferred from those of the repeater, which has the same colours.
  - The flash limits are those of instruction Ie-12, as Karolak (2021) quotes them.
flash: [{frequency_hz: [0.8, 1.25], lit_percent: [40, 60]}]
chambers: [{name: green, colour: green}, {name: orange, colour: orange}]
aspects:
  - {name: Os1, steady: [orange], stop: true, next_speed: stop, means: the main signal shows stop}
  - {name: Os2, steady: [green], route: any, degrades_to: Os3, means: the main signal allows line speed}
  - {name: Os3, flashing: {green: ""}, route: any, degrades_to: Os4, next_speed: 100, means: the main signal allows 100 km/h}
  - {name: Os4, flashing: {orange: ""}, route: any, next_speed: 40, means: the main signal allows 40 or 60 km/h}
