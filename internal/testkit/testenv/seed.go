package testenv

import (
	"flag"
	"os"
	"testing"
)

// Seeded runs a package's tests with a fixed seed for rapid. -rapid.seed=0 draws a new one.
func Seeded(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}
