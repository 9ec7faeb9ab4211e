package grammar

const smil20052 = `
$core  = id:ID class title xml:lang:NMTOKEN;
$media = text | audio | img;
$type  = type;
$clip  = clipBegin! clipEnd!;

smil   = (head, body) @ $core $xmlns;
head   = (meta*, (layout, meta*)?, (customAttributes, meta*)?) @ $core;
meta   = EMPTY @ name! content;
layout = (region+) @ $core;
region = EMPTY @ id:ID! height width bottom top left right z-index backgroundColor
         fit:(hidden|fill|meet|scroll|slice) showBackground:(always|whenActive);
customAttributes = (customTest+) @ $core;
customTest       = EMPTY @ id:ID! $core defaultState:(true|false) override:(visible|hidden);
body     = (par | seq | a | $media)+ @ $core;
seq      = (par | seq | a | $media)+ @ id:ID! class customTest:IDREF dur end fill:(freeze|remove);
par      = (seq | a | $media)+ @ id:ID! class customTest:IDREF;
a        = (par | seq | $media)* @ $core href! external:(true|false);
text img = EMPTY @ id:ID region src! $type;
audio    = EMPTY @ id:ID region src! $type $clip;
`

const smil20051 = `$type = ;` + smil20052

const smil110 = `
$clip = clipBegin clipEnd;
head  = (meta*, layout?, customAttributes?) @ $core;
seq   = (par | seq | a | $media)+ @ id:ID! class customTest:IDREF dur;
a     = ($media)* @ $core href!;
` + smil20052

// label is the content of anything that a player shows, says or both.
const label = `$label = (((text, audio?) | audio), img?);`

const ncxShared = label + `
head     = (smilCustomTest | meta)+;
meta     = EMPTY @ name! content! scheme;
navLabel = $label @ $i18n;
content  = EMPTY @ id:ID src!;
text     = (#text) @ id:ID class;
img      = EMPTY @ id:ID class src!;
$test    = id:ID! defaultState:(true|false) override:(visible|hidden);
`

const ncx20051 = ncxShared + `
$i18n = xml:lang:NMTOKEN dir:(ltr|rtl);
ncx   = (head, docTitle, docAuthor*, navMap, pageList?, navList*) @ $version $xmlns $i18n;
smilCustomTest = EMPTY @ $test
    bookStruct:(PAGE_NUMBER|NOTE|NOTE_REFERENCE|ANNOTATION|LINE_NUMBER|OPTIONAL_SIDEBAR|OPTIONAL_PRODUCER_NOTE);
docTitle docAuthor = (text, audio?, img?) @ id:ID $i18n;
navMap     = (navInfo*, navLabel*, navPoint+) @ id:ID;
navPoint   = (navLabel+, content, navPoint*) @ id:ID! class playOrder!;
pageList   = (navInfo*, navLabel*, pageTarget+) @ id:ID class;
pageTarget = (navLabel+, content) @ id:ID class value type:(front|normal|special)! playOrder!;
navList    = (navInfo*, navLabel+, navTarget+) @ id:ID class;
navTarget  = (navLabel+, content) @ id:ID! class value playOrder!;
navInfo    = $label @ $i18n;
audio      = EMPTY @ id:ID class src! clipBegin! clipEnd!;
`

const ncx110 = ncxShared + `
$i18n = lang:NMTOKEN dir:(ltr|rtl);
ncx   = (head, docTitle, docAuthor*, navMap, navList*) @ $version $i18n;
smilCustomTest     = EMPTY @ $test;
docTitle docAuthor = (text, audio?) @ id:ID $i18n;
navMap    = (navLabel*, navPoint+) @ id:ID;
navPoint  = (navLabel+, content, navPoint*) @ id:ID! onFocus onBlur class value pageRef:IDREF;
navList   = (navLabel+, navTarget+) @ id:ID class;
navTarget = (navLabel+, content) @ id:ID! onFocus onBlur class value mapRef:IDREF!;
audio     = EMPTY @ id:ID class src! clipBegin clipEnd;
`

