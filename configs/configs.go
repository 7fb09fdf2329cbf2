// Package configs loads configurations, and holds those that come with leu.
//
// Loading keeps line numbers, runs the checker's rules, and reports every
// mistake at once. docs/configuration.md describes the format.
package configs

import (
	"embed"
	"slices"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/check"
	"github.com/leu/leu/internal/site/derive"
	"github.com/leu/leu/internal/site/track"
	"github.com/leu/leu/internal/text/yamlfile"
)

// Shipped holds the configurations that come with leu, such as "pl-entry-signal.yaml".
//
//go:embed *.yaml
var Shipped embed.FS

// A Config is a configuration that has been checked. It does not change, and
// is safe for concurrent use. Its methods are:
//
//	Name() string         the name that the file gives the site
//	Inputs() []adc.Input  the channels that an encoder needs, for adc.Select
//	Fingerprint() string  the SHA-256 of its meaning
//	Findings() []Finding  what the checker found, by line
//	Err() error           the errors that keep an encoder from starting
//
// A rule that is younger than format 1 gives an error among the findings, but not in Err: an upgrade must not silence a site.
type Config = site.Config

// A Finding has a Severity ("error", "warning" or "note"), a Rule, a Line, a Message and a Remedy.
type Finding = site.Finding

// Load reads a configuration. The path "-" is standard input. Its error lists every mistake.
func Load(path string) (*Config, error) {
	file, err := yamlfile.Load(path)
	if err != nil {
		return nil, err
	}
	return sound(examine(file, check.Errors))
}

// Parse is [Load] for a file's content. The name is for messages.
func Parse(name string, data []byte) (*Config, error) {
	file, err := yamlfile.Parse(name, data)
	if err != nil {
		return nil, err
	}
	return sound(examine(file, check.Errors))
}

// Examine is [Load] for a checker: it fails only if the file is not YAML within the limits, and leaves mistakes
// to the findings. It alone looks for warnings and notes.
func Examine(path string) (*Config, error) {
	file, err := yamlfile.Load(path)
	if err != nil {
		return nil, err
	}
	return examine(file, check.Run), nil
}

func sound(c *Config) (*Config, error) {
	if err := c.Err(); err != nil {
		return nil, err
	}
	return c, nil
}

func examine(file *yamlfile.File, rules func(*site.Site) []Finding) *Config {
	s := readSite(file.Root())
	s.File = file.Name
	var findings []Finding
	for _, m := range file.Mistakes() {
		findings = append(findings, Finding{Severity: site.Error, Rule: "format", Line: m.Line, Message: m.Message, Remedy: m.Remedy})
	}
	if s.Plan != nil && findings == nil {
		if findings = track.Survey(s); s.Plan.Sound {
			findings = derive.Groups(s)
		}
	}
	findings = append(findings, rules(s)...)
	slices.SortStableFunc(findings, func(a, b Finding) int { return a.Line - b.Line })
	return site.NewConfig(s, findings)
}

// The format of configuration that this release writes, and the newest that it reads.
const format = 1

// Limits on a configuration, beside those of its YAML.
const (
	maxChannels  = 20_000
	maxLampTypes = 1000
	maxLitStates = 16
	maxSignals   = 4000
	maxFlashes   = 8
	maxAspects   = 256
	maxPatterns  = 16
)

func readSite(root yamlfile.Node) *site.Site {
	m := root.Map(withTemplate("format", "name", "channels", "full_scale", "lamp_types", "inputs", "signals", "balise_groups", "encoder", "plan")...)
	m.NeedFormat(format)
	s := &site.Site{
		Name:      m.Get("name").Name(),
		Channels:  readList(m.Get("channels"), maxChannels, readChannel),
		LampTypes: readList(m.Get("lamp_types"), maxLampTypes, readLampType),
		Inputs:    readList(m.Get("inputs"), maxInputs, readInput),
		Signals:   readList(needItems(m, "signals"), maxSignals, readSignal),
		Encoder:   readEncoder(m.Get("encoder")),
	}
	addImpliedChannels(s, m)
	s.Groups = readGroups(m, s.Signals)
	s.Plan = readPlan(m.Get("plan"), s)
	return s
}
