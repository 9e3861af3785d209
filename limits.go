package canis

import "time"

// Limits bound what one request, caller or address can make a server do. Each zero stands for its default.
type Limits struct {
	// BodyBytes is the size of a request or of a websocket message: 4 MiB.
	BodyBytes int
	// QueryTokens is the number of tokens in a query: 15,000.
	QueryTokens int
	// QueryDepth is how deep selections, and inputs, may nest: 30.
	QueryDepth int
	// QueryCost is the number of fields that an operation could return, and of values in their arguments, with page
	// sizes multiplied and fragments expanded: 5,000,000.
	QueryCost int
	// Aliases is the number of aliases in an operation, and of repeats of a field in one selection: 500.
	Aliases int
	// Batch is the length of any list in an argument: 10,000.
	Batch int
	// TreeDepth is the number of levels of objects: 64.
	TreeDepth int
	// Subscriptions is how many may be open on a server: 10,000. SubscriptionsPerCaller is the same for one user, or
	// for one address with nobody signed in: 100. Both also bound the number of websockets.
	Subscriptions, SubscriptionsPerCaller int
	// FailedSignInsPerMinute is counted for each address: 100.
	FailedSignInsPerMinute int
	// RequestsPerSecond is counted for each caller. It is off unless set.
	RequestsPerSecond int
	// Timeout is the deadline of a query or a mutation, and of each of Canis's statements outside one: 30 seconds.
	Timeout time.Duration
}
