package sketch

import "github.com/thetacut/thetacut/internal/matrix"

// partner is another variable, with the score of the pair.
type partner struct {
	variable int32
	score    float32
}

// beats orders any two partners, so that a shortlist does not depend on the order of the offers.
func (a partner) beats(b partner) bool {
	return a.score > b.score || a.score == b.score && a.variable < b.variable
}

// shortlists holds the best few partners of each variable, the best first.
type shortlists struct {
	width    int
	partners []partner
	lengths  []uint8
	// floors holds the score that an offer must reach.
	floors []float32
}

func (l *shortlists) reset(variables, width int, floor float32) {
	l.width = width
	l.partners = matrix.Resize(l.partners, variables*width)
	l.lengths = matrix.Resize(l.lengths, variables)
	l.floors = matrix.Resize(l.floors, variables)
	clear(l.lengths)
	for i := range l.floors {
		l.floors[i] = floor
	}
}

func (l *shortlists) of(i int) []partner { return l.partners[i*l.width:][:l.lengths[i]] }

func (l *shortlists) offer(i int, offered partner) {
	if !(offered.score >= l.floors[i]) {
		return
	}
	if int(l.lengths[i]) < l.width {
		l.lengths[i]++
	} else if !offered.beats(l.of(i)[l.width-1]) {
		return
	}
	list := l.of(i)
	at := len(list) - 1
	for ; at > 0 && offered.beats(list[at-1]); at-- {
		list[at] = list[at-1]
	}
	list[at] = offered
	if len(list) == l.width {
		l.floors[i] = list[l.width-1].score
	}
}

func (l *shortlists) merge(other shortlists) {
	for i := range l.lengths {
		for _, offered := range other.of(i) {
			l.offer(i, offered)
		}
	}
}
