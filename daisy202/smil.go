package daisy202

import (
	"fmt"
	"slices"
	"strconv"
	"time"

	"dtbkit/internal/version"
	"dtbkit/internal/xmltree"
	"dtbkit/smil"
)

// section is a SMIL file.
type section struct {
	name, title string
	pars        []*par
}

// divide starts a SMIL file at each heading, and tells the pars where they are.
func (l *layout) divide(entries []*entry) (sections []*section) {
	titles := map[*par]string{}
	for _, e := range entries {
		if e.rank > 0 && !e.par.paired {
			titles[e.par] = e.label.Text
		}
	}
	for _, p := range l.pars {
		if title, starts := titles[p]; starts {
			sections = append(sections, &section{name: fmt.Sprintf("%04d.smil", len(sections)+1), title: title})
		}
		last := sections[len(sections)-1]
		last.pars, p.file = append(last.pars, p), last.name
	}
	for _, s := range sections {
		// DAISY's validator wants a par of its own in every file.
		if paired := slices.DeleteFunc(slices.Clone(s.pars), func(p *par) bool { return !p.paired }); 2*len(paired) == len(s.pars) {
			paired[0].paired = false
		}
	}
	return sections
}

// writeSMIL writes the sections and the list of them, and returns the length of the book.
func (w *writer) writeSMIL(sections []*section) (total time.Duration) {
	list := xmltree.NewElement("body")
	for i, s := range sections {
		main, length := xmltree.NewElement("seq"), time.Duration(0)
		count := 0
		for n, p := range s.pars {
			parent := main
			if p.paired {
				parent = main.Children[len(main.Children)-1]
			} else if n+1 < len(s.pars) && s.pars[n+1].paired {
				parent = xmltree.NewElement("seq")
				main.Append(parent)
			}
			parent.Append(w.par(p, &count))
			for _, c := range p.clips {
				length += c.Duration()
			}
		}
		main.SetAttr("dur", seconds(length))
		w.write(s.name, w.smil(xmltree.NewElement("body").Append(main), length,
			xmltree.NewMeta("title", s.title), xmltree.NewMeta("ncc:totalElapsedTime", clock(total))).WriteIndented)
		list.Append(xmltree.NewElement("ref", "id", "ref"+strconv.Itoa(i+1), "src", s.name, "title", s.title))
		total += length
	}
	w.write(masterFile, w.smil(list, total).WriteIndented)
	return total
}

func (w *writer) smil(body *xmltree.Node, length time.Duration, metas ...*xmltree.Node) *xmltree.Document {
	head := xmltree.NewElement("head").Append(
		xmltree.NewMeta("dc:format", format), xmltree.NewMeta("dc:identifier", w.UID), xmltree.NewMeta("dc:title", w.Title),
		xmltree.NewMeta("ncc:generator", version.Generator()), xmltree.NewMeta("ncc:timeInThisSmil", clock(length)))
	head.Append(metas...).Append(xmltree.NewElement("layout").Append(xmltree.NewElement("region", "id", "txtView")))
	return &xmltree.Document{
		Doctype: &xmltree.Doctype{Name: "smil", PublicID: "-//W3C//DTD SMIL 1.0//EN", SystemID: "http://www.w3.org/TR/REC-smil/SMIL10.dtd"},
		Root:    xmltree.NewElement("smil").Append(head, body),
	}
}

// unitMark stands in the id of a note's clip, before the id of the sentence that it reads.
// Players ignore it, and reading the book back gives each sentence its own sound again.
const unitMark = "_of_"

// par makes the element for p. count is that of the clips in its file so far.
func (w *writer) par(p *par, count *int) *xmltree.Node {
	e := xmltree.NewElement("par", "endsync", "last", "id", p.id(), "system-required", p.required)
	e.Append(xmltree.NewElement("text", "src", p.text, "id", "txt"+strconv.Itoa(p.index+1)))
	parent := e
	if len(p.clips) > 1 {
		parent = xmltree.NewElement("seq")
		e.Append(parent)
	}
	for _, c := range p.clips {
		*count++
		id := "aud" + strconv.Itoa(*count)
		if c.ofNote && !w.AudioOnly {
			id += unitMark + c.unit.Attr("id")
		}
		parent.Append(xmltree.NewElement("audio", "src", c.Src, "clip-begin", "npt="+seconds(c.Begin), "clip-end", "npt="+seconds(c.End), "id", id))
	}
	return e
}

func seconds(d time.Duration) string {
	ms := d.Round(time.Millisecond).Milliseconds()
	return fmt.Sprintf("%d.%03ds", ms/1000, ms%1000)
}

// clock writes d as hh:mm:ss.mmm.
func clock(d time.Duration) string { return fmt.Sprintf("%012s", smil.FormatClock(d)) }
