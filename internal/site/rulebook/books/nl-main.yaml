title: Dutch main signal
kind: main
notes:
  - The lamps are from descriptions on the web; the official text was not seen.
  - Each number is taken to be a circuit of its own. The choice of numbers is an example.
  - No source gives the flash limits; these lie around 75 flashes a minute.
flash: [{frequency_hz: [1.05, 1.45], lit_percent: [40, 60], example: true}]
chambers:
  - {name: green, colour: green}
  - {name: yellow, colour: yellow}
  - {name: red, colour: red}
  - {name: number_13, colour: white}
  - {name: number_8, colour: white}
  - {name: number_6, colour: white}
aspects:
  - {name: Red, steady: [red], stop: true, means: stop}
  - {name: Green, steady: [green], route: any, degrades_to: Yellow 13, means: proceed}
  - {name: Yellow 13, steady: [yellow, number_13], route: any, degrades_to: Yellow 8, next_speed: 130, means: slow to 130 km/h}
  - {name: Yellow 8, steady: [yellow, number_8], route: any, degrades_to: Yellow 6, next_speed: 80, means: slow to 80 km/h}
  - {name: Yellow 6, steady: [yellow, number_6], route: any, degrades_to: Yellow, next_speed: 60, means: slow to 60 km/h}
  - {name: Yellow, steady: [yellow], route: any, degrades_to: Yellow at 40, next_speed: stop, means: "slow to 40 km/h, the next signal may show stop"}
  - {name: Flashing green 13, steady: [number_13], flashing: {green: ""}, route: any, degrades_to: Flashing green 8, speed: 130, next_speed: 130, means: 130 km/h}
  - {name: Flashing green 8, steady: [number_8], flashing: {green: ""}, route: any, degrades_to: Flashing green 6, speed: 80, next_speed: 80, means: 80 km/h}
  - {name: Flashing green 6, steady: [number_6], flashing: {green: ""}, route: any, degrades_to: Flashing green, speed: 60, next_speed: 60, means: 60 km/h}
  - {name: Flashing green, flashing: {green: ""}, route: any, degrades_to: Yellow at 40, speed: 40, next_speed: 40, means: 40 km/h}
  - {name: Yellow at 40, interim: true, degrades_to: Flashing yellow, speed: 40, next_speed: stop, means: "never shown, but sent while the lamps could be Yellow or Flashing green"}
  - {name: Flashing yellow, flashing: {yellow: ""}, speed: 40, next_speed: stop, on_sight: true, means: "on sight, at 40 km/h at most"}
start: [Red, Green, Yellow 8, Yellow, Flashing green 8, Flashing green, Flashing yellow]
