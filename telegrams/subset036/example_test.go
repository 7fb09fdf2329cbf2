package subset036_test

import (
	"fmt"
	"log"

	"github.com/leu/leu/telegrams/subset036"
)

func ExampleShape() {
	user, err := subset036.ParseUserData("FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFC0")
	if err != nil {
		log.Fatal(err)
	}
	telegram, err := subset036.Shape(user)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(telegram)
	fmt.Println(telegram.ShapingBits())
	// Output:
	// 8361CF743443E1A95C3F2EA2DBF92D5F12F3E4D4A26349B1A460B71B204053810734FDA60797161FE203C8
	// 20 897
}
