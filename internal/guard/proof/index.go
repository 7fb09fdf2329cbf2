package proof

import "hash/maphash"

// An index finds values that are stored elsewhere, by their numbers. A map would hold each a second time, and memory is what limits a search.
type index[T comparable] struct {
	seed  maphash.Seed
	slots []uint32 // a number plus one; 0 is free
	used  int
	at    func(number uint32) T
}

func newIndex[T comparable](at func(number uint32) T) index[T] {
	return index[T]{seed: maphash.MakeSeed(), slots: make([]uint32, 1<<10), at: at}
}

func (x *index[T]) slot(value T) *uint32 {
	mask := uint64(len(x.slots) - 1)
	for i := maphash.Comparable(x.seed, value) & mask; ; i = (i + 1) & mask {
		if s := &x.slots[i]; *s == 0 || x.at(*s-1) == value {
			return s
		}
	}
}

// find returns a value's number, if it has one.
func (x *index[T]) find(value T) (uint32, bool) {
	s := *x.slot(value)
	return s - 1, s != 0
}

// put makes a number that of the value which is stored under it.
func (x *index[T]) put(number uint32) {
	s := x.slot(x.at(number))
	if *s == 0 {
		x.used++
	}
	if *s = number + 1; 2*x.used <= len(x.slots) {
		return
	}
	old := x.slots
	x.slots = make([]uint32, 2*len(old))
	for _, s := range old {
		if s != 0 {
			*x.slot(x.at(s - 1)) = s
		}
	}
}

// A list grows without being copied.
type list[T any] struct {
	chunks [][]T
	len    int
}

const chunk = 1 << 12

func (l *list[T]) at(i uint32) *T { return &l.chunks[i/chunk][i%chunk] }

func (l *list[T]) add(value T) uint32 {
	if l.len%chunk == 0 {
		l.chunks = append(l.chunks, make([]T, chunk))
	}
	l.len++
	*l.at(uint32(l.len - 1)) = value
	return uint32(l.len - 1)
}

// numbered gives each value a number, so that a node is small.
type numbered[T comparable] struct {
	list[T]
	index index[T]
}

func newNumbered[T comparable]() *numbered[T] {
	n := &numbered[T]{}
	n.index = newIndex(func(number uint32) T { return *n.at(number) })
	return n
}

func (n *numbered[T]) number(value T) uint32 {
	number, known := n.index.find(value)
	if !known {
		number = n.add(value)
		n.index.put(number)
	}
	return number
}
