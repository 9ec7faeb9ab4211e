package grammar

import "dtbkit/internal/xmltree"

// XHTMLNamespace is that of every version of XHTML.
const XHTMLNamespace = "http://www.w3.org/1999/xhtml"

// daisy202 lists the grammars of DAISY 2.02, for each root element the usual one first.
var daisy202 = []*Grammar{
	w3c("html", "XHTML 1.0 Transitional", "xhtml1-transitional.dtd", XHTMLNamespace, xhtmlTransitional),
	w3c("html", "XHTML 1.0 Strict", "xhtml1-strict.dtd", XHTMLNamespace, xhtmlStrict),
	w3c("smil", "SMIL 1.0", "SMIL10.dtd", "", smil10),
}

func w3c(root, name, systemName, namespace, source string) *Grammar {
	g := Declare(root, source)
	g.PublicID, g.systemName, g.Namespace = "-//W3C//DTD "+name+"//EN", systemName, namespace
	return g
}

// Identify202 is Identify for the files of DAISY 2.02: XHTML 1.0 and SMIL 1.0.
func Identify202(doc *xmltree.Document) (g *Grammar, named bool) { return identify(daisy202, doc) }

const smil10 = `
$about  = id:ID title abstract author copyright;
$system = system-bitrate system-language system-required:NMTOKEN system-screen-size system-screen-depth
          system-captions:(on|off) system-overdub-or-caption:(caption|overdub);
$timed  = $about $system dur repeat region:IDREF begin end;
$object = $timed alt longdesc src type fill:(remove|freeze);
$skip   = skip-content:(true|false);
$window = id:ID title height width background-color $skip;
$link   = id:ID title href! show:(replace|new|pause);
$played = par | seq | switch | audio | video | text | img | animation | textstream | ref;

smil        = (head?, body?) @ id:ID;
head        = (meta*, (layout | switch), meta*)? @ id:ID;
layout      = ANY @ id:ID type;
region      = EMPTY @ $window left top z-index fit:(hidden|fill|meet|scroll|slice);
root-layout = EMPTY @ $window;
meta        = EMPTY @ name:NMTOKEN! content! $skip;
body        = ($played | a)* @ id:ID;
par         = ($played | a)* @ $timed endsync;
seq         = ($played | a)* @ $timed;
switch      = ($played | a | layout)* @ id:ID title;
a           = ($played)* @ $link;
anchor      = EMPTY @ $link $skip begin end coords;
text img    = (anchor)* @ $object;
ref audio video animation textstream = (anchor)* @ $object clip-begin clip-end;
`

