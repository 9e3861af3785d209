package database

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lib/pq"
)

// This file reads a connection string as libpq, and so psql, does. lib/pq alone reads fewer URLs, has other defaults,
// and sends each option that it does not know to the server.

// optionNames matches the names of libpq's options.
const optionNames = `(host|hostaddr|port|dbname|database|user|password|passfile|service|options|replication|client_encoding|` +
	`channel_binding|connect_timeout|tcp_user_timeout|target_session_attrs|load_balance_hosts|(fallback_)?application_name|` +
	`(ssl|gss|krb|keepalives|require)\w*)`

var (
	// keyword matches a key=value string.
	keyword = regexp.MustCompile(`^(\s*\w+\s*=.*\s)?\s*` + optionNames + `\s*=`)
	// misspelled matches what is meant as a connection string, and is none: in capitals, in quotes, or as .NET writes it.
	misspelled = regexp.MustCompile(`(?i)^[\s"']*(postgres(ql)?:|([\w ]+=.*[\s;])?` + optionNames + `\s*=)`)
	// semicolon matches .NET's form, which libpq would read as one long value.
	semicolon = regexp.MustCompile(`(?i)^\s*(host|port|database)\s*=[^\s']*;\s*[\w ]+=`)
)

// IsPostgres tells a PostgreSQL connection string from the path of an SQLite file.
func IsPostgres(location string) bool {
	return isPostgresURL(location) || keyword.MatchString(strings.ReplaceAll(location, "\n", " "))
}

func isPostgresURL(location string) bool {
	return strings.HasPrefix(location, "postgres://") || strings.HasPrefix(location, "postgresql://")
}

// The parsers' own messages would repeat the password.
var (
	errMalformedURL    = errors.New("the database URL is malformed; percent-encode any special character in it")
	errMalformedString = errors.New("the connection string is malformed; write key=value with spaces between, and a value with a space as 'a b'")
)

// hostsEnd matches what follows a URL's hosts. A question mark with no option after it may be part of a password.
var hostsEnd = regexp.MustCompile(`/|\?\w+=|$`)

