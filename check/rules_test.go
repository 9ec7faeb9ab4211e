package check

import (
	"slices"
	"strings"
	"testing"

	"dtbkit/check/internal/daisy202"
	"dtbkit/check/internal/daisy3"
	"dtbkit/check/internal/epub"
)

const (
	opfName  = "package.opf"
	textName = "book.xml"
	ncxName  = "nav.ncx"
	resName  = "names.res"
)

func inOPF(pairs ...string) edit  { return replace(opfName, pairs...) }
func inText(pairs ...string) edit { return replace(textName, pairs...) }
func inNCX(pairs ...string) edit  { return replace(ncxName, pairs...) }
func inRes(pairs ...string) edit  { return replace(resName, pairs...) }
func inOne(pairs ...string) edit  { return replace("1.smil", pairs...) }
func inTwo(pairs ...string) edit  { return replace("2.smil", pairs...) }
func inDist(pairs ...string) edit { return replace(distName, pairs...) }

func withMeta(name, meta string) edit { return replace(name, "<meta ", meta+"<meta ") }

var secondText = together(duplicate(textName, "more.xml"), listing("more", "more.xml", "application/x-dtbook+xml"),
	dropLines("more.xml", "smilref="), replace("more.xml", "<level1>", `<level1><p id="h2" smilref="2.smil#p7">Ebb</p>`, "<level1>\n</level1>", ""))

