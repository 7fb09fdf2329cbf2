// Package text is the subject of reading and writing people's files: encodings, numbers and units as they are
// really saved, strict YAML, suggestions for a misspelt name, progress, and safe replacement. Nothing in it knows of railways.
package text