// keyValuesOf turns a URL into a key=value string. net/url takes neither a list of hosts nor a socket's path, and
// gives # and + meanings that they do not have for libpq.
func keyValuesOf(location string) (string, error) {
	_, rest, _ := strings.Cut(location, "://")
	end := hostsEnd.FindStringIndex(rest)[0]
	start := strings.LastIndexByte(rest[:end], '@') + 1
	user, password, _ := strings.Cut(strings.TrimSuffix(rest[:start], "@"), ":")
	rest, query, _ := strings.Cut(rest[start:], "?")
	list, name, _ := strings.Cut(rest, "/")
	hosts, ports, err := splitHosts(list)
	if err != nil {
		return "", errMalformedURL
	}
	options := map[string]string{"host": hosts, "port": ports, "user": user, "password": password, "dbname": name}
	if err := addQuery(options, query); err != nil {
		return "", err
	}
	var pairs []string
	escape := strings.NewReplacer(`\`, `\\`, `'`, `\'`)
	for _, key := range slices.Sorted(maps.Keys(options)) {
		value, err := url.PathUnescape(options[key])
		if err != nil {
			return "", errMalformedURL
		}
		if value != "" {
			pairs = append(pairs, key+"='"+escape.Replace(value)+"'")
		}
	}
	return strings.Join(pairs, " "), nil
}

var queryOption = regexp.MustCompile(`^[\w.]+=`)

// addQuery adds the options of a URL's query, still percent-encoded. Of two with the same name, the last counts.
func addQuery(options map[string]string, query string) error {
	for _, pair := range strings.FieldsFunc(query, func(c rune) bool { return c == '&' }) {
		if !queryOption.MatchString(pair) {
			return errMalformedURL
		}
		key, value, _ := strings.Cut(pair, "=")
		switch {
		case pair == "ssl=true":
			// libpq takes this from JDBC's URLs. It never weakens a mode that verifies.
			if !strings.HasPrefix(options["sslmode"], "verify") {
				options["sslmode"] = "require"
			}
		case key == "options" && !strings.Contains(value, "%20"):
			// Go's url.Values writes the spaces between the options so.
			options[key] = strings.ReplaceAll(value, "+", " ")
		default:
			options[key] = value
		}
	}
	return nil
}

// splitHosts turns a:1,[::1]:2 into the options host and port.
func splitHosts(list string) (hosts, ports string, err error) {
	var names, numbers []string
	for item := range strings.SplitSeq(list, ",") {
		name, number, err := net.SplitHostPort(item)
		if err != nil {
			name, number = strings.Trim(item, "[]"), ""
		}
		if strings.Trim(number, "0123456789") != "" {
			return "", "", errMalformedURL
		}
		names = append(names, name)
		numbers = append(numbers, number)
	}
	if strings.Join(numbers, "") == "" {
		return strings.Join(names, ","), "", nil
	}
	numbers[0] = cmp.Or(numbers[0], "5432")
	return strings.Join(names, ","), strings.Join(numbers, ","), nil
}

// unsupportedOptions are libpq's options that ask for what lib/pq cannot do, each with the values that ask for nothing.
var unsupportedOptions = map[string][]string{
	"gssencmode": {"disable", "prefer"}, "channel_binding": {"disable", "prefer"}, "sslcertmode": {"allow"},
	"replication": {"0", "false", "off", "no"}, "require_auth": nil, "requirepeer": nil,
	"sslcrl": nil, "sslcrldir": nil, "sslpassword": nil, "scram_client_key": nil, "scram_server_key": nil,
	"oauth_issuer": nil, "oauth_client_id": nil, "oauth_client_secret": nil, "oauth_scope": nil,
}

// ignoredOptions are libpq's options that protect nothing here. Statements end at their deadlines with no help from TCP.
var ignoredOptions = []string{"sslcompression", "sslkeylogfile", "gsslib", "gssdelegation", "tcp_user_timeout"}

// UnsetHarmlessVariables removes those of libpq's variables that lib/pq refuses although they ask for nothing. It is
// for a main function: an app's environment is the app's.
func UnsetHarmlessVariables() {
	options := map[string]string{
		"PGGSSENCMODE": "gssencmode", "PGCHANNELBINDING": "channel_binding", "PGSSLCERTMODE": "sslcertmode",
		"PGSSLCOMPRESSION": "sslcompression", "PGGSSLIB": "gsslib", "PGGSSDELEGATION": "gssdelegation",
	}
	for variable, option := range options {
		if slices.Contains(ignoredOptions, option) || slices.Contains(unsupportedOptions[option], os.Getenv(variable)) {
			_ = os.Unsetenv(variable) // If it stays, lib/pq refuses it by name.
		}
	}
}

// parsePostgres returns a configuration for each host of a connection string.
func parsePostgres(location string) (hosts []pq.Config, dialer net.Dialer, err error) {
	if isPostgresURL(location) {
		location, err = keyValuesOf(location)
		if err != nil {
			return nil, dialer, err
		}
	}
	if semicolon.MatchString(location) {
		return nil, dialer, errMalformedString
	}
	config, err := readConfig(location)
	if err != nil {
		return nil, dialer, err
	}
	dialer, err = takeKeepAlives(config.Runtime)
	if err != nil {
		return nil, dialer, err
	}
	addresses := append([]pq.ConfigMultihost{{Host: config.Host, Hostaddr: config.Hostaddr, Port: config.Port}}, config.Multi...)
	if !strings.Contains(location, "localhost") && os.Getenv("PGHOST") == "" && config.Host == "localhost" && !config.Hostaddr.IsValid() {
		addresses = append(addresses, localSockets(config.Port)...)
	}
	for _, address := range addresses {
		host := config.Clone()
		host.Host, host.Hostaddr, host.Port, host.Multi = cmp.Or(address.Host, "localhost"), address.Hostaddr, address.Port, nil
		if !host.Hostaddr.IsValid() && (filepath.IsAbs(host.Host) || strings.HasPrefix(host.Host, "@")) {
			host.SSLMode = pq.SSLModeDisable
		}
		hosts = append(hosts, host)
	}
	return hosts, dialer, nil
}

// localSockets lists the sockets that psql would use when no host is named.
func localSockets(port uint16) (sockets []pq.ConfigMultihost) {
	for _, folder := range []string{"/var/run/postgresql", "/tmp"} {
		if _, err := os.Stat(filepath.Join(folder, ".s.PGSQL."+strconv.Itoa(int(port)))); err == nil {
			sockets = append(sockets, pq.ConfigMultihost{Host: folder, Port: port})
		}
	}
	return sockets
}

var autoEncoding = regexp.MustCompile(`(^|\s)client_encoding\s*=\s*(auto\b|'auto')`)

func readConfig(keyValues string) (pq.Config, error) {
	// lib/pq takes only the encoding's name, and always speaks UTF-8.
	keyValues = autoEncoding.ReplaceAllString(keyValues, "${1}client_encoding=UTF8")
	config, err := pq.NewConfig(keyValues)
	if err != nil && !strings.HasPrefix(err.Error(), "pq: ") {
		return config, errMalformedString
	}
	if err != nil {
		return config, err
	}
	// lib/pq turns TLS off for every host if the first is a socket, so the mode is read as for a host on the network.
	// The host is added twice, since a last option with no value takes the first as its value.
	overTCP, err := pq.NewConfig(keyValues + " host=localhost host=localhost")
	if err == nil {
		config.SSLMode = overTCP.SSLMode
	}
	requiresTLS := config.Runtime["requiressl"] == "1" || config.SSLRootCert != "" || config.SSLNegotiation == pq.SSLNegotiationDirect
	if config.SSLMode == "" && !requiresTLS {
		config.SSLMode = pq.SSLModePrefer
	}
	for _, name := range slices.Sorted(maps.Keys(unsupportedOptions)) {
		if value := config.Runtime[name]; value != "" && !slices.Contains(unsupportedOptions[name], value) {
			return config, fmt.Errorf("the option %s asks for what Canis's PostgreSQL driver cannot give; "+
				"remove it, and use sslmode=verify-full to protect the connection", name)
		}
	}
	for _, name := range slices.Concat(slices.Collect(maps.Keys(unsupportedOptions)), ignoredOptions, []string{"requiressl"}) {
		delete(config.Runtime, name)
	}
	switch config.TargetSessionAttrs {
	case pq.TargetSessionAttrsStandby, pq.TargetSessionAttrsReadOnly:
		return config, fmt.Errorf("target_session_attrs=%s: %w", config.TargetSessionAttrs, ErrStandby)
	case pq.TargetSessionAttrsReadWrite:
	default:
		// The connector asks each host itself, which also works through a pooler.
		config.TargetSessionAttrs = pq.TargetSessionAttrsAny
	}
	// Otherwise a statement and its arguments go in two round trips, between which a pooler may change the
	// connection, and so run another client's statement.
	config.BinaryParameters = true
	return config, nil
}

// takeKeepAlives moves libpq's options for TCP keep-alives into a dialer.
func takeKeepAlives(options map[string]string) (net.Dialer, error) {
	numbers := map[string]int{"keepalives": 1, "keepalives_idle": 0, "keepalives_interval": 0, "keepalives_count": 0}
	for name, fallback := range numbers {
		number, err := strconv.Atoi(cmp.Or(options[name], strconv.Itoa(fallback)))
		if err != nil {
			return net.Dialer{}, fmt.Errorf("the option %s must be a whole number", name)
		}
		numbers[name] = number
		delete(options, name)
	}
	if numbers["keepalives"] == 0 {
		return net.Dialer{KeepAlive: -1}, nil
	}
	return net.Dialer{KeepAliveConfig: net.KeepAliveConfig{
		Enable:   true,
		Idle:     time.Duration(numbers["keepalives_idle"]) * time.Second,
		Interval: time.Duration(numbers["keepalives_interval"]) * time.Second,
		Count:    numbers["keepalives_count"],
	}}, nil
}