// breaches has, for each rule, ways to break that rule once and no other.
var breaches = map[string][]edit{
	"input-refused": {
		inText(`src="moon.svg"`, `src="../moon.svg"`), listing("x", "/moon.png", "image/png"), inText(`src="moon.svg"`, `src="file:///moon.svg"`),
		inText("%math;", `%math;<!ENTITY e SYSTEM "../e.txt">`, "Mud", "&e;"), inText("Mud", strings.Repeat("<em>", 300)),
	},
	"file-name": {rename("a.wav", "å.wav")},
	"file-path": {rename("a.wav", "v1.0/a.wav")},
	"file-ext":  {rename("a.wav", "a.WAV"), rename("1.smil", "1.smi"), rename("moon.svg", "moon.png"), rename(ncxName, "nav.xml")},
	"xml-valid": {
		inText("<li ", "<li colour='red' "), inText("</h1>", "</h2>"), dropLines(ncxName, "DOCTYPE"), inOne(` id="t2"`, ` id="t3"`),
		inNCX("<docTitle><text>Tides</text></docTitle>", ""), inRes("<?xml", " <?xml"), inOPF("</package>", ""), put(resName, "<html/>"),
	},
	"xml-encoding":    {inText("UTF-8", "ISO-8859-1", "Mud", "Müd")},
	"xml-public-id":   {inNCX("DTD ncx", "DTD NCX")},
	"xml-namespace":   {inOne(` xmlns="http://www.w3.org/2001/SMIL20/"`, ""), inNCX("2005/ncx/", "2005/ncx")},
	"xml-version":     {inNCX(` version="2005-1"`, ""), inText(`version="2005-3"`, `version="2005-2"`)},
	"xml-entities":    {inNCX("Low water", "Low&nbsp;water"), inNCX("Low water", "&ebb;")},
	"xml-instruction": {inText("<dtbook ", `<?xml-model href="a.rng"?><dtbook `), inText("Mud", "<?oxy_comment a?>Mud<?oxy_comment b?>"), inOne("<body>", "<body><?editor?>")},
	"audio-header": {
		asMP3(withInfoFrame("Info", 200, silentMP3(200, 1))), asMP3(slices.Concat(withInfoFrame("Info", 100, silentMP3(100, 2)), silentMP3(100, 2))),
		func(f *fixture) { f.files["b.wav"].Data[4] += 8 },
	},
	"xml-lang":     {inText(`xml:lang="en"`, `xml:lang="en_GB"`), inText(`xml:lang="en"`, `xml:lang=""`)},
	"uri-syntax":   {inText(`href="#h2"`, `href="http://example.org/a b"`), inText(`href="#h2"`, `href="http://example.org/5%"`), inText(`src="moon.svg"`, `src=".\moon.svg"`)},
	"clock-syntax": {inOne(`clipEnd="1s"`, `clipEnd="0:0:1"`), inOne(`dur="5s"`, `dur="5 s"`)},

	"opf-dc-ns":           {inOPF(` xmlns:dc="http://purl.org/dc/elements/1.1/"`, ""), inOPF("elements/1.1", "elements/1.0")},
	"opf-dc-required":     {dropLines(opfName, "dc:Title"), inOPF("The dtbkit project", " ")},
	"opf-dc-format":       {inOPF("Z39.86-2005", "Z39.86-2002")},
	"opf-dc-date":         {inOPF("2026-01-31", "2026-02-31"), inOPF("2026-01-31", "2026-01-31T10:00"), inOPF("2026-01-31", "2026-")},
	"opf-dc-language":     {inOPF(">en<", ">English<")},
	"opf-uid":             {inOPF(`unique-identifier="uid"`, `unique-identifier="ncx"`), inOPF(`id="uid"`, "")},
	"opf-meta-count":      {dropLines(opfName, "dtb:totalTime"), withMeta(opfName, `<meta name="dtb:revision" content="1"/><meta name="dtb:revision" content="2"/>`)},
	"opf-meta-value":      {inOPF("audio,text", "audio, text"), inOPF("audioFullText", "audioBook"), withMeta(opfName, `<meta name="dtb:audioFormat" content="OGG"/>`)},
	"opf-meta-name":       {withMeta(opfName, `<meta name="dtb:uid" content="tides-1"/>`)},
	"opf-content-files":   {together(from("textonly"), inOPF(`content="text"`, `content="text,image"`))},
	"opf-type-files":      {inOPF("audioFullText", "textNCX"), together(from("textonly"), inOPF("textNCX", "audioFullText"))},
	"opf-item-exists":     {remove("a.wav"), remove("1.smil"), remove(textName), remove(ncxName), together(duplicate("a.wav", "A.wav"), remove("a.wav"))},
	"opf-item-href":       {inOPF(`href="a.wav"`, `href="a.wav#t"`), listing("again", "./a.wav", "audio/x-wav")},
	"opf-item-type":       {inOPF("audio/x-wav", "audio/mpeg"), inOPF("application/x-dtbncx+xml", "text/xml"), together(from("book2002"), inOPF(`ncx" media-type="text/xml`, `ncx" media-type="application/x-dtbncx+xml`))},
	"opf-self":            {dropLines(opfName, `id="self"`), listing("again", opfName, "text/xml")},
	"opf-ncx":             {inOPF(`id="ncx"`, `id="nav"`), dropLines(opfName, ncxName)},
	"opf-resource":        {inOPF(`id="resource"`, `id="names"`), together(duplicate(resName, "more.res"), listing("more", "more.res", "application/x-dtbresource+xml"))},
	"opf-resource-needed": {dropLines(opfName, resName)},
	"opf-complete":        {dropLines(opfName, "a.wav"), dropLines(opfName, "style.css"), inText(`src="moon.svg"`, `src="sun.svg"`), replace("style.css", "moon", "sun")},
	"opf-no-extras":       {together(duplicate("a.wav", "c.wav"), listing("c", "c.wav", "audio/x-wav"))},
	"opf-spine":           {inOPF(`<itemref idref="two"/>`, ""), inOPF("</spine>", `<itemref idref="text"/></spine>`), inOPF("</spine>", `<itemref idref="three"/></spine>`)},

	"dtb-meta":        {dropLines(textName, "dtb:uid"), inText(`content="Tides"`, `content=""`)},
	"dtb-dc-names":    {withMeta(textName, `<meta name="DC:Date" content="2026"/>`), withMeta(textName, `<meta name="dc:Author" content="A"/>`)},
	"dtb-pagenum":     {inText(">5<", ">5a<"), inText(">iv<", ">ivi<")},
	"dtb-noteref":     {inText(`idref="#n1"`, `idref="n1"`), inText(`idref="#n1"`, `idref="#s2"`), inText(`idref="#n1"`, `idref="#n2"`)},
	"dtb-link":        {inText(`href="#h2"`, `href="#h3"`)},
	"dtb-imgref":      {inText(`imgref="moon"`, `imgref="moon h1"`), inText(`imgref="moon"`, `imgref="sun"`)},
	"dtb-headers":     {inText(`headers="s4"`, `headers="s3"`)},
	"dtb-depth":       {inText(`depth="1"`, `depth="2"`)},
	"dtb-list-start":  {inText(`start="2"`, `start="b"`)},
	"dtb-list-ol":     {inText(`type="ol"`, `type="ul"`)},
	"dtb-length":      {inText(`width="10"`, `width="10px"`)},
	"dtb-span":        {inText(`rowspan="1"`, `rowspan="0"`)},
	"dtb-rowspan-fit": {inText(`rowspan="1"`, `rowspan="2"`)},
	"dtb-char":        {inText("<tr>", `<tr char=".">`), inText("<tr>", `<tr align="char" char="..">`)},
	"dtb-key":         {inText(`accesskey="m"`, `accesskey="mm"`), inText(`accesskey="m"`, `tabindex="-1"`)},
	"dtb-key-unique":  {inText("</caption>", `<a accesskey="m">More</a></caption>`)},

	"smilref-resolves":   {inText("1.smil#p3", "1.smil#p33"), inText("1.smil#p3", "3.smil#p3"), inText("1.smil#p3", "1.smil")},
	"smilref-container":  {inText("1.smil#p3", "1.smil#t3")},
	"smilref-text":       {together(from("textonly"), inText("1.smil#t2", "1.smil#main"))},
	"smilref-back":       {inText("1.smil#p3", "1.smil#p2"), inText("1.smil#p3", "2.smil#main"), inOne("book.xml#s1", "book.xml#h1")},
	"smilref-synced":     {inText(` smilref="1.smil#p3"`, "")},
	"smilref-skippable":  {inText(` smilref="1.smil#note1"`, ""), inTwo(` customTest="pagenum"`, "")},
	"smilref-table-list": {inText(` smilref="2.smil#list1"`, ""), inTwo(`class="list"`, `class="ol"`)},

	"smil-meta":          {dropLines("2.smil", "totalElapsedTime"), inTwo("0:00:05.000", "five")},
	"smil-generator":     {dropLines("2.smil", "generator")},
	"smil-meta-name":     {withMeta("1.smil", `<meta name="dtb:depth" content="1"/>`)},
	"smil-par":           {inOne(`<text id="t3"`, `<text src="book.xml#s1"/><text id="t3"`)},
	"smil-text-src":      {inOne("book.xml#s1", "book.xml#s11"), inOne("book.xml#s1", "nav.ncx#c1")},
	"smil-media-src":     {inOne(`src="a.wav"`, `src="c.wav"`), inOne(`src="a.wav"`, `src="moon.svg"`), inOne(`src="a.wav"`, `src="A.wav"`)},
	"smil-clip-order":    {inOne(`clipBegin="1s" clipEnd="2s"`, `clipBegin="2s" clipEnd="1s"`), together(inTwo(`clipEnd="1s"`, `clipEnd="0.0004s"`), inOPF("11.000", "10.000"))},
	"smil-clip-eof":      {put("b.wav", silentWAV(3)), inTwo(`clipBegin="5s" clipEnd="6s"`, `clipBegin="5.001s" clipEnd="6.001s"`)},
	"smil-region":        {inOne(`id="t3"`, `id="t3" region="top"`)},
	"smil-main-seq":      {inTwo(`<seq id="main">`, "", "</seq></body>", "</body>")},
	"smil-dur":           {inOne(`dur="5s"`, `dur="5.001s"`)},
	"smil-link-nest":     {inOne(`<a href="#note1"/>`, `<a href="#note1"><seq id="s"><a href="#note1"/></seq></a>`)},
	"smil-link-internal": {inOne(`href="#note1"`, `href="book.xml#n1"`), inOne(`href="#note1"`, `href="http://example.org/"`)},
	"smil-link-fragment": {inOne(`href="#note1"`, `href="2.smil#note1"`)},
	"smil-link-external": {inOne(`href="#note1"`, `href="1.smil#note1" external="true"`)},
	"skip-declared":      {inTwo(`<par id="p7"`, `<par id="p7" customTest="note"`)},
	"skip-attrs":         {inOne(`id="note" defaultState="true"`, `id="note"`)},
	"skip-override":      {everywhere(`"noteref" defaultState="true" override="visible"`, `"noteref" defaultState="true" override="hidden"`)},
	"skip-same-state":    {inTwo(`defaultState="true"`, `defaultState="false"`)},
	"esc-form":           {inOne(` class="note"`, "")},
	"esc-end":            {inTwo(";p10.end", ";p9.end"), inTwo(";p10.end", "; p10.end")},
	"pause-form":         {inTwo(`class="list"`, `class="list" end="DTBuserResume;p8.end"`), inTwo(`class="list"`, `class="list" end="DTBuserResume;p7.end+2s"`)},
	"smil-end":           {inTwo(`class="list"`, `class="list" end="5s"`)},
	"note-link":          {inOne(`<a href="#note1"/>`, ""), inOne(`href="#note1"`, `href="#p2"`)},

	"ncx-meta":         {together(from("book2002"), inNCX(`<meta name="dtb:pageFront" content="0"/>`, "")), dropLines(ncxName, "dtb:depth")},
	"ncx-generator":    {dropLines(ncxName, "generator")},
	"ncx-meta-name":    {withMeta(ncxName, `<meta name="dtb:pageNormal" content="1"/>`)},
	"ncx-depth":        {inNCX(`depth" content="1"`, `depth" content="2"`)},
	"ncx-page-count":   {inNCX(`Count" content="2"`, `Count" content="1"`)},
	"ncx-page-max":     {inNCX(`Number" content="5"`, `Number" content="4"`)},
	"ncx-value":        {inNCX(`value="1"`, `value="0"`), inNCX(`value="5"`, `value="v"`)},
	"ncx-page-value":   {inNCX(` value="4"`, "")},
	"ncx-page-unique":  {together(inNCX(`type="front" value="4"`, `type="normal" value="5"`, ">iv<", ">5<"), inText(` page="front"`, "", ">iv<", ">5<"))},
	"ncx-page-type":    {inNCX(`type="front"`, `type="normal"`), inNCX(`value="4"`, `value="3"`), inNCX(">iv<", ">4<")},
	"order-start":      {inNCX(`playOrder="1"`, `playOrder="0"`), together(from("textonly"), inNCX(`playOrder="1"`, `playOrder="2"`))},
	"order-gaps":       {inNCX(`playOrder="5"`, `playOrder="6"`)},
	"order-same":       {inNCX("1.smil#note1", "1.smil#p2")},
	"order-distinct":   {inNCX(`playOrder="5"`, `playOrder="4"`)},
	"order-reading":    {inNCX("1.smil#note1", "2.smil#p9")},
	"ncx-content":      {inNCX("2.smil#p7", "2.smil#p77"), inNCX("2.smil#p7", "book.xml#h2")},
	"ncx-content-kind": {inNCX("2.smil#p7", "2.smil#t7")},
	"ncx-media":        {inNCX("a.wav", "c.wav"), inNCX(`clipEnd="2s"`, `clipEnd="9s"`), inNCX(`clipEnd="2s"`, `clipEnd="1s"`)},
	"ncx-label-lang":   {inNCX("</navLabel>", "</navLabel><navLabel><text>Flood</text></navLabel>")},
	"ncx-list-class":   {inNCX(`class="note"`, `class="footnotes"`)},
	"ncx-test-all":     {dropLines(ncxName, `id="noteref"`), inNCX(`defaultState="true"`, `defaultState="false"`)},
	"ncx-test-used":    {inNCX("</head>", `<smilCustomTest id="x" bookStruct="PAGE_NUMBER"/></head>`)},
	"ncx-bookstruct":   {inNCX("NOTE_REFERENCE", "NOTE"), inNCX(` bookStruct="NOTE"`, "")},

	"res-scope":     {inRes(`<nodeSet id="r5"`, `</scope><scope nsuri="http://www.w3.org/2001/SMIL20/"><nodeSet id="r5"`)},
	"res-select":    {inRes("//table", "//table/tr"), inRes("@class='note'", "@class = 'note'")},
	"res-lang":      {inRes("</resource>", `</resource><resource xml:lang="EN"><text>Leaf</text></resource>`)},
	"res-media":     {inRes("</text>", `</text><audio src="c.wav" clipBegin="0" clipEnd="1"/>`)},
	"res-skippable": {dropLines(resName, `id="r2"`), inRes(`@override="visible"`, `@override="hidden"`)},
	"res-escapable": {dropLines(resName, `id="r4"`), inRes("//table", "//list")},

	"audio-format":  {put("a.wav", "not sound at all"), put("a.wav", silentMP3(200, 1)), put("a.wav", "")},
	"audio-cbr":     {asMP3(variableMP3())},
	"audio-damaged": {asMP3(silentMP3(200, 1)[:144*199+50])},
	"image-format":  {put("moon.svg", "GIF89a"), put("moon.svg", "\x89PNG\r\n\x1a\n")},

	"uid-match":    {inTwo("tides-1", "tides-2"), together(inOPF("tides-1", "tides-2"), remove(distName))},
	"time-total":   {inOPF("11.000", "11.001"), inOPF("11.000", "10.999")},
	"time-elapsed": {inTwo("05.000", "05.001"), inOne(`Time" content="0"`, `Time" content="5"`)},
	"time-text":    {together(from("textonly"), inOne(`Time" content="0"`, `Time" content="5"`))},

	"math-doctype":      {dropLines(textName, "%math;"), dropLines(textName, "externalFlow")},
	"math-meta-version": {dropLines(opfName, "z39-86-ext"), inOPF(`content="1.0"`, `content="2.0"`)},
	"math-meta-xslt":    {dropLines(opfName, "XSLTFallback")},
	"math-xslt":         {dropLines(opfName, `id="xsl"`), put("fallback.xsl", "<a/>")},
	"math-alttext":      {inText(` alttext="x"`, "")},
	"math-altimg":       {inText(` altimg="moon.svg"`, "")},
	"math-smilref":      {inText(` dtbook:smilref="2.smil#math1"`, "")},
	"math-target":       {inTwo("book.xml#m1", "book.xml#x")},
	"math-type":         {inTwo(` type="http://www.w3.org/1998/Math/MathML"`, "")},
	"math-escape":       {inTwo(` end="DTBuserEscape;p11.end"`, "")},
	"math-content":      {inText("</m:math>", "<m:apply><m:plus/><m:cn>1</m:cn></m:apply></m:math>")},

	"dist-when":     {together(remove(distName), duplicate(opfName, "other.opf"))},
	"dist-name":     {rename(distName, "disc.dinf")},
	"dist-unlisted": {listing("dist", distName, "text/xml")},
	"dist-book":     {inDist("tides-1", "tides-2"), inDist(opfName, "other.opf")},
	"dist-media":    {inDist(`media="1:2"`, `media="3:2"`)},
	"dist-map":      {inDist(`<smilRef file="1.smil" mediaRef="1:2"/>`, ""), inDist("1.smil", "0.smil"), inDist(` media="1:2"`, "")},
	"dist-change":   {inDist(`<changeMsg mediaRef="2:2"`, `<changeMsg mediaRef="2:3"`)},

	"player-type":         {inOPF("audioFullText", "audioPartText")},
	"player-package-name": {together(rename(opfName, "tides.opf"), func(f *fixture) { f.opf = "tides.opf" })},
	"player-ncc":          {put("NCC.html", "")},
	"player-encoding":     {inText("UTF-8", "ISO-8859-1", "Mud", "M\xfcd")},
	"player-audio-nested": {inOne(`<audio src="a.wav" clipBegin="3s" clipEnd="4s"/><a href="#note1"/>`, `<a href="#note1"><audio src="a.wav" clipBegin="3s" clipEnd="4s"/></a>`)},
	"player-clock-unit":   {inOne(`clipEnd="1s"`, `clipEnd="1000ms"`, `clipEnd="2s"`, `clipEnd="2000ms"`)},
	"player-id-case":      {inOne(`id="t3"`, `id="T2"`)},
	"player-one-text":     {together(secondText, inTwo("book.xml#h2", "more.xml#h2"), inText(` smilref="2.smil#p7"`, ""))},
	"player-one-audio":    {together(inOPF("audioFullText", "audioNCX"), inTwo("b.wav", "a.wav"))},
	"player-skip-class":   {inTwo(`id="p6"`, `id="p6" class="leaf"`)},
	"player-spine":        {dropLines(ncxName, `id="c2"`)},
	"player-ncx-folder":   {together(everywhere(`<content src="`, `<content src="../`), inNCX("a.wav", "../a.wav"), rename(ncxName, "nav/nav.ncx"))},
}

