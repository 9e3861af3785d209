package sqltree

// A condition holds only if it is TRUE. These functions join conditions, and treat NULL as FALSE throughout. They leave
// out constants, which would keep SQLite from using an index.

// Bool is a condition that is known before the statement runs.
type Bool bool

const (
	True  = Bool(true)
	False = Bool(false)
)

func (b Bool) write(w writer) {
	if b {
		w.text("TRUE")
	} else {
		w.text("FALSE")
	}
}

// And holds where all of some conditions do.
func And(conditions ...Fragment) Fragment { return connect(and, conditions) }

// Or holds where any of some conditions does.
func Or(conditions ...Fragment) Fragment { return connect(or, conditions) }

// Not holds where a condition is FALSE or NULL.
func Not(condition Fragment) Fragment {
	if known, isKnown := condition.(Bool); isKnown {
		return !known
	}
	if negated, isNegation := condition.(*negation); isNegation {
		return negated.condition
	}
	return &negation{condition}
}

type negation struct{ condition Fragment }

func (n *negation) write(w writer) { SQL("(? IS NOT TRUE)", bracketed{n.condition}).write(w) }

// IsNull and IsNotNull test a column.
func IsNull(column Fragment) Fragment    { return SQL("? IS NULL", column) }
func IsNotNull(column Fragment) Fragment { return SQL("? IS NOT NULL", column) }

// Equal is the condition that two expressions have the same value.
func Equal(a, b Fragment) Fragment { return SQL("? = ?", a, b) }

type connective struct {
	word string
	// neutral is the constant that changes nothing. The other one decides.
	neutral Bool
}

var (
	and = connective{" AND ", True}
	or  = connective{" OR ", False}
)

func connect(by connective, conditions []Fragment) Fragment {
	var operands []Fragment
	for _, condition := range conditions {
		if inner, isJunction := condition.(junction); isJunction && inner.connective == by {
			operands = append(operands, inner.operands...)
		} else if condition == !by.neutral {
			return condition
		} else if condition != by.neutral {
			operands = append(operands, condition)
		}
	}
	switch len(operands) {
	case 0:
		return by.neutral
	case 1:
		return operands[0]
	}
	return junction{by, operands}
}

// junction is two or more conditions. It writes brackets around itself.
type junction struct {
	connective
	operands []Fragment
}

func (j junction) write(w writer) {
	w.text("(")
	for i, operand := range j.operands {
		if i > 0 {
			w.text(j.word)
		}
		if j.connective == or {
			operand.write(w) // Nothing binds more loosely than OR.
		} else {
			bracketed{operand}.write(w)
		}
	}
	w.text(")")
}

// bracketed is a condition in one pair of brackets.
type bracketed struct{ condition Fragment }

func (b bracketed) write(w writer) {
	if _, hasOwn := b.condition.(junction); hasOwn {
		b.condition.write(w)
		return
	}
	w.text("(")
	b.condition.write(w)
	w.text(")")
}
