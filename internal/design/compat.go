package design

// Gap is the former name of StandIn.
type Gap = StandIn
