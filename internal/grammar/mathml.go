package grammar

import (
	"cmp"
	"slices"
	"strings"
)

// MathNamespace is that of MathML.
const MathNamespace = "http://www.w3.org/1998/Math/MathML"

const (
	mathPresentation = `mi mn mo mtext ms mspace mrow mfrac msqrt mroot menclose mstyle merror mpadded mphantom mfenced
		msub msup msubsup munder mover munderover mmultiscripts mtable mtr mlabeledtr mtd maligngroup malignmark maction`
	mathConstants = `integers reals rationals naturalnumbers complexes primes exponentiale imaginaryi notanumber
		true false emptyset pi eulergamma infinity`
	mathOperators = `inverse domain codomain image ident compose exp abs arg real imaginary conjugate factorial floor ceiling
		minus quotient divide power rem plus max min times gcd lcm root exists forall and or xor not implies
		divergence grad curl laplacian log int diff partialdiff ln card setdiff union intersect cartesianproduct sum product limit
		sin cos tan sec csc cot sinh cosh tanh sech csch coth arcsin arccos arctan arccosh arccot arccoth arccsc arccsch arcsec
		arcsech arcsinh arctanh mean sdev variance median mode moment determinant transpose vectorproduct scalarproduct outerproduct
		selector neq factorof eq equivalent approx gt lt geq leq in notin notsubset notprsubset subset prsubset`
	mathObjects    = `ci csymbol cn apply fn lambda reln interval list matrix matrixrow set vector piecewise declare`
	mathQualifiers = `condition lowlimit uplimit bvar degree logbase momentabout domainofapplication`
)

var contentMath = strings.Fields(mathConstants + " " + mathOperators + " " + mathObjects + " " + mathQualifiers + " tendsto sep piece otherwise")

// IsContentMath reports whether a MathML element gives meaning rather than layout.
func IsContentMath(local string) bool { return slices.Contains(contentMath, local) }

