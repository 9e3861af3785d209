package sqltree

import (
	"strconv"
	"time"

	"github.com/canis-graphql/canis/access"
)

// An app's times compare as instants, to the microsecond, whatever their column's zone and precision. One that lies outside
// the years 1 to 9999, as PostgreSQL's infinity does, counts as the nearer end of those.

var (
	firstTime = time.Date(1, time.January, 1, 0, 0, 0, 0, time.UTC).UnixMicro()
	lastTime  = time.Date(10000, time.January, 1, 0, 0, 0, 0, time.UTC).UnixMicro() - 1
)

// timeRange has both its ends, in microseconds since 1970.
type timeRange struct{ least, most int64 }

func newTimeRange(least, most int64) timeRange {
	return timeRange{max(least, firstTime), min(most, lastTime)}
}

func timeText(micros int64) string { return access.TimeValue(time.UnixMicro(micros))[0] }

// timeIn reads what timeAsText has written. A text that is no time stays one that is no time.
func timeIn(text string) string {
	if micros, err := strconv.ParseInt(text, 10, 64); err == nil {
		return timeText(min(max(micros, firstTime), lastTime))
	}
	// PostgreSQL also writes Infinity, and before version 14 an exponent.
	if micros, err := strconv.ParseFloat(text, 64); err == nil {
		return timeText(min(int64(min(max(micros, float64(firstTime)), float64(lastTime))), lastTime))
	}
	return text
}

// The arguments take the column's own type, so that its index is of use. For a date that drops the time of day, and only
// > and <= stay right after that.
func (postgres) timeBetween(column Fragment, r timeRange) Fragment {
	if r.least > r.most {
		return False
	}
	conditions := []Fragment{IsNotNull(column)}
	if r.least > firstTime {
		conditions = append(conditions, SQL("? > ?", column, Arg(timeText(r.least-1))))
	}
	if r.most < lastTime {
		conditions = append(conditions, SQL("? <= ?", column, Arg(timeText(r.most))))
	}
	return And(conditions...)
}

func (postgres) isNoTime(Fragment) Fragment { return False }

func (postgres) timeAsText(column Fragment) Fragment {
	return AsText(SQL("round(extract(epoch FROM ?) * 1000000)", column))
}

// SQLite has a time as text, in the writer's zone. Its date is within a day of that in UTC, which lets an index narrow the rows.
func (s sqlite) timeBetween(column Fragment, r timeRange) Fragment {
	if r.least > r.most {
		return False
	}
	const day = int64(24 * time.Hour / time.Microsecond)
	date := func(micros int64) Fragment { return Arg(timeText(micros)[:len(time.DateOnly)]) }
	var conditions []Fragment
	if r.least-day >= firstTime {
		conditions = append(conditions, SQL("? >= ?", column, date(r.least-day)))
	}
	if r.most+2*day <= lastTime {
		conditions = append(conditions, SQL("? < ?", column, date(r.most+2*day)))
	}
	micros := SQL("min(max(?, ?), ?)", s.micros(column), Number(firstTime), Number(lastTime))
	return And(append(conditions, between(micros, r.least, r.most))...)
}

func (s sqlite) isNoTime(column Fragment) Fragment {
	return And(IsNotNull(column), IsNull(s.micros(column)))
}

func (s sqlite) timeAsText(column Fragment) Fragment {
	return SQL("coalesce(?, 'no time: ' || ?)", AsText(s.micros(column)), AsText(column))
}

// micros is NULL unless the column has a date, or a date and a time as Go's drivers or SQLite write them: 2031-01-31T09:30:00.5Z,
// 2031-01-31 10:30:00.5+01:00, 2031-01-31 10:30:00.5 +0100 CET, or in UTC with no zone. SQLite's own functions read only some
// of those, and only to the millisecond.
func (sqlite) micros(column Fragment) Fragment {
	text := AsText(column)
	afterSeconds := SQL("substr(?, 20)", text)
	afterFraction := SQL("ltrim(?, '.0123456789')", afterSeconds)
	return Format(`CASE WHEN ${text} GLOB ${date} OR ${text} GLOB ${date} || '[ T][0-9][0-9]:[0-9][0-9]:[0-9][0-9]*' THEN
		(CAST(strftime('%s', substr(${text}, 1, 19)) AS INTEGER) - CASE
			WHEN ${zone} IN ('', 'Z') THEN 0
			WHEN ${zone} GLOB '[+-][0-9][0-9][0-9][0-9]*'
				THEN 3600 * CAST(substr(${zone}, 1, 3) AS INTEGER) + 60 * CAST(substr(${zone}, 1, 1) || substr(${zone}, 4, 2) AS INTEGER)
		END) * 1000000 + CAST(substr(${fraction} || '000000', 1, 6) AS INTEGER) END`, Parts{
		"text":     text,
		"date":     quoted("[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9]"),
		"zone":     SQL("replace(ltrim(?), ':', '')", afterFraction),
		"fraction": SQL("substr(?, 2, max(0, length(?) - length(?) - 1))", afterSeconds, afterSeconds, afterFraction),
	})
}
