package grammar

import (
	"fmt"
	"strings"
)

// dtbookShared is what the versions of DTBook have in common, in the shape of 2005-3.
const dtbookShared = `
$i18n    = xml:lang:NMTOKEN dir:(ltr|rtl);
$space   = xml:space:(default|preserve);
$spaces  = %externalNamespaces;
$look    = class title $space $spaces;
$sync    = smilref showin:(xxx|xxp|xlx|xlp|bxx|bxp|blx|blp);
$attrs   = id:ID $look $i18n $sync;
$named   = id:ID! $look $i18n $sync;
$cell    = align:(left|center|right|justify|char) char charoff valign:(top|middle|bottom|baseline);
$render  = render:(required|optional)!;

$more    = %externalFlow;
$styled  = #text | em | strong | dfn | code | samp | kbd | cite | abbr | acronym | img | imggroup | br | q | sub | sup | span | bdo
           %externalinline;
$plain   = $styled | a;
$marks   = w | annoref | noteref;
$inline  = $plain | $marks | sent | pagenum | prodnote $more;
$extras  = poem | linegroup | byline | dateline | epigraph;
$blocks  = p | list | dl | div | blockquote | table | address | line | author | prodnote | sidebar | note | annotation | $extras
           %externalblock $more;
$block   = $blocks | img | imggroup;
$loose   = $block | a | cite | samp | kbd | pagenum;
$section = $loose | doctitle | docauthor | covertitle | bridgehead;
$incell  = $plain | $marks | sent | $blocks;
$flow    = $incell | pagenum;
$rows    = tr | pagenum;

dtbook = (head, book) @ $version $xmlns $i18n $spaces;
head   = (meta | link)* @ $i18n profile;
link   = EMPTY @ $attrs charset href hreflang:NMTOKEN type rel rev media;
meta   = EMPTY @ $i18n http-equiv:NMTOKEN name:NMTOKEN content! scheme;
book   = (frontmatter?, bodymatter?, rearmatter?) @ $attrs;
frontmatter           = (doctitle, covertitle?, docauthor*, (level | level1)*) @ $attrs;
bodymatter rearmatter = (level | level1)+ @ $attrs;

h1 h2 h3 h4 h5 h6 hd doctitle docauthor title author dt lic em strong dfn kbd abbr sub sup span = ($inline)* @ $attrs;
code samp = ($inline)* @ $attrs $space;
acronym   = ($inline)* @ $attrs pronounce:(yes|no);
q         = ($inline)* @ $attrs cite;
bdo       = ($inline)* @ dir:(ltr|rtl)! $attrs;
cite      = ($inline | title | author)* @ $attrs;
line      = ($inline | linenum)* @ $attrs;
address   = ($inline | line)* @ $attrs;
p         = ($inline | list | dl)* @ $attrs;
sent      = ($plain | $marks | pagenum | prodnote $more)* @ $attrs;
w         = ($plain $more)* @ $attrs;
a         = ($styled | $marks | sent | pagenum | prodnote $more)*
            @ $attrs type href hreflang:NMTOKEN rel rev accesskey tabindex external:(true|false);
br        = EMPTY @ id:ID $look;
linenum   = (#text) @ $attrs;
pagenum   = (#text) @ $named page:(front|normal|special);
noteref annoref = (#text) @ $attrs idref! type;

div        = ($section)+ @ $attrs;
blockquote = ($block | pagenum)* @ $attrs cite;
note annotation = ($loose)+ @ $named;
prodnote   = ($flow)* @ $attrs imgref:IDREFS $render;
sidebar    = ($flow | hd)* @ $attrs $render;
img        = EMPTY @ $attrs src! alt! longdesc height width;
imggroup   = (prodnote | img | caption | pagenum)+ @ $attrs;
caption    = ($flow)* @ $attrs imgref:IDREFS;
dl         = (dt | dd | pagenum)+ @ $attrs;
dd         = ($flow)* @ $attrs;
list       = (hd | prodnote | li | pagenum)+ @ $attrs type:(ol|ul|pl)! depth enum:(1|a|A|i|I) start;
li         = ($flow | lic)* @ $attrs;

table = (caption?, (col* | colgroup*), thead?, tfoot?, (tbody+ | ($rows)+))
        @ $attrs summary width border cellspacing cellpadding
          frame:(void|above|below|hsides|lhs|rhs|vsides|box|border) rules:(none|groups|rows|cols|all);
thead tfoot = (tr+) @ $attrs $cell;
tbody       = ($rows)+ @ $attrs $cell;
colgroup    = (col*) @ $attrs $cell span:NMTOKEN width;
col         = EMPTY @ $attrs $cell span:NMTOKEN width;
tr          = (th | td)+ @ $attrs $cell;
th td       = ($incell)* @ $attrs $cell abbr axis headers:IDREFS scope:(row|col|rowgroup|colgroup) rowspan:NMTOKEN colspan:NMTOKEN;
`

