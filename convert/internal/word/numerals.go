package word

import (
	"fmt"
	"strconv"
	"strings"
)

var (
	// alphabets go on after their last letter by doubling: z, aa, bb.
	alphabets = map[string]string{
		"lowerLetter": "abcdefghijklmnopqrstuvwxyz", "upperLetter": "ABCDEFGHIJKLMNOPQRSTUVWXYZ", "chicago": "*†‡§",
		"russianLower": "абвгдежзиклмнопрстуфхцчшщыэюя", "russianUpper": "АБВГДЕЖЗИКЛМНОПРСТУФХЦЧШЩЫЭЮЯ",
		"arabicAlpha": "أبتثجحخدذرزسشصضطظعغفقكلمنهوي", "arabicAbjad": "أبجدهوزحطيكلمنسعفصقرشتثخذضظغ", "hebrew2": "אבגדהוזחטיכלמנסעפצקרשת",
		"aiueoFullWidth": "アイウエオカキクケコサシスセソタチツテトナニヌネノハヒフヘホマミムメモヤユヨラリルレロワヲン",
		"irohaFullWidth": "イロハニホヘトチリヌルヲワカヨタレソツネナラムウヰノオクヤマケフコエテアサキユメミシヱヒモセスン",
		"ganada":         "가나다라마바사아자차카타파하", "chosung": "ㄱㄴㄷㄹㅁㅂㅅㅇㅈㅊㅋㅌㅍㅎ", "ideographTraditional": "甲乙丙丁戊己庚辛壬癸",
	}
	digitSets = map[string]string{
		"decimalFullWidth": "０１２３４５６７８９", "decimalFullWidth2": "０１２３４５６７８９", "hindiNumbers": "०१२३४५६७८९",
		"thaiNumbers": "๐๑๒๓๔๕๖๗๘๙", "ideographDigital": hanDigits,
	}
	cardinals = strings.Fields(`zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen
		sixteen seventeen eighteen nineteen`)
	tens      = strings.Fields("twenty thirty forty fifty sixty seventy eighty ninety")
	toOrdinal = strings.NewReplacer("one$", "first", "two$", "second", "three$", "third", "five$", "fifth", "eight$", "eighth",
		"nine$", "ninth", "twelve$", "twelfth", "y$", "ieth", "$", "th")
)

const hanDigits = "〇一二三四五六七八九"

// numeral writes a number in one of Word's formats. One that is not known, or cannot hold the number, gives digits.
func numeral(n int, format string) (written string, known bool) {
	const largest = 3999 // of a roman numeral; letters would repeat without end too
	digits := strconv.Itoa(n)
	switch {
	case format == "none" || format == "bullet":
		return "", true
	case format == "decimalZero":
		return fmt.Sprintf("%02d", n), true
	case format == "" || format == "decimal" || format == "decimalHalfWidth" || n < 1 || n > largest:
		return digits, true
	case alphabets[format] != "":
		letters := []rune(alphabets[format])
		return strings.Repeat(string(letters[(n-1)%len(letters)]), 1+(n-1)/len(letters)), true
	case digitSets[format] != "":
		return strings.Map(func(digit rune) rune { return []rune(digitSets[format])[digit-'0'] }, digits), true
	case format == "upperRoman":
		return romanNumeral(n), true
	case format == "lowerRoman":
		return strings.ToLower(romanNumeral(n)), true
	case strings.HasPrefix(format, "decimalEnclosedCircle") && n <= 20:
		return string(rune('①' + n - 1)), true
	case format == "ordinal":
		words := toOrdinal.Replace(inWords(n%100) + "$")
		return digits + words[len(words)-2:], true
	case format == "cardinalText" && n < 100:
		return capital(inWords(n)), true
	case format == "ordinalText" && n < 100:
		return capital(toOrdinal.Replace(inWords(n) + "$")), true
	case (strings.HasPrefix(format, "chineseCounting") || strings.HasPrefix(format, "taiwaneseCounting") || format == "japaneseCounting") && n < 100:
		han := []rune(hanDigits)
		return strings.NewReplacer("〇十", "", "一十", "十", "〇", "").Replace(string(han[n/10]) + "十" + string(han[n%10])), true
	}
	return digits, false
}

func capital(word string) string { return strings.ToUpper(word[:1]) + word[1:] }

// inWords writes a number below 100 in English.
func inWords(n int) string {
	switch {
	case n < len(cardinals):
		return cardinals[n]
	case n%10 == 0:
		return tens[n/10-2]
	}
	return tens[n/10-2] + "-" + cardinals[n%10]
}

func romanNumeral(n int) (written string) {
	letters := strings.Fields("M CM D CD C XC L XL X IX V IV I")
	for i, worth := range []int{1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1} {
		written, n = written+strings.Repeat(letters[i], n/worth), n%worth
	}
	return written
}
