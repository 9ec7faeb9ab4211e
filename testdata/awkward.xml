<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE dtbook PUBLIC "-//NISO//DTD dtbook 2005-3//EN" "http://www.daisy.org/z3986/2005/dtbook-2005-3.dtd">
<dtbook xmlns="http://www.daisy.org/z3986/2005/dtbook/" version="2005-3" xml:lang="en">
<head>
<meta name="dtb:uid" content="awkward-1"/>
<meta name="dc:Title" content="Nets &amp; &lt;Knots&gt;"/>
<meta name="dc:Creator" content="Ada Reed"/>
<meta name="dc:Language" content="en"/>
</head>
<book id="whole">
<frontmatter id="front">
<doctitle>Nets &amp; &lt;Knots&gt;</doctitle>
<covertitle>Nets</covertitle>
<docauthor>Ada Reed</docauthor>
<level1 class="preface"><pagenum id="pi" page="front">iv</pagenum><h1>Preface</h1>
<epigraph><p>A net is holes tied together.</p></epigraph>
<p>See <a href="#knots">the knots</a>, <a href="#front">the start</a>, <a href="http://example.org/a b|c" external="true">the shop</a>
and <a href="other.html">elsewhere</a>. <a href="#knots">A link<noteref idref="#n2">2</noteref> with a note.</a></p>
</level1>
</frontmatter>
<bodymatter>
<level1 id="knots" class="chapter"><h1>Knots<noteref idref="#n1">1</noteref></h1>
<p>Take the rope<pagenum id="p1">1</pagenum> in one hand. Tie it <prodnote render="optional"><p>A drawing follows.</p></prodnote> twice.
<list type="ol" enum="a" start="3"><hd>Steps</hd><pagenum id="p2">2</pagenum><li>Over.</li><pagenum id="p3">3</pagenum><li>Under.</li>
<prodnote render="required">Mind the end.</prodnote><li><p>Through. And tight.</p><list type="pl"><li><lic>Left</lic> <lic>Right</lic></li></list></li><pagenum id="p4">4</pagenum></list>
Then <acronym>RN</acronym> <dfn>hitch <dfn>rules</dfn></dfn> apply, <q cite="x y">always</q>.</p>
<note id="n1"><p>Knots slip. Check them.</p></note>
<dl><dd>No term.</dd><dt>Bight</dt><pagenum id="p5">5</pagenum><dd>A loop.</dd><dt>Eye</dt></dl>
<table summary="Loads" border="2"><caption>Loads</caption><col width="30%"/><col/>
<thead><tr><th id="kind" scope="col">Kind</th><th id="load">Load <sidebar render="optional">In tons.</sidebar></th></tr></thead>
<tfoot><tr><td colspan="2" scope="row">Roughly.</td></tr></tfoot>
<tbody><tr><td headers="kind knots" align="right">Reef</td><td>Two</td></tr><pagenum id="p6">6</pagenum><tr><td rowspan="x">Bowline</td><td>Five</td></tr></tbody></table>
<imggroup><img id="i1" src="bell.svg" alt="A bell" width="50%" longdesc="#d1"/><caption>The bell.</caption><prodnote id="d1" imgref="i1" render="optional">It is brass.</prodnote></imggroup>
<sidebar render="optional"><hd>Aside</hd><p>Rope is hemp. It rots.</p></sidebar>
<sidebar render="required"><p>Never cut toward you.</p></sidebar>
<level2><h2 xml:lang="fr">Chanson</h2>
<poem><title>Haul</title><author>Anon</author><linegroup><line><linenum>1</linenum>Haul away,</line><line>haul <annoref idref="#a1">home</annoref>.</line></linegroup></poem>
<annotation id="a1"><p>The harbour.</p></annotation>
<p>The load is <math xmlns="http://www.w3.org/1998/Math/MathML" alttext="x squared" altimg="bell.svg"><msup><mi>x</mi><mn>2</mn></msup></math> tons.</p>
<address><line>Quay Street</line></address>
<bridgehead>Last</bridgehead><blockquote><p>Hold fast.</p></blockquote><p><bdo dir="rtl">Backward</bdo> words.</p>
</level2></level1>
<level1><p>A level with no heading.</p><level2><h2>Deep</h2><p>Its text.</p></level2></level1>
</bodymatter>
<rearmatter>
<level1 class="endnotes"><h1>Notes</h1><note id="n2" class="endnote"><p>Printed at the back.</p></note></level1>
<level1 class="index"><h1>Index</h1><p>Bight, five.</p></level1>
<level1 class="glossary"><h1>Glossary</h1><p>Eye, a hole.</p></level1>
</rearmatter>
</book>
</dtbook>
