<?xml version="1.0" encoding="UTF-8"?>
<?xml-stylesheet href="style.css" type="text/css"?>
<!DOCTYPE dtbook PUBLIC "-//NISO//DTD dtbook 2005-3//EN" "http://www.daisy.org/z3986/2005/dtbook-2005-3.dtd" [
<!ENTITY % MATHML.prefixed "INCLUDE">
<!ENTITY % MATHML.prefix "m">
<!ENTITY % MATHML.Common.attrib "id ID #IMPLIED xmlns:dtbook CDATA #FIXED 'http://www.daisy.org/z3986/2005/dtbook/' dtbook:smilref CDATA #IMPLIED">
<!ENTITY % math PUBLIC "-//W3C//DTD MathML 2.0//EN" "http://www.w3.org/Math/DTD/mathml2/mathml2.dtd">
%math;
<!ENTITY % externalFlow "| m:math">
<!ENTITY % externalNamespaces "xmlns:m CDATA #FIXED 'http://www.w3.org/1998/Math/MathML'">
]>
<dtbook xmlns="http://www.daisy.org/z3986/2005/dtbook/" xmlns:m="http://www.w3.org/1998/Math/MathML" version="2005-3" xml:lang="en">
<head>
<meta name="dtb:uid" content="tides-1"/>
<meta name="dc:Title" content="Tides"/>
</head>
<book><bodymatter>
<level1>
<pagenum id="page1" page="front" smilref="1.smil#p1">iv</pagenum>
<h1 id="h1" smilref="1.smil#p2">High water</h1>
<p><sent id="s1" smilref="1.smil#p3">The sea comes in.</sent><noteref id="r1" idref="#n1" smilref="1.smil#p4">1</noteref></p>
<note id="n1" smilref="1.smil#note1"><p id="s2" smilref="1.smil#p5">Twice a day.</p></note>
<imggroup><img id="moon" src="moon.svg" alt="The moon" width="10"/><caption imgref="moon"><a href="#h2" accesskey="m">It pulls.</a></caption></imggroup>
</level1>
<level1>
<pagenum id="page2" smilref="2.smil#p6">5</pagenum>
<h1 id="h2" smilref="2.smil#p7">Low water</h1>
<list type="ol" start="2" depth="1" smilref="2.smil#list1"><li id="s3" smilref="2.smil#p8">Mud</li></list>
<table smilref="2.smil#table1"><tr><th id="s4" smilref="2.smil#p9">Hour</th></tr>
<tr><td id="s5" headers="s4" rowspan="1" smilref="2.smil#p10">Six</td></tr></table>
<m:math xmlns:dtbook="http://www.daisy.org/z3986/2005/dtbook/" id="m1" dtbook:smilref="2.smil#math1" alttext="x" altimg="moon.svg"><m:mi id="x">x</m:mi></m:math>
</level1>
</bodymatter></book>
</dtbook>
