// Package subset036 is the Eurobalise channel coding of UNISIG SUBSET-036,
// issue 4.0.0, section 4.3: it shapes user data into telegrams, verifies and
// unshapes them, and finds them in a stream of bits.
//
// A telegram of n bits is sent from b(n-1) down to b0, round and round:
//
//	         shaped data      control  scrambling  extra shaping  check
//	long     b1022 ... b110   b109-107  b106-95     b94-85        b84-0   830 user bits
//	short    b340  ... b110   0 0 1     SB          ESB                   210 user bits
//
// In bytes and in hex, bits are left-aligned and padded with zeros.
// Everything but a [Receiver] is safe for concurrent use.
package subset036
