package monitor

import (
	"cmp"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/leu/leu"
	"github.com/leu/leu/internal/lineside/journal"
	"github.com/leu/leu/internal/lineside/service"
	"github.com/leu/leu/logic"
	"github.com/leu/leu/sinterface"
	"github.com/leu/leu/telegrams"
)

type metric struct {
	desc *prometheus.Desc
	kind prometheus.ValueType
}

var described []*prometheus.Desc

func describe(name, help string, labels ...string) *prometheus.Desc {
	desc := prometheus.NewDesc("leu_"+name, help, labels, nil)
	described = append(described, desc)
	return desc
}

func gauge(name, help string, labels ...string) metric {
	return metric{describe(name, help, labels...), prometheus.GaugeValue}
}

func counter(name, help string, labels ...string) metric {
	return metric{describe(name+"_total", help, labels...), prometheus.CounterValue}
}

var (
	info          = gauge("info", "The program and its configuration.", "version", "name", "fingerprint")
	healthy       = gauge("healthy", "1 while sampling and every output advance, and no interlocking is stuck before its start-up.")
	reloadRefused = gauge("reload_refused", "1 if the last reload was refused, so that the files differ from what runs.")

	lampVoltage  = gauge("lamp_voltage_volts", "RMS voltage over the last mains period.", "signal", "chamber")
	lampCurrent  = gauge("lamp_current_amperes", "RMS current over the last mains period.", "signal", "chamber")
	litCurrent   = gauge("lamp_lit_current_amperes", "RMS current when the lamp was last steadily lit.", "signal", "chamber")
	lampMargin   = gauge("lamp_margin_ratio", "Distance then to the nearer limit, as a share of the lit window: 0.5 in its middle, 0 at a limit.", "signal", "chamber", "quantity")
	lampBurning  = counter("lamp_burning_seconds", "Time for which the lamp has been lit. A journal keeps it over restarts.", "signal", "chamber")
	lampWarning  = gauge("lamp_warning", "1 if the lamp was last lit in a state that has a warning, such as on its reserve filament.", "signal", "chamber")
	chamberState = gauge("chamber_state", "1 for the state that the chamber is in.", "signal", "chamber", "state")

	signalAspect = gauge("signal_aspect", "The aspect whose telegrams are sent, or fallback.", "signal", "aspect")
	atFallback   = gauge("signal_fallback", "1 while no aspect is believed.", "signal")
	fallbacks    = counter("fallbacks", "Falls to the fallback, without those of a start or a reload.", "signal")

	baliseTelegram = gauge("balise_telegram", "The telegram chosen for the balise.", "balise", "telegram")
	outputSending  = gauge("output_sending", "1 while the balise's device takes the stream.", "balise")
	guardSilenced  = gauge("guard_silenced", "1 while the guard withholds its consent from what the balise is sent.", "balise")
	outputFailures = counter("output_failures", "Streams that stopped or could not start, underruns included.", "balise")

	samples        = counter("samples", "Samples of each channel that were fed to the encoder.")
	lostSamples    = counter("lost_samples", "Moments at which a channel's sample was missing or late.")
	stalls         = counter("source_stalls", "Times that the samples stopped or came late.")
	sourceFailures = counter("source_failures", "Times that the source failed or could not be opened.")
	loopDelay      = describe("loop_delay_seconds", "From a block's arrival until the outputs have its outcome.")

	recordings    = counter("fault_recordings", "Fault recordings saved.")
	writeFailures = counter("write_failures", "Writes to the disk that failed.", "writer")
	dropped       = counter("dropped", "Items dropped because their writer was blocked.", "writer")
)

var quantityLabels = map[sinterface.Quantity]string{
	sinterface.Voltage: "voltage", sinterface.Current: "current", sinterface.Power: "power", sinterface.Frequency: "frequency", sinterface.Phase: "phase",
}

type collector struct {
	service *service.Service
	version string
}

