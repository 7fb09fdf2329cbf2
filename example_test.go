package leu_test

import (
	"fmt"
	"log"
	"os"

	"github.com/leu/leu"
	"github.com/leu/leu/adc"
	"github.com/leu/leu/adc/comtrade"
	"github.com/leu/leu/configs"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func Example() {
	config := must(configs.Load("configs/pl-entry-signal.yaml"))
	capture := must(comtrade.NewReader(must(os.Open("testdata/lamp-faults.cfg")), must(os.Open("testdata/lamp-faults.dat")), adc.ReadOptions{}))
	samples := must(adc.Select(capture, config.Inputs()))
	encoder := must(leu.NewEncoder(config, samples.Format().Rate, leu.Options{}))
	for block, err := samples.Read(); err == nil; block, err = samples.Read() {
		for _, e := range encoder.Feed(block) {
			if e.Kind == leu.TelegramEvent && e.Time.Seconds() < 5 {
				fmt.Printf("%.2f s: %s gets %s: %s\n", e.Time.Seconds(), e.Balise, e.Telegram.Name(), e.Reason)
			}
		}
	}
	// Output:
	// 0.00 s: A1 gets fallback: start-up
	// 1.06 s: A1 gets S1: S1 proved
	// 3.14 s: A1 gets S10: S10 proved
	// 3.77 s: A1 gets fallback: lower_orange FAULTY: 122 V but 18.1 mA (lit is 200-220 mA): lamp open?
}
