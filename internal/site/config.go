package site

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/etcs/lint"
)

// Severity says how much a finding matters. No encoder is made from a configuration with an [Error].
type Severity = lint.Severity

// The severities.
const (
	Error   = lint.Error
	Warning = lint.Warning
	Note    = lint.Note

	// LaterError is the severity of a rule that is younger than the configurations it may meet. Its findings are
	// shown as errors, but the configuration still loads: an upgrade must not silence a working site.
	LaterError Severity = "error, but loads"
)

// A Finding is something that the checker has to say about a configuration.
type Finding struct {
	Severity Severity `json:"severity"`
	Rule     string   `json:"rule"`
	Line     int      `json:"line"`
	Message  string   `json:"message"`
	Remedy   string   `json:"remedy"`
}

// A Config is a site that has been checked. It does not change, and is safe for concurrent use.
type Config struct {
	site     *Site
	findings []Finding // by line, with each later error as an error
	errors   []Finding // those that keep it from loading
	later    []Finding
	tables   func() []Table
	digests  func() map[string]Digest
}

// NewConfig joins a site and what the checker found in it. Neither may be changed afterwards.
func NewConfig(s *Site, findings []Finding) *Config {
	c := &Config{site: s, findings: slices.Clone(findings), tables: sync.OnceValue(s.tables), digests: sync.OnceValue(s.digests)}
	for i, f := range findings {
		switch f.Severity {
		case Error:
			c.errors = append(c.errors, f)
		case LaterError:
			c.findings[i].Severity = Error
			c.later = append(c.later, c.findings[i])
		}
	}
	return c
}

// LaterErrors returns the errors, one a line, in spite of which a configuration loads; or nil.
func LaterErrors(c *Config) error { return c.join(c.later) }

// Errors returns all errors, the later ones too; or nil.
func Errors(c *Config) error { return errors.Join(c.Err(), LaterErrors(c)) }

// Of returns a configuration's site. It is a function so that only this module can call it.
func Of(c *Config) *Site { return c.site }

// Name returns the name that the file gives the site.
func (c *Config) Name() string { return c.site.Name }

// Findings returns what the checker found, by line.
func (c *Config) Findings() []Finding { return slices.Clone(c.findings) }

// Err returns every error that keeps an encoder from starting, one a line, or nil.
func (c *Config) Err() error {
	if c == nil || c.site == nil {
		return errors.New("the configuration was not loaded")
	}
	return c.join(c.errors)
}

func (c *Config) join(findings []Finding) error {
	var lines []string
	for _, f := range findings {
		lines = append(lines, fmt.Sprintf("%s:%d: %s; %s", c.site.File, f.Line, f.Message, f.Remedy))
	}
	if lines == nil {
		return nil
	}
	return errors.New(strings.Join(lines, "\n"))
}

// Inputs returns the channels that an encoder needs, in the order of its blocks. [adc.Select] takes them.
func (c *Config) Inputs() []adc.Input {
	inputs := make([]adc.Input, len(c.site.Channels))
	for i, channel := range c.site.Channels {
		inputs[i] = channel.Input()
	}
	return inputs
}

// Fingerprint returns the SHA-256, in hex, of the configuration's meaning. Comments and layout do not change it.
func (c *Config) Fingerprint() string {
	hash := sha256.New()
	if err := json.NewEncoder(hash).Encode(c.site); err != nil {
		panic(err) // a site holds only finite numbers and text
	}
	return hex.EncodeToString(hash.Sum(nil))
}
