package align

import (
	"strings"
)

// counting is how a language says numbers, near enough for letters that are only a guess.
type counting struct {
	// words are the numbers 0 to 19, the tens from 20, and then hundred, thousand and million.
	// A ten that ends in + takes the teens, as in French.
	words []string
	// join stands between a ten and its unit, which comes first if unitFirst is set.
	join      string
	unitFirst bool
	// sayOne tells that a single hundred or thousand is "one hundred".
	sayOne bool
}

func countingOf(words, join string, unitFirst, sayOne bool) *counting {
	return &counting{strings.Fields(words), join, unitFirst, sayOne}
}

// countings are tried on the sound, so no language tag is needed. Other scripts are given as they are transliterated.
var countings = []*counting{
	countingOf("zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen twenty thirty forty fifty sixty seventy eighty ninety hundred thousand million", " ", false, true),
	countingOf("cero uno dos tres cuatro cinco seis siete ocho nueve diez once doce trece catorce quince dieciseis diecisiete dieciocho diecinueve veinte treinta cuarenta cincuenta sesenta setenta ochenta noventa ciento mil millones", " y ", false, false),
	countingOf("zero un deux trois quatre cinq six sept huit neuf dix onze douze treize quatorze quinze seize dix-sept dix-huit dix-neuf vingt trente quarante cinquante soixante soixante+ quatre-vingt quatre-vingt+ cent mille million", " ", false, false),
	countingOf("null eins zwei drei vier funf sechs sieben acht neun zehn elf zwolf dreizehn vierzehn funfzehn sechzehn siebzehn achtzehn neunzehn zwanzig dreissig vierzig funfzig sechzig siebzig achtzig neunzig hundert tausend millionen", "und", true, false),
	countingOf("nul een twee drie vier vijf zes zeven acht negen tien elf twaalf dertien veertien vijftien zestien zeventien achttien negentien twintig dertig veertig vijftig zestig zeventig tachtig negentig honderd duizend miljoen", "en", true, false),
	countingOf("noll ett tva tre fyra fem sex sju atta nio tio elva tolv tretton fjorton femton sexton sjutton arton nitton tjugo trettio fyrtio femtio sextio sjuttio attio nittio hundra tusen miljoner", "", false, false),
	countingOf("null en to tre fire fem seks sju atte ni ti elleve tolv tretten fjorten femten seksten sytten atten nitten tjue tretti forti femti seksti sytti atti nitti hundre tusen millioner", "", false, false),
	countingOf("nul en to tre fire fem seks syv otte ni ti elleve tolv tretten fjorten femten seksten sytten atten nitten tyve tredive fyrre halvtreds tres halvfjerds firs halvfems hundrede tusind millioner", "og", true, false),
	countingOf("nolla yksi kaksi kolme nelja viisi kuusi seitseman kahdeksan yhdeksan kymmenen yksitoista kaksitoista kolmetoista neljatoista viisitoista kuusitoista seitsemantoista kahdeksantoista yhdeksantoista kaksikymmenta kolmekymmenta neljakymmenta viisikymmenta kuusikymmenta seitsemankymmenta kahdeksankymmenta yhdeksankymmenta sata tuhat miljoonaa", "", false, false),
	countingOf("zero uno due tre quattro cinque sei sette otto nove dieci undici dodici tredici quattordici quindici sedici diciassette diciotto diciannove venti trenta quaranta cinquanta sessanta settanta ottanta novanta cento mille milioni", "", false, false),
	countingOf("zero um dois tres quatro cinco seis sete oito nove dez onze doze treze catorze quinze dezesseis dezessete dezoito dezenove vinte trinta quarenta cinquenta sessenta setenta oitenta noventa cento mil milhoes", " e ", false, false),
	countingOf("nol satu dua tiga empat lima enam tujuh delapan sembilan sepuluh sebelas dua-belas tiga-belas empat-belas lima-belas enam-belas tujuh-belas delapan-belas sembilan-belas dua-puluh tiga-puluh empat-puluh lima-puluh enam-puluh tujuh-puluh delapan-puluh sembilan-puluh ratus ribu juta", " ", false, false),
	countingOf("zero jeden dwa trzy cztery piec szesc siedem osiem dziewiec dziesiec jedenascie dwanascie trzynascie czternascie pietnascie szesnascie siedemnascie osiemnascie dziewietnascie dwadziescia trzydziesci czterdziesci piecdziesiat szescdziesiat siedemdziesiat osiemdziesiat dziewiecdziesiat sto tysiac milion", " ", false, false),
	countingOf("nol odin dva tri chetyre piat shest sem vosem deviat desiat odinnadtsat dvenadtsat trinadtsat chetyrnadtsat piatnadtsat shestnadtsat semnadtsat vosemnadtsat deviatnadtsat dvadtsat tridtsat sorok piatdesiat shestdesiat semdesiat vosemdesiat devianosto sot tysiacha million", " ", false, false),
	countingOf("ling yi er san si wu liu qi ba jiu shi shi-yi shi-er shi-san shi-si shi-wu shi-liu shi-qi shi-ba shi-jiu er-shi san-shi si-shi wu-shi liu-shi qi-shi ba-shi jiu-shi bai qian bai-wan", " ", false, true),
}

func (c *counting) cardinal(n int) string {
	const firstTen, hundred = 20, 28 // places in words
	for i, size := range []int{1_000_000, 1000, 100} {
		if n < size {
			continue
		}
		said := c.words[hundred+2-i]
		if n/size > 1 || c.sayOne || i == 0 {
			said = c.cardinal(n/size) + " " + said
		}
		if n%size > 0 {
			said += " " + c.cardinal(n%size)
		}
		return said
	}
	if n < firstTen {
		return c.words[n]
	}
	ten, takesTeens := strings.CutSuffix(c.words[firstTen+n/10-2], "+")
	switch {
	case takesTeens:
		return ten + " " + c.words[10+n%10]
	case n%10 == 0:
		return ten
	case c.unitFirst:
		return c.words[n%10] + c.join + ten
	}
	return ten + c.join + c.words[n%10]
}

// manner is a way of reading a number of several digits.
type manner uint8

const (
	asCardinal manner = iota
	inPairs           // 1785 as seventeen eighty-five
	inHundreds        // seventeen hundred eighty-five
	digitByDigit
	manners
)

// diction is how a unit's numerals are said. The zero value knows no language, and lets a digit be any short speech.
type diction struct {
	// Counting is a place in countings, from 1.
	Counting uint8
	Manner   manner
}

// say returns the words for a run of ASCII digits, or "" if there is no guessing them.
func (d diction) say(digits string) string {
	const longest = 9
	if d.Counting == 0 || len(digits) > longest {
		return ""
	}
	c, n, words := countings[d.Counting-1], 0, []string(nil)
	for _, digit := range digits {
		n, words = 10*n+int(digit-'0'), append(words, c.words[digit-'0'])
	}
	isYear := n >= 1100 && n < 2100 && n/10 != 200
	switch {
	case digits[0] == '0', d.Manner == digitByDigit && n > 99:
		return strings.Join(words, " ")
	case !isYear || d.Manner == asCardinal:
		return c.cardinal(n)
	case n%100 == 0:
		return c.cardinal(n/100) + " " + c.cardinal(100)[strings.LastIndexByte(c.cardinal(100), ' ')+1:]
	case d.Manner == inPairs:
		return c.cardinal(n/100) + " " + c.cardinal(n%100)
	}
	return d.say(digits[:2]+"00") + " " + c.cardinal(n%100)
}
