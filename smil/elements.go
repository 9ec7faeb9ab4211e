package smil

import (
	"strconv"

	"dtbkit/internal/xmltree"
)

// The NCX, resource and bookmark formats borrow SMIL's audio and customTest elements.
// These functions serve the packages for those formats.

// ReadClip reads an audio element of a file that dtbook.ParseTree read. An absent edge, which the 2002 standard allows, is zero:
// an End of zero stands for the end of the recording.
func ReadClip(tree *xmltree.Document, audio *xmltree.Node) (clip Clip, err error) {
	clip.Src = audio.Attr("src")
	if value, ok := audio.Lookup("clipBegin"); ok {
		if clip.Begin, err = ParseClock(value); err != nil {
			return Clip{}, tree.Errorf(audio, "clipBegin: %v", err)
		}
	}
	if value, ok := audio.Lookup("clipEnd"); ok {
		if clip.End, err = ParseClock(value); err != nil {
			return Clip{}, tree.Errorf(audio, "clipEnd: %v", err)
		}
	}
	return clip, nil
}

// Element returns the clip as an audio element, or nil for the zero Clip.
func (c Clip) Element() *xmltree.Node {
	if c.Src == "" {
		return nil
	}
	return xmltree.NewElement("audio", "src", c.Src, "clipBegin", FormatClock(c.Begin), "clipEnd", FormatClock(c.End))
}

// ReadCustomTest reads a customTest or smilCustomTest element.
func ReadCustomTest(e *xmltree.Node) CustomTest {
	return CustomTest{ID: e.Attr("id"), DefaultState: e.Attr("defaultState") == "true", Visible: e.Attr("override") == "visible"}
}

// Element returns the test as an element with the given name.
func (t CustomTest) Element(name string) *xmltree.Node {
	override := "hidden"
	if t.Visible {
		override = "visible"
	}
	return xmltree.NewElement(name, "id", t.ID, "defaultState", strconv.FormatBool(t.DefaultState), "override", override)
}
