package dtbook

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"dtbkit/internal/roman"
)

var (
	// leadIns are abbreviations, of many languages, that stand before a name or a term and so end no sentence.
	leadIns = names(`Prof prof Profa Rev Gen Col Capt Maj Adm Gov Sen Rep Hon Pres Messrs Mme Mmes Mlle Mgr Ste Ave
		Sra Srta Sres Dra Dña Lic Ing ing Dott dott Sig sig Avv Mevr mevr dhr ir drs mr dr Doç Sn Bpk Sdr
		cf Cf vs viz approx ca bzw vgl Vgl ggf evtl sog inkl bijv resp jfr esim ks np tzw tzv např ul św mgr inż
		г гг им ул св проф акад тов см ср напр डॉ प्रो श्री திரு`)
	// numberLeadIns end no sentence when a number follows.
	numberLeadIns = names(`no nos nr num núm vol vols bk pt pl ps lib liv tom fig figs art ch chap cap kap sec sect pp pag pág eq ex ed op tab abb abs bd
		al jan feb mar apr jun jul aug sep sept oct okt nov dec dez tel стр рис`)
	// alsoWords are those of them that are words or names too, and may well end a sentence.
	alsoWords = names("no nos art chap cap fig figs sec sect ex ed op tab abs al jan mar")
	// dottedOrdinals are the languages that write "3rd" as "3.".
	dottedOrdinals = names("bs cs da de et eu fi fo hr hu is lv nb nn no pl sk sl sr tr")

	dottedLetters = regexp.MustCompile(`^(?:(?:\pL\pM*){1,2}\.)+(?:\pL\pM*){1,2}$`)   // U.S, e.g, Ph.D
	consonants    = regexp.MustCompile(`^[B-DF-HJ-NP-TV-XZ][b-df-hj-np-tv-xz]{1,3}$`) // Mr, Mrs, Dr, St, Sgt
	smallNumber   = regexp.MustCompile(`^(?:\d\d?|[IVX]+)$`)
)

// startsWithNumber reports whether text, which follows an abbreviation, starts with digits or a roman numeral.
func startsWithNumber(text, abbreviation string) bool {
	if first, _ := utf8.DecodeRuneInString(text); unicode.IsDigit(first) {
		return true
	}
	rest := strings.TrimLeftFunc(text, isWordRune)
	numeral := text[:len(text)-len(rest)]
	if after, _ := utf8.DecodeRuneInString(rest); len(numeral) == 1 && (after == '\'' || after == '’' || unicode.IsSpace(after) && alsoWords[strings.ToLower(abbreviation)]) {
		return false // "I said no. I meant it."
	}
	return roman.StandardValue(numeral) > 0
}

// isAbbreviation reports whether the full stop after token belongs to the token, given the text from the next word on.
func isAbbreviation(token, next, language string) bool {
	first, _ := utf8.DecodeRuneInString(token)
	if utf8.RuneCountInString(strings.TrimRightFunc(token, func(r rune) bool { return unicode.Is(unicode.Mn, r) })) == 1 {
		if initial := unicode.In(first, unicode.Upper, unicode.Lower, unicode.Arabic); initial && token != "I" {
			return true
		}
	}
	return leadIns[token] || dottedLetters.MatchString(token) || consonants.MatchString(token) ||
		numberLeadIns[strings.ToLower(token)] && startsWithNumber(next, token) ||
		dottedOrdinals[language] && smallNumber.MatchString(token)
}
