package edition

import (
	"errors"
	"fmt"

	"dtbkit/dtbook"
	"dtbkit/internal/prose"
)

// ErrNoSound is the cause when an edition that nobody read is to be written without its text.
var ErrNoSound = errors.New("the book has no narration, so nothing would be left of it without its text")

// PlayAsWritten returns Play or, if the edition is audio only, PlaySound with warnings of the text that goes missing.
func (e *Edition) PlayAsWritten() (*Play, []Warning, error) {
	if !e.AudioOnly {
		return e.Play(), nil, nil
	}
	p := e.PlaySound()
	if len(p.Elements) == 0 {
		return nil, nil, ErrNoSound
	}
	listed := map[*dtbook.Node]bool{}
	if e.Navigation != nil {
		for entry := range Flatten(e.Navigation.Headings) {
			listed[entry.Element] = true
		}
	}
	var unread []*dtbook.Node
	for _, element := range e.Play().Elements {
		if _, isUnit := e.Clips[element]; isUnit && !p.played[element] && !listed[element] && !dtbook.IsMarker(element) && dtbook.Label(element) != "" {
			unread = append(unread, element)
		}
	}
	if len(unread) == 0 {
		return p, nil, nil
	}
	return p, []Warning{{File: e.Text.Tree.Name, Line: unread[0].Line, Message: fmt.Sprintf(
		"an audio-only book cannot hold text that nobody read, so it leaves out %s, from %.40q, and lists no section that has no sound",
		prose.Plural(len(unread), "unit"), dtbook.Label(unread[0]))}}, nil
}