func TestEachRuleAlone(t *testing.T) { expectEachAlone(t, together(), breaches) }

func expectEachAlone(t *testing.T, start edit, breaches map[string][]edit) {
	for rule, edits := range breaches {
		for _, breach := range edits {
			t.Run(rule, func(t *testing.T) {
				report := checked(t, Options{}, start, breach)
				expectRules(t, report, rule)
				if slices.Contains(report.Passed, rule) {
					t.Error("the rule is also listed as passed")
				}
				expectRules(t, checked(t, Options{Ignore: []string{rule, bookmarkProof}}, start, breach))
			})
		}
	}
}

// A book without SMIL cannot have a valid spine, nor an NCX that leads anywhere.
func TestNoSMIL(t *testing.T) {
	report := checked(t, Options{}, from("textonly"), remove("1.smil"), dropLines(opfName, "1.smil"), inOPF(`idref="one"`, `idref="text"`))
	expectRules(t, report, "opf-smil", "opf-spine", "ncx-content", "smilref-resolves")
}

func TestEveryRuleHasABreach(t *testing.T) {
	for _, rule := range slices.Concat(daisy3.Rules(), daisy202.Rules(), epub.Rules()) {
		if len(breaches[rule.Name])+len(breaches202[rule.Name])+len(epubBreaches[rule.Name]) == 0 && rule.Name != "opf-smil" && rule.Name != "epub-zip" {
			t.Errorf("no test breaks %s", rule.Name)
		}
	}
}

