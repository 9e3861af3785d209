package server

import (
	"database/sql"
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/engine/cache"
	"github.com/canis-graphql/canis/internal/request"
)

// Metrics has a registry of its own, so that two sites in one process do not collide.
type Metrics struct {
	http.Handler
	requests   *prometheus.HistogramVec
	denials    *prometheus.CounterVec
	reportOnly *prometheus.GaugeVec
	withheld   *prometheus.CounterVec
}

type MetricSources struct {
	Pools         map[string]*sql.DB
	Replica       *database.Replica // It may be nil.
	Cache         *cache.Cache
	Subscriptions func() int
}

func NewMetrics(from MetricSources) *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	for name, pool := range from.Pools {
		registry.MustRegister(collectors.NewDBStatsCollector(pool, name))
	}
	add := promauto.With(registry)
	add.NewCounterFunc(prometheus.CounterOpts{Name: "canis_cache_hits_total", Help: "Look-ups answered from memory."},
		func() float64 { return float64(from.Cache.Hits.Load()) })
	add.NewCounterFunc(prometheus.CounterOpts{Name: "canis_cache_misses_total", Help: "Look-ups that went to the database."},
		func() float64 { return float64(from.Cache.Misses.Load()) })
	if replica := from.Replica; replica != nil {
		registry.MustRegister(collectors.NewDBStatsCollector(replica.Pool(), "replica"))
		add.NewCounterFunc(prometheus.CounterOpts{Name: "canis_replica_answered_total", Help: "Statements that the replica has answered."},
			func() float64 { return float64(replica.Answered.Load()) })
		add.NewCounterFunc(prometheus.CounterOpts{Name: "canis_replica_passed_total", Help: "Statements that it has left to the primary."},
			func() float64 { return float64(replica.Passed.Load()) })
	}
	add.NewGaugeFunc(prometheus.GaugeOpts{Name: "canis_subscriptions", Help: "Open subscriptions."},
		func() float64 { return float64(from.Subscriptions()) })
	return &Metrics{
		Handler: promhttp.HandlerFor(registry, promhttp.HandlerOpts{}),
		requests: add.NewHistogramVec(prometheus.HistogramOpts{
			Name: "canis_request_duration_seconds", Help: "Time to answer a GraphQL request that is no stream, by HTTP status.",
			Buckets: prometheus.ExponentialBuckets(0.00025, 2, 17),
		}, []string{"status"}),
		denials: add.NewCounterVec(prometheus.CounterOpts{
			Name: "canis_denials_total", Help: "Fields and changes refused for want of a permission.",
		}, []string{"permission"}),
		reportOnly: add.NewGaugeVec(prometheus.GaugeOpts{
			Name: "canis_report_only", Help: "1 for each type on which an app enforces nothing. The type * is the whole app.",
		}, []string{"type"}),
		withheld: add.NewCounterVec(prometheus.CounterOpts{
			Name: "canis_would_withhold_total", Help: "What report-only mode has let through.",
		}, []string{"kind", "field", "needs"}),
	}
}

func (m *Metrics) Request(status int, took time.Duration) {
	m.requests.WithLabelValues(strconv.Itoa(status)).Observe(took.Seconds())
}

// Denied records a refusal that names a permission.
func (m *Metrics) Denied(denial *access.Error) {
	if denial.Permission != "" {
		m.denials.WithLabelValues(denial.Permission).Inc()
	}
}

// ReportOnly shows that the mode is on for some types, or for nil the whole app, and returns it.
func (m *Metrics) ReportOnly(types []string) *request.ReportOnly {
	if types == nil {
		m.reportOnly.WithLabelValues("*").Set(1)
	}
	for _, typ := range types {
		m.reportOnly.WithLabelValues(typ).Set(1)
	}
	return &request.ReportOnly{Types: types, Count: func(w request.Withheld) {
		m.withheld.WithLabelValues(w.Kind, w.Field, w.Needs).Add(float64(w.Count))
	}}
}
