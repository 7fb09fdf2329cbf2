title: British four-aspect signal
kind: main
notes:
  - The lamps are from JMRI's and SimSig's descriptions; the Rule Book was not seen.
  - The aspects count clear sections and carry no speed, so that of the junction is an example.
  - No source gives the flash limits.
flash: [{frequency_hz: [0.8, 1.25], lit_percent: [40, 60], example: true}]
chambers:
  - {name: upper_yellow, colour: yellow}
  - {name: green, colour: green}
  - {name: lower_yellow, colour: yellow}
  - {name: red, colour: red}
aspects:
  - {name: Danger, steady: [red], stop: true, means: stop}
  - {name: Proceed, steady: [green], route: any, degrades_to: Preliminary caution, sections: 3, next_speed: stop, example: true, means: the next signal shows a proceed aspect}
  - {name: Preliminary caution, steady: [upper_yellow, lower_yellow], route: any, degrades_to: Caution, sections: 2, next_speed: stop, example: true, means: the next signal shows one yellow}
  - {name: Caution, steady: [lower_yellow], route: any, sections: 1, next_speed: stop, means: be ready to stop at the next signal}
  - {name: Flashing double yellow, flashing: {upper_yellow: "", lower_yellow: ""}, route: any, degrades_to: Flashing yellow, sections: 2, next_speed: 80, example: true, means: the next signal shows one flashing yellow}
  - {name: Flashing yellow, flashing: {lower_yellow: ""}, route: any, degrades_to: Caution, sections: 1, next_speed: 80, example: true, means: the next signal is that of a diverging junction}
