package service

import (
	"sync"
	"sync/atomic"
)

// A queue carries items from the loop, which must not wait, to a writer that may.
// Beyond its limit it drops the newest, and counts them.
type queue[T any] struct {
	limit   int
	dropped atomic.Int64
	wake    chan struct{}
	closing chan struct{}

	mu     sync.Mutex
	items  []T
	closed bool
}

func newQueue[T any](limit int) *queue[T] {
	return &queue[T]{limit: limit, wake: make(chan struct{}, 1), closing: make(chan struct{})}
}

func (q *queue[T]) put(item T) {
	q.mu.Lock()
	if len(q.items) < q.limit {
		q.items = append(q.items, item)
	} else {
		q.dropped.Add(1)
	}
	q.mu.Unlock()
	q.signal()
}

func (q *queue[T]) close() {
	q.mu.Lock()
	q.closed = true
	q.mu.Unlock()
	close(q.closing)
	q.signal()
}

func (q *queue[T]) signal() {
	select {
	case q.wake <- struct{}{}:
	default:
	}
}

// take returns what is queued, and whether more may come. It does not wait.
func (q *queue[T]) take() (items []T, open bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	items, q.items = q.items, nil
	return items, !q.closed
}

// batches yields the items as they come, until the queue is closed and empty.
func (q *queue[T]) batches(yield func([]T) bool) {
	for range q.wake {
		items, open := q.take()
		if len(items) > 0 && !yield(items) || !open {
			return
		}
	}
}
