// Package pages is the subject of everything in HTML: the live page, the reports, and the artwork and timeline that
// they share. A page presents what other subjects have worked out, and asks nothing of any other host.
package pages
