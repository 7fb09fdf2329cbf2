package etcs

import "github.com/leu/leu/telegrams/subset036"

// HasInfill reports whether user data has packet 136. It only steps from packet to packet, and so is far quicker than [Decode].
func HasInfill(user subset036.UserData) bool {
	const header, direction, lengthBits = 50, 2, 13
	data := user.Bytes()
	read := func(at, bits int) (x int) {
		for i := at; i < at+bits; i++ {
			x = x<<1 | int(data[i/8]>>(7-i%8)&1)
		}
		return x
	}
	for at := header; at+8+direction+lengthBits <= user.Len(); {
		id, length := read(at, 8), read(at+8+direction, lengthBits)
		switch {
		case id == infillPacket:
			return true
		case id == 0: // the marker of virtual balise covers, which has no length
			length = 14
		case id == 255 || length == 0:
			return false
		}
		at += length
	}
	return false
}
