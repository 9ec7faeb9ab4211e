package draft

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"golang.org/x/text/language"
	"golang.org/x/text/language/display"

	"dtbkit/internal/roman"
)

var (
	timeOfDay = regexp.MustCompile(`(?i)(T|\s+)\d{1,2}:\d\d.*$|T\d{4,6}(Z|[+-][\d:]+)?$|(\s*(UTC|GMT)?[+-]\d\d:\d\d|\s*(UTC|GMT)?\+\d{4}|\s(UTC|GMT))$`)
	zulu      = regexp.MustCompile(`(\d)Z$`)
	datePart  = regexp.MustCompile(`\d+|\pL+`)
	// dateWords carry no information beside the numbers.
	dateWords = Names("st nd rd th of the 年 月 日 mon tue wed thu fri sat sun monday tuesday wednesday thursday friday saturday sunday")
)

// Date returns a date as YYYY, YYYY-MM or YYYY-MM-DD, or "" if it names no one year.
// Where day and month can be confused or cannot be read, it gives the year alone, and exact is false.
func Date(written string) (date string, exact bool) {
	written = zulu.ReplaceAllString(timeOfDay.ReplaceAllString(strings.TrimSpace(written), ""), "$1")
	if compact, err := time.Parse("20060102", written); err == nil {
		return compact.Format(time.DateOnly), true
	}
	var years []string
	var others []int
	month, yearFirst, understood := 0, false, true
	for _, part := range datePart.FindAllString(strings.ToLower(written), -1) {
		number, err := strconv.Atoi(part)
		switch {
		case err == nil && len(part) == 4:
			years, yearFirst = append(years, part), others == nil
		case err == nil:
			others = append(others, number)
		case month == 0 && monthNamed(part) > 0:
			month = monthNamed(part)
		case !dateWords[part]:
			understood = false
		}
	}
	if len(years) != 1 {
		return "", false
	}
	switch {
	case month > 0:
		others = append([]int{month}, others...)
	case len(others) != 2 || yearFirst || others[1] > 12:
	case others[0] > 12 || others[0] == others[1] || strings.Contains(written, "."): // only day-first countries use stops
		slices.Reverse(others)
	default:
		understood = false
	}
	date = years[0]
	for _, number := range others {
		date += fmt.Sprintf("-%02d", number)
	}
	if _, err := time.Parse(time.DateOnly[:min(len(date), len(time.DateOnly))], date); err != nil || !understood {
		return years[0], false
	}
	return date, true
}

func monthNamed(word string) int {
	for month := time.January; month <= time.December && len(word) >= 3; month++ {
		if strings.HasPrefix(strings.ToLower(month.String()), word) {
			return int(month)
		}
	}
	return 0
}

var (
	languageSyntax = regexp.MustCompile(`^[A-Za-z]{1,8}(-[A-Za-z0-9]{1,8})*$`) // RFC 3066
	tagSeparators  = strings.NewReplacer("_", "-", " ", "-")
	localeSuffix   = regexp.MustCompile(`[.@].*$`)    // as in en_US.UTF-8
	nameWithRegion = regexp.MustCompile(`\s*\(.*\)$`) // as in English (US)
)

// IsLanguageTag reports whether written has the form of a language tag.
func IsLanguageTag(written string) bool { return languageSyntax.MatchString(written) }

// languagesByName has the tags of languages by their lower-cased names in English and in themselves.
var languagesByName = sync.OnceValue(func() map[string]string {
	tags := map[string]string{}
	for _, tag := range display.Supported.Tags() {
		base, _ := tag.Base()
		tag = language.Make(base.String())
		for _, name := range []string{display.English.Languages().Name(tag), display.Self.Name(tag)} {
			if name = strings.ToLower(name); name != "" && tags[name] == "" {
				tags[name] = base.String()
			}
		}
	}
	return tags
})

// Language returns a language as an RFC 3066 tag in its usual case, or "" if it cannot be told.
func Language(written string) string {
	written = strings.TrimSpace(written)
	tag := tagSeparators.Replace(localeSuffix.ReplaceAllString(written, ""))
	parts := strings.Split(strings.ToLower(tag), "-")
	if len(parts[0]) > 3 {
		if named := languagesByName()[strings.ToLower(nameWithRegion.ReplaceAllString(written, ""))]; named != "" {
			return named
		}
	}
	if !languageSyntax.MatchString(tag) || len(parts[0]) > 3 {
		return ""
	}
	if short, err := language.Deprecated.Parse(parts[0]); err == nil && len(parts[0]) == 3 {
		short, _ = language.Legacy.Canonicalize(short)
		if len(short.String()) == 2 { // RFC 3066 demands the two-letter code where there is one
			parts[0] = short.String()
		}
	}
	for i := 1; i < len(parts) && len(parts[i-1]) > 1; i++ {
		switch len(parts[i]) {
		case 2:
			parts[i] = strings.ToUpper(parts[i])
		case 4:
			parts[i] = strings.ToUpper(parts[i][:1]) + parts[i][1:]
		}
	}
	return strings.Join(parts, "-")
}

// gutenbergTitle matches a title within the line that opens one of Project Gutenberg's texts.
var gutenbergTitle = regexp.MustCompile(`(?i)^[* ]*(?:(?:the|this is the|a) )?project gutenberg(?:(?:'s|’s)? e-?(?:text|book)|'s|’s)(?: of|,|:)? +(.+?)(?:,? by .*)?[* ]*$`)

// BareTitle returns a title without the words that Project Gutenberg puts around it.
func BareTitle(title string) string {
	if match := gutenbergTitle.FindStringSubmatch(title); match != nil {
		return match[1]
	}
	return title
}

var positiveInteger = regexp.MustCompile(`^0*[1-9][0-9]{0,8}$`)

// IsPositive reports whether written is a whole number above zero.
func IsPositive(written string) bool { return positiveInteger.MatchString(written) }

// PageType returns the given type of page if the standard allows the label under it, and otherwise one that does.
func PageType(label, given string) string {
	switch {
	case given == "special" || positiveInteger.MatchString(label):
		return given
	case roman.StandardValue(label) > 0:
		return "front"
	}
	return "special"
}
