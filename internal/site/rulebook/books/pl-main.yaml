title: Polish main signal
kind: main
distant: pl-distant
notes:
  - The lamps are those of instruction Ie-1 as secondary sources give them; its official text was not seen.
  - Heads of 1959 to 1969 have other patterns. The lamps of the 2026 aspect SE were not found.
  - The indicators' meanings have one source. Which aspects W19 and W20 go with is inferred from it.
  - The flash limits are those of instruction Ie-12, as Karolak (2021) quotes them.
flash: [{frequency_hz: [0.8, 1.25], lit_percent: [40, 60]}]
chambers:
  - {name: green, colour: green}
  - {name: upper_orange, colour: orange}
  - {name: red, colour: red}
  - {name: second_red, colour: red}
  - {name: lower_orange, colour: orange}
  - {name: white, colour: white}
  - {name: green_bar, colour: green}
  - {name: orange_bar, colour: orange}
  - {name: w2, colour: white}
  - {name: w19, colour: white}
  - {name: w20, colour: white}
  - {name: w21, colour: white}
  - {name: w21a, colour: orange}
  - {name: w24, colour: white}
  - {name: w26a, colour: white}
  - {name: w26b, colour: white}
aspects:
  - {name: S1, steady: [red], stop: true, means: stop}
  - {name: S1a, steady: [red], flashing: {second_red: ""}, stop: true, means: "stop, with an absolute ban on entering a tunnel"}
  - {name: S2, steady: [green], route: "line", degrades_to: S3, speed: line, next_speed: line, means: "line speed, then line speed"}
  - {name: S3, flashing: {green: ""}, route: "line", degrades_to: S4, speed: line, next_speed: 100, means: "line speed, then 100 km/h"}
  - {name: S4, flashing: {upper_orange: ""}, route: "line", degrades_to: S5, speed: line, next_speed: 40, means: "line speed, then 40 or 60 km/h"}
  - {name: S5, steady: [upper_orange], route: "line", speed: line, next_speed: stop, means: "line speed, then stop"}
  - {name: S6, steady: [green, lower_orange, green_bar], route: "100", degrades_to: S7, speed: 100, next_speed: line, means: "100 km/h, then line speed"}
  - {name: S7, steady: [lower_orange, green_bar], flashing: {green: ""}, route: "100", degrades_to: S8, speed: 100, next_speed: 100, means: "100 km/h, then 100 km/h"}
  - {name: S8, steady: [lower_orange, green_bar], flashing: {upper_orange: ""}, route: "100", degrades_to: S9, speed: 100, next_speed: 40, means: "100 km/h, then 40 or 60 km/h"}
  - {name: S9, steady: [upper_orange, lower_orange, green_bar], route: "100", speed: 100, next_speed: stop, means: "100 km/h, then stop"}
  - {name: S10a, steady: [green, lower_orange, orange_bar], route: "60", degrades_to: S11a, speed: 60, next_speed: line, means: "60 km/h, then line speed"}
  - {name: S11a, steady: [lower_orange, orange_bar], flashing: {green: ""}, route: "60", degrades_to: S12a, speed: 60, next_speed: 100, means: "60 km/h, then 100 km/h"}
  - {name: S12a, steady: [lower_orange, orange_bar], flashing: {upper_orange: ""}, route: "60", degrades_to: S13a, speed: 60, next_speed: 40, means: "60 km/h, then 40 or 60 km/h"}
  - {name: S13a, steady: [upper_orange, lower_orange, orange_bar], route: "60", speed: 60, next_speed: stop, means: "60 km/h, then stop"}
  - {name: S10, steady: [green, lower_orange], route: "40", degrades_to: S11, speed: 40, next_speed: line, means: "40 km/h, then line speed"}
  - {name: S11, steady: [lower_orange], flashing: {green: ""}, route: "40", degrades_to: S12, speed: 40, next_speed: 100, means: "40 km/h, then 100 km/h"}
  - {name: S12, steady: [lower_orange], flashing: {upper_orange: ""}, route: "40", degrades_to: S13, speed: 40, next_speed: 40, means: "40 km/h, then 40 or 60 km/h"}
  - {name: S13, steady: [upper_orange, lower_orange], route: "40", speed: 40, next_speed: stop, means: "40 km/h, then stop"}
  - name: Sz
    steady: [red]
    flashing: {white: ""}
    optional: [{flashing: {white: ""}}]
    speed: 40
    next_speed: stop
    on_sight: true
    means: 40 km/h, ready to stop
  - {name: Ms2, steady: [white], shunts: true, means: shunting allowed}
indicators:
  - name: W2
    chamber: w2
    effect: routes
    means: direction of departure
    with: [S2, S3, S4, S5, S6, S7, S8, S9, S10a, S11a, S12a, S13a, S10, S11, S12, S13]
  - name: W19
    chamber: w19
    effect: warns
    means: short section beyond the next signal
    with: [S2, S3, S4, S6, S7, S8, S10a, S11a, S12a, S10, S11, S12]
  - name: W20
    chamber: w20
    effect: warns
    means: short section from here
    with: [S3, S4, S5, S7, S8, S9, S11a, S12a, S13a, S11, S12, S13]
  - name: W21
    chamber: w21
    effect: relaxes
    means: speed raised to the number shown
    with: [S6, S7, S8, S9, S10a, S11a, S12a, S13a, S10, S11, S12, S13]
  - name: W21a
    chamber: w21a
    effect: relaxes
    means: W21 at the next signal
    with: [S3, S4, S7, S8, S11a, S12a, S11, S12]
  - name: W24
    chamber: w24
    effect: routes
    means: onto a track against its normal direction
    with: &proceedOrSz [S2, S3, S4, S5, S6, S7, S8, S9, S10a, S11a, S12a, S13a, S10, S11, S12, S13, Sz]
  - {name: W26a, chamber: w26a, effect: routes, means: onto the suburban tracks, with: *proceedOrSz}
  - {name: W26b, chamber: w26b, effect: routes, means: onto the long-distance tracks, with: *proceedOrSz}
start: [S1, S2, S3, S4, S5, S6, S7, S8, S9, S10a, S11a, S12a, S13a, S10, S11, S12, S13, Sz, Ms2,
  S10a with W24, S11a with W24, S12a with W24, S13a with W24, Sz with W24]
