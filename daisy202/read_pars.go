package daisy202

import "dtbkit/internal/intake"

var asideNames = map[string]string{pagesOn: "pagenum", notesOn: "note", sidebarsOn: "sidebar", prodnotesOn: "prodnote"}

// makePars hands the steps and the entries to the edition.
func (r *reader) makePars() {
	pages, spans := map[int]bool{}, map[int]*line{}
	for _, l := range r.lines {
		if l.pageType() != "" {
			pages[l.step] = true
		} else if rankOf(l.element) == 0 && !hasClass(l.element, "group") {
			spans[l.step] = l
		}
	}
	firstPar := make([]int, len(r.steps))
	var aside, reference *intake.Aside
	open := map[string]*intake.Aside{} // a page number may interrupt another aside
	for i, s := range r.steps {
		name, span := asideNames[s.required], spans[i]
		if name == "" {
			clear(open)
		}
		if aside = open[name]; name != "" && (aside == nil || name == "pagenum" && pages[i] || name != "pagenum" && span != nil || s.paired) {
			aside = &intake.Aside{Name: name}
			if open[name] = aside; span != nil {
				aside.Label = span.label().Text
			}
		}
		if name != "pagenum" {
			delete(open, "pagenum")
		}
		if name == "note" && reference != nil {
			reference.Note = aside
		}
		reference = nil
		if r.Text == nil && name != "note" && i+1 < len(r.steps) && r.steps[i+1].required == notesOn && (span != nil && hasClass(span.element, "noteref") || r.steps[i+1].paired) {
			if reference = (&intake.Aside{Name: "noteref", Outer: aside}); span != nil {
				reference.Label = span.label().Text
			}
			aside = reference
		}
		firstPar[i] = len(r.Pars)
		r.Pars = append(r.Pars, s.pars(aside)...)
	}
	r.makeMarks(firstPar)
}

func (r *reader) makeMarks(firstPar []int) {
	var groups intake.Tally
	for i, l := range r.lines {
		mark := intake.Mark{Par: firstPar[l.step], Label: l.label(), Depth: rankOf(l.element), PageType: l.pageType()}
		if i == 0 && hasClass(l.element, "title") && mark.Label.Text != "" {
			r.Title = mark.Label
		}
		switch {
		case mark.PageType != "":
			r.Pages = append(r.Pages, mark)
		case mark.Depth > 0 && l.element.Attr("id") != titleID:
			r.Headings = append(r.Headings, mark)
		case hasClass(l.element, "group"):
			groups.Add(l.ncc, l.element.Line, "the group %.40q is no longer listed, as only DAISY 2.02 has groups; it still plays", mark.Label.Text)
		}
	}
	r.Warnings = append(r.Warnings, groups.Warnings()...)
}

// pars returns the par of a step, or one for each sentence of a note that we wrote.
func (s *step) pars(aside *intake.Aside) []intake.Par {
	whole := intake.Par{Element: s.element, Clips: s.clips, Aside: aside, File: s.file, Line: s.line}
	if len(s.units) == 0 {
		return []intake.Par{whole}
	}
	pars := make([]intake.Par, len(s.units))
	for i, unit := range s.units {
		pars[i] = whole
		pars[i].Element, pars[i].Clips = unit, s.clips[i:i+1]
	}
	return pars
}
