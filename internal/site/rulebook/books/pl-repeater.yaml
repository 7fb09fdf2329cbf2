title: Polish repeater signal
kind: distant
notes:
  - The lamps are those of instruction Ie-1 as secondary sources give them; its official text was not seen.
  - The flash limits are those of instruction Ie-12, as Karolak (2021) quotes them.
flash: [{frequency_hz: [0.8, 1.25], lit_percent: [40, 60]}]
chambers: [{name: green, colour: green}, {name: orange, colour: orange}, {name: white, colour: white}]
aspects:
  - {name: Sp1, steady: [orange, white], stop: true, next_speed: stop, means: the main signal shows stop}
  - {name: Sp2, steady: [green, white], route: any, degrades_to: Sp3, means: the main signal allows line speed}
  - {name: Sp3, steady: [white], flashing: {green: ""}, route: any, degrades_to: Sp4, next_speed: 100, means: the main signal allows 100 km/h}
  - {name: Sp4, steady: [white], flashing: {orange: ""}, route: any, next_speed: 40, means: the main signal allows 40 or 60 km/h}
