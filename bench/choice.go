package main

import (
	"flag"
	"fmt"
	"slices"
	"strings"
)

// choice is a flag that picks some of a list of names. By default it picks all.
type choice struct{ known, chosen []string }

func choose(name, usage string, known ...string) *choice {
	c := &choice{known, known}
	flag.Var(c, name, usage)
	return c
}

func (c *choice) has(name string) bool { return slices.Contains(c.chosen, name) }

func (c *choice) String() string { return strings.Join(c.chosen, ",") }

func (c *choice) Set(text string) error {
	c.chosen = strings.Split(text, ",")
	for _, name := range c.chosen {
		if !slices.Contains(c.known, name) {
			return fmt.Errorf("%q is not one of %s", name, strings.Join(c.known, ", "))
		}
	}
	return nil
}
