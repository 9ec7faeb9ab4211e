package convert

import (
	"maps"
	"slices"

	"dtbkit/internal/draft"
	"dtbkit/internal/grammar"
)

const bookxNamespace = "http://bookx.org/namespace/BookX/1.0/"

// bookxElements has the name of every element of BookX.
var bookxElements = draft.Names(slices.Concat(
	slices.Collect(maps.Keys(bookxCounterparts)), slices.Collect(maps.Keys(bookinfoNames)),
	[]string{"bookx bookinfo frontmatter bodymatter endmatter coverimage thumbimage"})...)

var bookxGrammar = grammar.Declare("bookx", `
$remarks = pubcomment privcomment;
$usual   = id:ID lang:NMTOKEN $remarks;
$named   = id:ID! lang:NMTOKEN $remarks;
$listed  = tocitem:(yes|no) toctitle;

$spelt   = #text | foreign;
$raised  = $spelt | sub | sup;
$styled  = $raised | hi;
$running = $styled | link | noteref;
$short   = p | quote | verse;
$prose   = $short | list;
$quoted  = $prose | banner | letter | closer;

bookx = (bookinfo, frontmatter?, bodymatter, endmatter?) @ id:ID lang:NMTOKEN! $remarks xmlns=`+bookxNamespace+`;

bookinfo = (coverimage*, thumbimage*, booktitle+, creator+, publisher?, imprint?, copyright?, identifier*, description?,
            (contributor | bookdate | subject)*) @ $usual;
coverimage thumbimage = EMPTY @ $named imagefile! platform;
booktitle copyright   = ($styled)* @ $usual;
creator contributor   = ($spelt)* @ $usual role:NMTOKEN! file-as;
publisher imprint     = ($spelt)* @ $usual;
identifier  = (#text) @ $usual version:(1|2|3|4|5|6|7|8|9|10)!;
description = ($styled | link)* @ $usual;
bookdate    = (#text) @ $usual event:(available|created|issued|modified)!;
subject     = ($raised)* @ $usual scheme!;

frontmatter   = (epigraph-book?, dedication?) @ $usual;
epigraph-book = (($short)+, closer?) @ $usual $listed;
dedication    = ($short)+ @ $usual $listed;

bodymatter = (((parttitle | chaptitle | sectitle | subsectitle), subtitle?, epigraph-div?) | (p, themebreak?)
              | quote | list | verse | banner | letter | closer | ending | imageblock)+ @ $usual;
parttitle chaptitle sectitle subsectitle = ($running)* @ $named $listed;
subtitle versetitle verseauthor salute signed role dateline addressline notestitle glossarytitle = ($running)* @ $usual;
epigraph-div = (($short)+, closer?) @ $usual;
p            = ($running)* @ $usual continuation:(yes|no);
themebreak   = EMPTY @ $usual dingbat-image;
quote        = ($quoted)+ @ $usual;
list         = (listitem+) @ $usual marker:(glyph|noglyph|ordered);
listitem caption = ($prose)+ @ $usual;
verse        = (versetitle?, verseauthor?, stanza)+ @ $usual;
stanza       = (verseline+) @ $usual;
verseline    = ($running)* @ $usual indent-request:(0|1|2|3|4|5|6);
banner       = (bannerline+) @ $usual align-request:(left|center|right);
bannerline   = ($running)* @ $usual size-request:(large|medium|small);
letter       = (opener, ($prose)+, closer) @ $usual;
opener       = (dateline*, addressblock?, salute?) @ $usual;
addressblock = (addressline+) @ $usual;
closer       = (salute?, (signed, role?)*, dateline*) @ $usual;
ending term  = ($styled)* @ $usual;
imageblock   = (image, caption?) @ $named position-req:(inflow|ownpage|floatleft|floatright) assocwith:(prev|next)
               loiitem:(yes|no) loititle!;
image        = EMPTY @ $usual imagefile! linktarget;

endmatter  = (notes?, glossary?) @ $usual;
notes      = (notestitle?, notescommentary?, note+) @ $named $listed;
glossary   = (glossarytitle?, glossarycommentary?, gloss+) @ $named $listed;
notescommentary glossarycommentary = (p+) @ $usual;
note       = (notemark?, ($prose)+) @ $named;
notemark   = ($raised)* @ $usual;
gloss      = (term, definition) @ $named;
definition = ($prose)+;

hi      = ($raised | link | noteref)* @ $usual visual-request:NMTOKENS
          type:(computer-text|distinct|foreign|name|other|quote|title|vocal-stress-mild|vocal-stress-strong|word-as-word)!;
foreign = (#text) @ id:ID lang:NMTOKEN! $remarks;
link    = ($raised)* @ $usual linktarget! hidden-request:(yes|no);
noteref = ($raised)* @ $usual notetarget!;
sub sup = ($spelt)* @ $usual;
`)
