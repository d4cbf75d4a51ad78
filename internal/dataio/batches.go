package dataio

// Silent is a Logger that drops every message.
type Silent struct{}

// Note does nothing.
func (Silent) Note(string) {}

// Warn does nothing.
func (Silent) Warn(string) {}