const package12 = `
$common = id:ID xml:lang:NMTOKEN;
$dc     = $common xmlns:dc=http://purl.org/dc/elements/1.1/;
$needed = & dc:Title & dc:Identifier & dc:Language;

package     = (metadata, manifest, spine, tours?, guide?) @ $common unique-identifier:IDREF! xmlns=` + oebSpace + `;
metadata    = (dc-metadata, x-metadata?);
dc-metadata = (dc:Title | dc:Identifier | dc:Language | dc:Contributor | dc:Coverage | dc:Creator | dc:Date | dc:Description
               | dc:Format | dc:Publisher | dc:Relation | dc:Rights | dc:Source | dc:Subject | dc:Type)* $needed
              @ $dc xmlns:oebpackage=` + oebSpace + `;
dc:Title dc:Language dc:Coverage dc:Description dc:Format dc:Publisher dc:Relation dc:Rights dc:Source dc:Subject dc:Type
              = (#text) @ $dc;
dc:Identifier = (#text) @ $dc scheme:NMTOKEN;
dc:Date       = (#text) @ $dc event:NMTOKEN;
dc:Creator dc:Contributor = (#text) @ $dc file-as role:NMTOKEN;
x-metadata = (meta+) @ $common;
meta       = EMPTY @ $common name:NMTOKEN! content! scheme;
manifest   = (item+) @ $common;
item       = EMPTY @ id:ID! $common href! media-type! fallback:IDREF;
spine      = (itemref+) @ $common;
itemref    = EMPTY @ $common idref:IDREF!;
tours      = (tour+) @ $common;
tour       = (site+) @ $common title!;
site       = EMPTY @ $common title! href!;
guide      = (reference+) @ $common;
reference  = EMPTY @ $common title! href! type:NMTOKEN!;
`

const package101 = `
$dc     = $common xmlns:dc=http://purl.org/dc/elements/1.0/;
$needed = & dc:Title & dc:Identifier;
` + package12

const resourceShared = label + `
head = (meta*);
meta = EMPTY @ name! content! scheme;
`

const resource20051 = resourceShared + `
resources = (head?, scope+) @ $version $xmlns id:ID;
scope     = (nodeSet+) @ id:ID nsuri!;
nodeSet   = (resource+) @ id:ID! select!;
resource  = $label @ id:ID xml:lang:NMTOKEN!;
text      = (#text) @ id:ID dir:(ltr|rtl);
audio     = EMPTY @ id:ID src! clipBegin! clipEnd!;
img       = EMPTY @ id:ID src!;
`

const plainMedia = `
text  = (#text);
audio = EMPTY @ src! clipBegin clipEnd;
`

const resource110 = resourceShared + plainMedia + `
resources = (head?, resource+) @ $version;
resource  = $label @ type:(ncx|dtbook)! elementRef! classRef idRef lang:NMTOKEN;
img       = EMPTY @ src!;
`

const bookmarkShared = plainMedia + `
bookmarkSet = (title, uid, lastmark?, (bookmark | hilite)*) @ $xmlns;
title       = (text, audio?);
bookmark    = ($position, note?) @ label $lang;
hilite      = (hiliteStart, hiliteEnd, note?) @ label;
note        = (text?, audio?);
lastmark hiliteStart hiliteEnd   = ($position);
uid ncxRef timeOffset charOffset = (#text);
`

const bookmark20051 = bookmarkShared + `
$position = ncxRef, URI, ((timeOffset, charOffset?) | charOffset);
$lang     = xml:lang:NMTOKEN;
URI       = (#text);
`

// No whole copy of this version's DTD is known. It follows the 2005 DTD's list of changes.
const bookmark100 = bookmarkShared + `
$position = ncxRef, uri, (timeOffset | charOffset);
$lang     = ;
uri       = (#text);
`

const distInfoShared = plainMedia + `
distMap   = (smilRef+);
smilRef   = EMPTY @ file! mediaRef!;
changeMsg = ((text, audio?) | audio) @ mediaRef! $lang;
`

const distInfo20051 = distInfoShared + `
$lang    = xml:lang:NMTOKEN;
distInfo = (book+, fileSet?) @ $version $xmlns;
book     = (docTitle, docAuthor*, distMap?, changeMsg*) @ uid! pkgRef! media;
docTitle docAuthor = (text, audio?, img?) @ $lang;
img      = EMPTY @ src!;
fileSet  = (file+);
file     = EMPTY @ fileRef! mediaRef;
`

const distInfo110 = distInfoShared + `
$lang    = lang:NMTOKEN;
distInfo = (book+) @ $version;
book     = (distMap?, changeMsg*) @ uid! pkgRef! media;
`