// xhtmlStrict leaves the abbreviations that start with $old empty, for xhtmlTransitional to fill.
const xhtmlStrict = `
$oldInline = ; $oldBlock = ; $oldHead = ; $oldAlign = ; $oldTarget = ; $oldName = ; $oldFloat = ; $oldBorder = ; $oldBody = ;
$oldCompact = ; $oldColor = ; $oldCell = ; $oldTable = ; $oldEdge = ; $oldScript = ; $oldInput = ;

$core   = id:ID class style title;
$i18n   = lang:NMTOKEN xml:lang:NMTOKEN dir:(ltr|rtl);
$events = onclick ondblclick onmousedown onmouseup onmouseover onmousemove onmouseout onkeypress onkeydown onkeyup;
$attrs  = $core $i18n $events;
$focus  = accesskey tabindex onfocus onblur;
$shape  = shape:(rect|circle|poly|default) coords;
$align  = align:(left|center|right|justify|char) char charoff valign:(top|middle|bottom|baseline);

$misc    = ins | del | script | noscript;
$forms   = input | select | textarea | label | button;
$words   = br | span | bdo | tt | i | b | em | strong | dfn | code | q | samp | kbd | var | cite | abbr | acronym;
$phrases = $words | sub | sup | big | small | object | img | map $oldInline;
$frames  = ;
$inline  = #text | a | $phrases $frames | $forms | $misc;
$prose   = p | h1 | h2 | h3 | h4 | h5 | h6 | div | ul | ol | dl | pre | hr | blockquote | address | table $oldBlock;
$block   = $prose | fieldset $oldHead;
$flow    = $inline | $block | form;
$blocks  = $block | form | $misc;
$heads   = (script | style | meta | link | object $oldHead)*;

html   = (head, body) @ $i18n id:ID xmlns=http://www.w3.org/1999/xhtml;
head   = ($heads, ((title, $heads, (base, $heads)?) | (base, $heads, title, $heads))) @ $i18n id:ID profile;
title  = (#text) @ $i18n id:ID;
base   = EMPTY @ id:ID href $oldTarget;
meta   = EMPTY @ $i18n id:ID http-equiv name content! scheme;
link   = EMPTY @ $attrs charset href hreflang:NMTOKEN type rel rev media $oldTarget;
style  = (#text) @ $i18n id:ID type! media title xml:space=preserve;
script = (#text) @ id:ID charset type! src defer:(defer) xml:space=preserve $oldScript;
body   = ($blocks)* @ $attrs onload onunload $oldBody;

noscript   = ($blocks)* @ $attrs;
blockquote = ($blocks)* @ $attrs cite;
div        = ($flow)* @ $attrs $oldAlign;
p h1 h2 h3 h4 h5 h6 = ($inline)* @ $attrs $oldAlign;
ul ol      = (li)+ @ $attrs;
dl         = (dt | dd)+ @ $attrs $oldCompact;
li dd      = ($flow)* @ $attrs;
ins del    = ($flow)* @ $attrs cite datetime;
hr         = EMPTY @ $attrs;
pre        = (#text | a | $words | sub | sup | map | $forms)* @ $attrs xml:space=preserve;

dt address span em strong dfn code samp kbd var cite abbr acronym sub sup tt i b big small = ($inline)* @ $attrs;
q   = ($inline)* @ $attrs cite;
bdo = ($inline)* @ dir:(ltr|rtl)! $attrs;
br  = EMPTY @ $core;
a   = (#text | $phrases $frames | $forms | $misc)* @ $attrs $focus $shape charset type name:NMTOKEN href hreflang:NMTOKEN rel rev $oldTarget;

object = ($flow | param)* @ $attrs declare:(declare) classid codebase data type codetype archive standby height width usemap
         name:NMTOKEN tabindex $oldFloat $oldBorder;
param  = EMPTY @ $oldParam id:ID name value valuetype:(data|ref|object) type;
img    = EMPTY @ $attrs src! alt! longdesc height width usemap ismap:(ismap) $oldName $oldFloat $oldBorder;
map    = (($block | form | $misc)+ | area+) @ $oldMap id:ID! $attrs name:NMTOKEN;
area   = EMPTY @ $attrs $focus $shape href nohref:(nohref) alt! $oldTarget;

$oldParam = ; $oldMap = ; $inForm = $block | $misc;
form     = ($inForm)* @ $attrs action! method:(get|post) enctype onsubmit onreset accept accept-charset $oldName $oldTarget;
label    = ($inline)* @ $attrs for:IDREF accesskey onfocus onblur;
input    = EMPTY @ $attrs $focus type:(text|password|checkbox|radio|submit|reset|file|hidden|image|button) name value
           checked:(checked) disabled:(disabled) readonly:(readonly) size maxlength src alt usemap onselect onchange accept $oldInput;
select   = (optgroup | option)+ @ $attrs name size multiple:(multiple) disabled:(disabled) tabindex onfocus onblur onchange;
optgroup = (option)+ @ $attrs disabled:(disabled) label!;
option   = (#text) @ $attrs selected:(selected) disabled:(disabled) label value;
textarea = (#text) @ $attrs $focus name rows! cols! disabled:(disabled) readonly:(readonly) onselect onchange;
fieldset = ($flow | legend)* @ $attrs;
legend   = ($inline)* @ $attrs accesskey $oldEdge;
button   = (#text | $prose | $phrases | $misc)* @ $attrs $focus name value type:(button|submit|reset) disabled:(disabled);

table    = (caption?, (col* | colgroup*), thead?, tfoot?, (tbody+ | tr+)) @ $attrs summary width border cellspacing cellpadding
           frame:(void|above|below|hsides|lhs|rhs|vsides|box|border) rules:(none|groups|rows|cols|all) $oldTable;
caption  = ($inline)* @ $attrs $oldEdge;
colgroup = (col)* @ $attrs $align span width;
col      = EMPTY @ $attrs $align span width;
tr       = (th | td)+ @ $attrs $align $oldColor;
th td    = ($flow)* @ $attrs $align abbr axis headers:IDREFS scope:(row|col|rowgroup|colgroup) rowspan colspan $oldCell;
thead tfoot tbody = (tr)+ @ $attrs $align;
`

const xhtmlTransitional = `
$oldInline = | u | s | strike | font | basefont | applet;
$frames    = | iframe;
$oldBlock  = | menu | dir | center | noframes;
$oldHead   = | isindex;
$blocks    = $flow;
$inForm    = $inline | $block;

$oldAlign   = align:(left|center|right|justify);
$oldEdge    = align:(top|bottom|left|right);
$oldInput   = align:(top|middle|bottom|left|right);
$oldFloat   = $oldInput hspace vspace;
$oldTable   = align:(left|center|right) bgcolor;
$oldBody    = background bgcolor text link vlink alink;
$oldCell    = nowrap:(nowrap) bgcolor width height;
$oldCompact = compact:(compact);
$oldTarget  = target:NMTOKEN;
$oldName    = name:NMTOKEN;
$oldBorder  = border; $oldColor = bgcolor; $oldScript = language; $oldParam = name!; $oldMap = name;

html       = (head, body) @ $i18n id:ID xmlns;
ul         = (li)+ @ $attrs $oldCompact type:(disc|square|circle);
ol         = (li)+ @ $attrs $oldCompact type start;
menu dir   = (li)+ @ $attrs $oldCompact;
li         = ($flow)* @ $attrs type value;
hr         = EMPTY @ $attrs align:(left|center|right) noshade:(noshade) size width;
br         = EMPTY @ $core clear:(left|all|right|none);
pre        = (#text | a | $words | u | s | strike | $forms | $misc)* @ $attrs width xml:space=preserve;
u s strike = ($inline)* @ $attrs;
font       = ($inline)* @ $core $i18n size color face;
basefont   = EMPTY @ id:ID size! color face;
isindex    = EMPTY @ $core $i18n prompt;
applet     = ($flow | param)* @ $core codebase archive code object alt $oldName width! height! $oldFloat;
iframe     = ($flow)* @ $core longdesc $oldName src frameborder:(1|0) marginwidth marginheight scrolling:(yes|no|auto) $oldInput height width;
center noframes = ($flow)* @ $attrs;
` + xhtmlStrict