func (collector) Describe(out chan<- *prometheus.Desc) {
	for _, desc := range described {
		out <- desc
	}
}

// A scrape turns one snapshot into metrics.
type scrape struct {
	out      chan<- prometheus.Metric
	snapshot *service.Snapshot
	counts   service.Counts
}

func (s scrape) put(m metric, value float64, labels ...string) {
	if finite(value) != nil {
		s.out <- prometheus.MustNewConstMetric(m.desc, m.kind, value, labels...)
	}
}

func one(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

func (c collector) Collect(out chan<- prometheus.Metric) {
	s := scrape{out, c.service.Snapshot(), c.service.Counts()}
	s.put(info, 1, c.version, s.snapshot.Config.Name(), s.snapshot.Fingerprint)
	s.put(healthy, one(len(c.service.Problems()) == 0))
	s.put(reloadRefused, one(c.service.ReloadProblem() != ""))
	for _, signal := range s.snapshot.Signals {
		s.put(signalAspect, 1, signal.Name, cmp.Or(signal.Aspect, telegrams.FallbackName))
		s.put(atFallback, one(signal.Aspect == ""), signal.Name)
		s.put(fallbacks, float64(s.snapshot.Fallbacks[signal.Name]), signal.Name)
		for _, chamber := range signal.Chambers {
			s.chamber(signal.Name, chamber)
		}
	}
	for _, b := range s.snapshot.Balises {
		s.put(baliseTelegram, 1, b.Name, b.Telegram.Name())
		s.put(guardSilenced, one(s.snapshot.Silenced[b.Name] != ""), b.Name)
	}
	for balise, o := range s.counts.Outputs {
		s.put(outputSending, one(o.Sending), balise)
		s.put(outputFailures, float64(o.Failures), balise)
	}
	s.station(newRestrictions(c.service, s.snapshot))
	s.unit()
}

func (s scrape) chamber(signal string, c leu.ChamberStatus) {
	for _, state := range []logic.State{logic.Off, logic.On, logic.Flashing, logic.Faulty} {
		s.put(chamberState, one(c.State == state), signal, c.Name, state.String())
	}
	if s.snapshot.Samples > 0 {
		s.put(lampVoltage, c.Reading.Voltage, signal, c.Name)
		s.put(lampCurrent, c.Reading.Current, signal, c.Name)
	}
	lamp := journal.Lamp{Signal: signal, Chamber: c.Name}
	s.put(lampBurning, burningSeconds(lamp, s.snapshot, s.counts), signal, c.Name)
	lit := s.snapshot.Lamps[lamp].LastLit
	if lit.State == nil {
		return
	}
	s.put(litCurrent, lit.Current, signal, c.Name)
	s.put(lampWarning, one(lit.State.Warning != ""), signal, c.Name)
	for _, limit := range lit.State.Window {
		x := lit.Of(limit.Quantity)
		s.put(lampMargin, min(x-limit.Min, limit.Max-x)/(limit.Max-limit.Min), signal, c.Name, quantityLabels[limit.Quantity])
	}
}

func (s scrape) unit() {
	s.put(samples, float64(s.snapshot.Samples))
	s.put(lostSamples, float64(s.snapshot.Lost))
	s.put(stalls, float64(s.snapshot.Stalls))
	s.put(sourceFailures, float64(s.counts.SourceFailures))
	s.put(recordings, float64(s.counts.Recordings))
	s.put(writeFailures, float64(s.counts.JournalFailures), "journal")
	s.put(writeFailures, float64(s.counts.RecorderFailures), "recorder")
	for writer, n := range s.counts.Dropped {
		s.put(dropped, float64(n), writer)
	}
	delays, buckets := s.snapshot.Delays, map[float64]uint64{}
	for i, bound := range service.DelayBounds {
		buckets[bound] = delays.Within[i]
	}
	s.out <- prometheus.MustNewConstHistogram(loopDelay, delays.Count, delays.Sum.Seconds(), buckets)
}
