package ranks

import "encoding/json"

// OnFirst runs work on the first rank alone, and returns its error on all.
func (g *Group) OnFirst(work func() error) error {
	if !g.First() {
		return g.Agree(nil)
	}
	return g.Agree(work())
}

// FromFirst is OnFirst for work that has a result. The other ranks get that through JSON, with an error too.
func FromFirst[T any](g *Group, work func() (T, error)) (result T, err error) {
	if g == nil {
		return work()
	}
	var data []byte
	var unsent error
	if g.First() {
		result, err = work()
		data, unsent = json.Marshal(result)
	}
	if data = Broadcast(g, 0, data); !g.First() {
		unsent = json.Unmarshal(data, &result)
	}
	if unsent != nil {
		err = unsent
	}
	return result, g.Agree(err)
}