// mathElements is MathML 2.0. A ~ stands for the prefix.
const mathElements = `
$mdefined  = $mcommon definitionURL encoding;
$mfont     = fontsize fontweight:(normal|bold) fontstyle:(normal|italic) fontfamily color mathvariant mathsize mathcolor mathbackground;
$moperator = form:(prefix|infix|postfix) fence:(true|false) separator:(true|false) lspace rspace stretchy:(true|false)
             symmetric:(true|false) maxsize minsize largeop:(true|false) movablelimits:(true|false) accent:(true|false);
$mrow      = rowalign columnalign groupalign;
$mtable    = $mrow align columnwidth alignmentscope side:(left|right|leftoverlap|rightoverlap) rowspacing columnspacing rowlines
             columnlines width frame:(none|solid|dashed) framespacing minlabelspacing equalrows equalcolumns displaystyle:(true|false);
$mtop      = $mpresentation | $mconstants | $mobjects | ~semantics;
$mlayout   = ($mtop | ~mprescripts | ~none)*;
$mmeaning  = ($mtop | $moperators | $mqualifiers | ~tendsto | ~sep | ~annotation | ~annotation-xml)*;
$mtoken    = (#text | ~mglyph | ~malignmark)*;

~math = ($mtop)* @ $mcommon xsi:schemaLocation macros mode display type name height width baseline
        overflow:(scroll|elide|truncate|scale) altimg alttext;
~mi ~mn ~mtext = $mtoken @ $mcommon $mfont;
~mo            = $mtoken @ $mcommon $mfont $moperator;
~ms            = $mtoken @ $mcommon $mfont lquote rquote;
~mspace        = EMPTY @ $mcommon width height depth linebreak;
~mglyph        = EMPTY @ alt fontfamily index;
~malignmark    = EMPTY @ edge:(left|right);
~maligngroup   = EMPTY @ $mcommon groupalign;
~mprescripts ~none ~sep = EMPTY @ $mspaces;
~merror ~mphantom ~mrow ~msqrt ~mroot = $mlayout @ $mcommon;
~mstyle = $mlayout @ $mcommon $mfont $moperator $mtable lquote rquote linethickness scriptlevel scriptsizemultiplier scriptminsize
          background veryverythinmathspace verythinmathspace thinmathspace mediummathspace thickmathspace verythickmathspace
          veryverythickmathspace open close separators subscriptshift superscriptshift accentunder:(true|false)
          rowspan columnspan edge:(left|right) selection bevelled height depth;
~mfrac      = $mlayout @ $mcommon bevelled numalign denomalign linethickness;
~menclose   = $mlayout @ $mcommon notation;
~msub       = $mlayout @ $mcommon subscriptshift;
~msup       = $mlayout @ $mcommon superscriptshift;
~msubsup ~mmultiscripts = $mlayout @ $mcommon subscriptshift superscriptshift;
~munder     = $mlayout @ $mcommon accentunder:(true|false);
~mover      = $mlayout @ $mcommon accent:(true|false);
~munderover = $mlayout @ $mcommon accent:(true|false) accentunder:(true|false);
~mtable     = $mlayout @ $mcommon $mtable;
~mtr ~mlabeledtr = $mlayout @ $mcommon $mrow;
~mtd        = $mlayout @ $mcommon $mrow rowspan columnspan;
~maction    = $mlayout @ $mcommon actiontype selection;
~mfenced    = $mlayout @ $mcommon open close separators;
~mpadded    = $mlayout @ $mcommon width height depth lspace;

~ci ~csymbol    = (#text | ~mglyph | $mpresentation)* @ $mdefined type;
~cn             = (#text | ~mglyph | ~sep | $mpresentation)* @ $mdefined type base;
~tendsto        = EMPTY @ $mdefined type;
~apply ~reln ~lambda ~vector ~matrix ~matrixrow ~piece ~otherwise = $mmeaning @ $mcommon;
~declare        = $mmeaning @ $mdefined type scope nargs occurrence;
~semantics ~fn  = $mmeaning @ $mdefined;
~interval       = $mmeaning @ $mcommon closure;
~set            = $mmeaning @ $mcommon type;
~list           = $mmeaning @ $mcommon order;
~piecewise      = (~piece*, ~otherwise?) @ $mcommon;
~annotation     = (#text) @ $mcommon encoding;
~annotation-xml = ANY @ $mcommon encoding;
`

// mathML returns the MathML module as the parameter entities of an internal subset set it up.
func mathML(entities map[string]string) string {
	prefix, spaces := "", "xmlns="+MathNamespace+" xmlns:xlink=http://www.w3.org/1999/xlink xmlns:xsi"
	if strings.TrimSpace(cmp.Or(entities["MATHML.prefixed"], entities["NS.prefixed"])) == "INCLUDE" {
		if prefix = entities["MATHML.prefix"]; !isName(prefix) || len(prefix) > 64 {
			prefix = "m"
		}
		prefix, spaces = prefix+":", "xmlns:"+prefix+"="+MathNamespace
	}
	common := "$mspaces xlink:href xlink:type class style id:ID xref:IDREF other"
	if _, redefined := entities["MATHML.Common.attrib"]; redefined {
		common = "%MATHML.Common.attrib"
	}
	list := func(names, separator string) string { return "~" + strings.Join(strings.Fields(names), separator+"~") }
	source := "$mspaces = " + spaces + "; $mcommon = " + common +
		"; $mpresentation = " + list(mathPresentation, "|") + "; $mconstants = " + list(mathConstants, "|") +
		"; $moperators = " + list(mathOperators, "|") + "; $mobjects = " + list(mathObjects, "|") +
		"; $mqualifiers = " + list(mathQualifiers, "|") + ";" +
		list(mathConstants+" "+mathOperators, " ") + " = EMPTY @ $mdefined;" +
		list(mathQualifiers, " ") + " = $mmeaning @ $mcommon;" + mathElements
	return strings.ReplaceAll(source, "~", prefix)
}
