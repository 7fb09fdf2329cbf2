title: Czech main signal
kind: main
notes:
  - The lamps are from a model-railway document, JMRI and the web; regulation D1 was not seen. The rows for 80 and 100 km/h have one source.
  - That source also gives the rates, 54 and 108 flashes a minute. The limits around them are examples.
  - The names are English descriptions. Speeds shown as a number are left out, and Slovak rules were not checked.
flash:
  - {name: slow, frequency_hz: [0.85, 0.95], lit_percent: [45, 55], example: true}
  - {name: fast, frequency_hz: [1.7, 1.9], lit_percent: [45, 55], example: true}
chambers:
  - {name: upper_yellow, colour: yellow}
  - {name: green, colour: green}
  - {name: red, colour: red}
  - {name: white, colour: white}
  - {name: lower_yellow, colour: yellow}
  - {name: green_bar, colour: green}
  - {name: second_green_bar, colour: green}
  - {name: yellow_bar, colour: yellow}
aspects:
  - {name: Stop, steady: [red], stop: true, means: stop}
  - {name: Clear, steady: [green], route: "line", degrades_to: Expect 100, speed: line, next_speed: line, means: "line speed, then line speed"}
  - {name: Expect 100, flashing: {green: fast}, route: "line", degrades_to: Expect 80, speed: line, next_speed: 100, means: "line speed, then 100 km/h"}
  - {name: Expect 80, flashing: {green: slow}, route: "line", degrades_to: Expect 60, speed: line, next_speed: 80, means: "line speed, then 80 km/h"}
  - {name: Expect 60, flashing: {upper_yellow: fast}, route: "line", degrades_to: Expect 40, speed: line, next_speed: 60, means: "line speed, then 60 km/h"}
  - {name: Expect 40, flashing: {upper_yellow: slow}, route: "line", degrades_to: Caution, speed: line, next_speed: 40, means: "line speed, then 40 km/h"}
  - {name: Caution, steady: [upper_yellow], route: "line", speed: line, next_speed: stop, means: "line speed, then stop"}
  - {name: 100 and clear, steady: [green, lower_yellow, green_bar, second_green_bar], route: "100", degrades_to: 100 and expect 100, speed: 100, next_speed: line, means: "100 km/h, then line speed"}
  - {name: 100 and expect 100, steady: [lower_yellow, green_bar, second_green_bar], flashing: {green: fast}, route: "100", degrades_to: 100 and expect 80, speed: 100, next_speed: 100, means: "100 km/h, then 100 km/h"}
  - {name: 100 and expect 80, steady: [lower_yellow, green_bar, second_green_bar], flashing: {green: slow}, route: "100", degrades_to: 100 and expect 60, speed: 100, next_speed: 80, means: "100 km/h, then 80 km/h"}
  - {name: 100 and expect 60, steady: [lower_yellow, green_bar, second_green_bar], flashing: {upper_yellow: fast}, route: "100", degrades_to: 100 and expect 40, speed: 100, next_speed: 60, means: "100 km/h, then 60 km/h"}
  - {name: 100 and expect 40, steady: [lower_yellow, green_bar, second_green_bar], flashing: {upper_yellow: slow}, route: "100", degrades_to: 100 and caution, speed: 100, next_speed: 40, means: "100 km/h, then 40 km/h"}
  - {name: 100 and caution, steady: [upper_yellow, lower_yellow, green_bar, second_green_bar], route: "100", speed: 100, next_speed: stop, means: "100 km/h, then stop"}
  - {name: 80 and clear, steady: [green, lower_yellow, green_bar], route: "80", degrades_to: 80 and expect 100, speed: 80, next_speed: line, means: "80 km/h, then line speed"}
  - {name: 80 and expect 100, steady: [lower_yellow, green_bar], flashing: {green: fast}, route: "80", degrades_to: 80 and expect 80, speed: 80, next_speed: 100, means: "80 km/h, then 100 km/h"}
  - {name: 80 and expect 80, steady: [lower_yellow, green_bar], flashing: {green: slow}, route: "80", degrades_to: 80 and expect 60, speed: 80, next_speed: 80, means: "80 km/h, then 80 km/h"}
  - {name: 80 and expect 60, steady: [lower_yellow, green_bar], flashing: {upper_yellow: fast}, route: "80", degrades_to: 80 and expect 40, speed: 80, next_speed: 60, means: "80 km/h, then 60 km/h"}
  - {name: 80 and expect 40, steady: [lower_yellow, green_bar], flashing: {upper_yellow: slow}, route: "80", degrades_to: 80 and caution, speed: 80, next_speed: 40, means: "80 km/h, then 40 km/h"}
  - {name: 80 and caution, steady: [upper_yellow, lower_yellow, green_bar], route: "80", speed: 80, next_speed: stop, means: "80 km/h, then stop"}
  - {name: 60 and clear, steady: [green, lower_yellow, yellow_bar], route: "60", degrades_to: 60 and expect 100, speed: 60, next_speed: line, means: "60 km/h, then line speed"}
  - {name: 60 and expect 100, steady: [lower_yellow, yellow_bar], flashing: {green: fast}, route: "60", degrades_to: 60 and expect 80, speed: 60, next_speed: 100, means: "60 km/h, then 100 km/h"}
  - {name: 60 and expect 80, steady: [lower_yellow, yellow_bar], flashing: {green: slow}, route: "60", degrades_to: 60 and expect 60, speed: 60, next_speed: 80, means: "60 km/h, then 80 km/h"}
  - {name: 60 and expect 60, steady: [lower_yellow, yellow_bar], flashing: {upper_yellow: fast}, route: "60", degrades_to: 60 and expect 40, speed: 60, next_speed: 60, means: "60 km/h, then 60 km/h"}
  - {name: 60 and expect 40, steady: [lower_yellow, yellow_bar], flashing: {upper_yellow: slow}, route: "60", degrades_to: 60 and caution, speed: 60, next_speed: 40, means: "60 km/h, then 40 km/h"}
  - {name: 60 and caution, steady: [upper_yellow, lower_yellow, yellow_bar], route: "60", speed: 60, next_speed: stop, means: "60 km/h, then stop"}
  - {name: 40 and clear, steady: [green, lower_yellow], route: "40", degrades_to: 40 and expect 100, speed: 40, next_speed: line, means: "40 km/h, then line speed"}
  - {name: 40 and expect 100, steady: [lower_yellow], flashing: {green: fast}, route: "40", degrades_to: 40 and expect 80, speed: 40, next_speed: 100, means: "40 km/h, then 100 km/h"}
  - {name: 40 and expect 80, steady: [lower_yellow], flashing: {green: slow}, route: "40", degrades_to: 40 and expect 60, speed: 40, next_speed: 80, means: "40 km/h, then 80 km/h"}
  - {name: 40 and expect 60, steady: [lower_yellow], flashing: {upper_yellow: fast}, route: "40", degrades_to: 40 and expect 40, speed: 40, next_speed: 60, means: "40 km/h, then 60 km/h"}
  - {name: 40 and expect 40, steady: [lower_yellow], flashing: {upper_yellow: slow}, route: "40", degrades_to: 40 and caution, speed: 40, next_speed: 40, means: "40 km/h, then 40 km/h"}
  - {name: 40 and caution, steady: [upper_yellow, lower_yellow], route: "40", speed: 40, next_speed: stop, means: "40 km/h, then stop"}
  - name: Calling-on
    steady: [red]
    flashing: {white: slow}
    optional: [{flashing: {white: slow}}]
    speed: 40
    next_speed: stop
    on_sight: true
    example: true
    means: pass the signal at stop
  - {name: On sight, steady: [upper_yellow], flashing: {white: slow}, speed: 40, next_speed: stop, on_sight: true, example: true, means: drive on sight}
  - {name: Shunting, steady: [white], shunts: true, means: shunting allowed}
indicators:
  - name: white
    chamber: white
    effect: warns
    means: repeated, at a short distance
    with: [Expect 100, Expect 80, Expect 60, Expect 40, Caution,
      100 and expect 100, 100 and expect 80, 100 and expect 60, 100 and expect 40, 100 and caution,
      80 and expect 100, 80 and expect 80, 80 and expect 60, 80 and expect 40, 80 and caution,
      60 and expect 100, 60 and expect 80, 60 and expect 60, 60 and expect 40, 60 and caution,
      40 and expect 100, 40 and expect 80, 40 and expect 60, 40 and expect 40, 40 and caution]
start: [Stop, Clear, Expect 100, Expect 80, Expect 60, Expect 40, Caution, 60 and clear, 60 and expect 60, 60 and caution,
  40 and clear, 40 and expect 40, 40 and caution, Calling-on, Shunting]