func TestSoundBooksHaveNoFinding(t *testing.T) {
	for name, edits := range map[string]edit{
		"2005":           together(),
		"2002":           from("book2002"),
		"text only":      from("textonly"),
		"2002 with DTDs": together(from("book2002"), put("ncx110.dtd", "<!ELEMENT ncx ANY>"), put("oeb1.ent", ""), listing("d", "ncx110.dtd", "text/xml"), listing("e", "oeb1.ent", "text/xml")),
		"OEB entity":     inOPF("The dtbkit project", "Caf&eacute;"),
		"MP3":            asMP3(silentMP3(200, 1)),
		"pause":          inTwo(`class="list"`, `class="list" end="DTBuserResume;p8.end+2s"`),
		"escaped names":  inOne("book.xml#s1", "./b%6Fok.xml#%731"),
		"content math":   inText("</m:math>", "<m:semantics><m:mn>1</m:mn><m:annotation-xml><m:cn>1</m:cn></m:annotation-xml></m:semantics></m:math>"),
		"fixed prefix":   inText(`<m:math xmlns:dtbook="http://www.daisy.org/z3986/2005/dtbook/"`, "<m:math"),
		"part of a par":  inText("The sea", `<em smilref="1.smil#p3">The</em> sea`),
	} {
		t.Run(name, func(t *testing.T) {
			report := checked(t, Options{}, edits)
			if expectRules(t, report); len(report.Skipped) > 0 || !slices.Contains(report.Passed, bookmarkProof) {
				t.Errorf("skipped %v, passed %v", report.Skipped, report.Passed)
			}
		})
	}
}

func TestWrongNamesGiveOneCause(t *testing.T) {
	report := checked(t, Options{Ignore: []string{"file-ext", "player-package-name"}}, duplicate(opfName, "PACKAGE.OPF"), remove(opfName), remove(distName), func(f *fixture) { f.opf = "PACKAGE.OPF" })
	expectRules(t, report, "opf-item-exists")
	expectRules(t, checked(t, Options{}, duplicate(opfName, "old.opf"), listing("old", "old.opf", "text/xml")), "opf-no-extras")
	// An escaped backslash is part of a name.
	report = checked(t, Options{Ignore: []string{"file-name"}}, rename("moon.svg", "img/moon.svg"), everywhere("img/", "img%5C"))
	expectRules(t, report, "opf-item-exists")
}
