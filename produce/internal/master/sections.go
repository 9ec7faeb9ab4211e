package master

import (
	"cmp"
	"slices"

	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/smil"
)

// cue is a clip as it plays.
type cue struct {
	smil.Clip
	element *dtbook.Node // nil for sound with no text
}

type section struct {
	title string
	cues  []cue
}

// sections divides what plays at each entry of the contents. What opens the book stays with the first.
func sections(play *edition.Play) []section {
	titles := map[*dtbook.Node]string{}
	for entry := range edition.Flatten(play.Contents().Headings) {
		titles[entry.Start] = cmp.Or(titles[entry.Start], entry.Label.Text)
	}
	all := []section{{}}
	for step := range play.Walk() {
		last := &all[len(all)-1]
		if title, starts := titles[step.Element]; starts && last.title == "" {
			last.title = title
		} else if starts {
			keep := len(last.cues) - opening(last.cues, step)
			next := section{title, slices.Clone(last.cues[keep:])}
			last.cues = last.cues[:keep]
			all = append(all, next)
		}
		for _, clip := range step.Clips {
			all[len(all)-1].cues = append(all[len(all)-1].cues, cue{clip, step.Element})
		}
	}
	return all
}

// opening returns how many of the last cues belong with the heading that follows them: what its own
// level has before it, such as a page number, and an announcement with which its recording starts.
func opening(cues []cue, heading *edition.Step) int {
	level := heading.Element
	for level.Parent != nil && !dtbook.IsLevel(level) {
		level = level.Parent
	}
	first := len(cues)
	for i := first - 1; i >= 0 && (cues[i].element == nil || cues[i].element.Parent == level); i-- {
		if cues[i].element != nil {
			first = i
		}
	}
	var next smil.Clip
	if first < len(cues) {
		next = cues[first].Clip
	} else if len(heading.Clips) > 0 {
		next = heading.Clips[0]
	}
	start := first
	for start > 0 && cues[start-1].element == nil && cues[start-1].Src == next.Src {
		start--
	}
	if start > 0 && cues[start-1].Src != next.Src {
		first = start
	}
	return len(cues) - first
}
