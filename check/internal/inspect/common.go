package inspect

import (
	"errors"
	"strings"

	"dtbkit/internal/xmltree"
	"dtbkit/smil"
)

// InputRefused is the rule that a hostile book breaks.
const InputRefused = "input-refused"

// CommonRules returns the rules that hold in every format.
func CommonRules[P interface{ Shared() *Pass }]() []Rule[P] {
	shared := func(run func(*Pass)) func(P) { return func(p P) { run(p.Shared()) } }
	return Topic("Every format", []Rule[P]{
		Must(InputRefused, AnyFile|EvenBad, "No path, link or entity leads outside the book, and no file breaks a limit on size, nesting or growth.", shared(checkRefusals)),
		Should("audio-damaged", Audio, "A recording is not cut short, and has nothing but sound between its frames.", shared(checkDamage)),
		Should("audio-header", Audio, "A recording's headers give players and DAISY's validator its true length. An MP3's Info frame has the bit rate of its sound, "+
			"MP3s are not joined end to end, and a WAV has a plain header with true sizes.", shared(checkHeaders)),
	})
}

func checkRefusals(p *Pass) {
	if bad, ok := errors.AsType[*xmltree.Error](p.Err); ok && bad.Refused {
		p.FaultAt(p.Path, bad.Line, nil, "%s", bad.Cause)
	}
	if p.book.WhyAlone != "" {
		return // the book's folder is not known
	}
	for _, r := range p.References {
		if r.Outside && r.Role != Mention {
			p.Fault(r.At, "%q leads outside the book, and was not followed%s", r.URI, r.Times())
		}
	}
	if len(p.book.Files) >= MaxFiles && p.First() {
		p.Fault(nil, "the book exceeds the limit of %d files", MaxFiles)
	}
}

// ReferOutside notes a URI only if it leads to no file inside the book, so that it is refused and counts as no use.
func (f *File) ReferOutside(at *Node, uri string) {
	if _, err := Resolve(f.Path, uri); err != nil {
		f.References = append(f.References, &Reference{URI: uri, Outside: true, Role: Need, At: at})
	}
}

func checkDamage(p *Pass) {
	switch {
	case p.Damage != nil:
		p.Fault(nil, "at %s %v", smil.FormatClock(p.Length), p.Damage)
	case p.Sound != nil && p.Sound.Skipped > 0:
		p.Fault(nil, "%d bytes between its frames are not sound; players may skip there", p.Sound.Skipped)
	case p.Sound != nil && p.Sound.Partial > 0:
		p.Fault(nil, "at %s the file ends inside a frame; was it cut short?", smil.FormatClock(p.Length))
	}
}

func checkHeaders(p *Pass) {
	if p.Sound == nil {
		return
	}
	if faults := p.Sound.HeaderFaults(); len(faults) > 0 {
		p.Fault(nil, "%s; dtb convert mends this without touching the sound", strings.Join(faults, "; "))
	}
}

// CheckBitRate reports an MP3 whose bit rate varies.
func (p *Pass) CheckBitRate() {
	if p.Sound == nil && p.Damage != nil {
		p.Skip(p.Path + " is damaged")
	} else if p.Sound != nil && p.Sound.VBR {
		p.Fault(nil, "the bit rate varies (VBR), so players seek to the wrong place; encode it at a constant bit rate")
	}
}