// levels declares level and level1 to level6 from a content model in which HEADING
// stands for the level's heading and BELOW for the choice of the next level down.
func levels(content, heading string) string {
	declare := func(name, heading, below, attributes string) string {
		return name + " = " + strings.NewReplacer("HEADING", heading, "BELOW", below).Replace(content) + " @ $attrs " + attributes + ";"
	}
	source := declare("level", heading, "| level", "depth") + declare("level6", "h6", "", "")
	for n := 1; n < 6; n++ {
		source += declare(fmt.Sprint("level", n), fmt.Sprint("h", n), fmt.Sprint("| level", n+1), "")
	}
	return source
}

var dtbook20053 = levels(`((HEADING, ($section BELOW)+) | (($section BELOW)+, (HEADING, ($section BELOW)+)?))`, "hd") + `
covertitle bridgehead byline dateline = ($inline)* @ $attrs;
epigraph  = ($flow)* @ $attrs;
poem      = (title | author | hd | dateline | epigraph | byline | linegroup | line | pagenum | img | imggroup | sidebar)* @ $attrs;
linegroup = (hd | dateline | epigraph | byline | linegroup | line | pagenum | prodnote | noteref | annoref | note | annotation
             | p | blockquote | img | imggroup)* @ $attrs;
` + dtbookShared

const before20053 = `
$rows    = tr;
imggroup = (prodnote | img | caption)+ @ $attrs;
`

var dtbook20052 = before20053 + `
title = (#text) @ id:ID $look $i18n;
bdo   = ($inline)* @ dir:(ltr|rtl)! id:ID $look $i18n;
` + dtbook20053

const before20052 = before20053 + `
$look = class title style;
$spaces = ;
$more = ;
title = (#text) @ $i18n;
bdo   = ($inline)* @ id:ID $look lang:NMTOKEN dir:(ltr|rtl)!;
`

var dtbook20051 = before20052 + `
frontmatter = (doctitle | docauthor | covertitle | level | level1)+ @ $attrs;
div         = ($loose | doctitle | docauthor | covertitle)+ @ $attrs;
` + dtbook20053

var dtbook110 = before20052 + `
$i18n   = lang:NMTOKEN xml:lang:NMTOKEN dir:(ltr|rtl);
$render = render:(required|optional);
$plain  = $styled | linenum | a;
$extras = hr | notice;
$loose  = $block | a | cite | caption | samp | kbd | pagenum;

head        = ((style | meta | link)*, title, (style | meta | link)*) @ $i18n profile;
style       = (#text) @ $i18n type! media title $space;
frontmatter = (doctitle | docauthor | level | level1 | $block)+ @ $attrs;
bodymatter rearmatter = (level | level1 | $block)+ @ $attrs;
level       = (levelhd | level | $loose | doctitle | docauthor)+ @ $attrs depth;
level1      = (h1 | level2 | $loose | doctitle | docauthor)+ @ $attrs;
div         = ($loose | doctitle | docauthor)+ @ $attrs level;
levelhd     = ($inline)* @ $attrs depth;
notice cite = ($inline)* @ $attrs;
caption     = ($inline)* @ $attrs imgref:IDREFS;
a           = ($styled | linenum)* @ $attrs type href hreflang:NMTOKEN rel rev accesskey tabindex;
hr          = EMPTY @ id:ID $look;
blockquote  = ($block)* @ $attrs cite;
sidebar     = ($flow | hd)* @ $attrs;
list        = (hd | prodnote | li | pagenum)+ @ $attrs type:(ol|ul) depth enum:(1|a|U|i|X) bullet;
` + levels(`(HEADING | $loose BELOW)+`, "levelhd") + dtbookShared
