package align

// FindingKind says what is wrong with a recording.
type FindingKind uint8

// The kinds of finding.
const (
	// Moved is a recording that was named out of order, and now plays where its text is.
	Moved FindingKind = iota
	// Misplaced is a recording whose text stands elsewhere, and that was not moved.
	Misplaced
	// Doubled is a recording of text that another recording reads too.
	Doubled
	// Foreign is a recording that matches no text.
	Foreign
	// Missing is a long run of unread text at the edge of a recording.
	Missing
)

// Finding is something wrong with the set of recordings.
type Finding struct {
	Kind FindingKind
	// Sound is the recording; for Missing, the one before the gap, or -1.
	Sound int
	// First and Last are the units concerned; -1 for Foreign.
	First, Last int
}
