package simplex

// phase is a run of like steps: pushes of one kind, or iterations of one method.
type phase struct {
	// work and steps are what had been counted when it began.
	work  int64
	steps int
	// left guesses how many steps it has yet to take.
	left     func() int
	crossing bool
}

func (s *Solver) begin(crossing bool, left func() int) {
	s.phase = phase{s.totalWork(), s.steps, left, crossing}
}

// Outlook guesses, for a caller of Spend, the work that is left in the present phase of a solve.
// crossing says that this is part of crossover, whose work depends little on how good the guess was.
func (s *Solver) Outlook() (work int64, crossing bool) {
	const enoughToJudge = 8
	work, p := s.factors.Pending, s.phase
	if steps := s.steps - p.steps; p.left != nil && steps >= enoughToJudge {
		work += (s.totalWork() - p.work) / int64(steps) * int64(p.left())
	}
	return work, p.crossing
}

func (s *Solver) beginPushes(count int) {
	end := s.steps + count
	s.begin(true, func() int { return end - s.steps })
}
